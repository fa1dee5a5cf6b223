"""Units, checked against the size of the numbers."""

from dataclasses import dataclass

import numpy as np

from jtdvol.data.overrides import Choice, Unreadable, for_file
from jtdvol.models.arrays import Array

DIVISORS = {"decimal": 1.0, "percent": 100.0, "bp": 1e4, "dollars": 1.0, "x1000": 1e3}
SAMPLE = 1000


@dataclass(frozen=True)
class Scale:
    """The units that a layout may use for a quantity, each with the medians that point to it."""

    quantity: str
    bands: dict[str, tuple[float, float]]


def exact(values: Array) -> Array:
    """Rounded to 12 decimals, which makes 4.37% and 0.0437 the same double."""
    small = np.abs(values) < 1e3
    return np.where(small, np.round(np.where(small, values, 0.0), 12), values)


def unit_choice(quantity: str, size: float) -> Choice:
    """Each unit that `quantity` may have, with what a number of this size would then mean."""
    units = ["dollars", "x1000"] if quantity == "strike" else ["decimal", "percent", "bp"]
    shown = {"strike": (1, " dollars"), "spread": (1e4, " bp"), "coupon": (1e4, " bp")}
    factor, symbol = shown.get(quantity, (100, "%"))
    rounded = float(f"{size:.3g}") * factor
    return Choice({unit: f"{rounded / DIVISORS[unit]:,.10g}{symbol}" for unit in units})


class Gauge:
    """Converts one quantity of one sheet, and keeps a sample by which to judge the unit."""

    def __init__(self, sheet: str, label: str, scale: Scale, stated: str | None) -> None:
        self._sheet, self._label, self._scale = sheet, label, scale
        self.quantity = scale.quantity
        self._stated = stated is not None
        self._sample: list[Array] = []
        self.unit = stated

    def convert(self, values: Array, divisors: Array) -> Array:
        """Decimals or dollars. A cell that carries its own unit keeps it."""
        bare = np.abs(values[(divisors == 0) & (np.abs(values) < 1e15) & (values != 0)])
        if bare.size and not self._stated:
            self._sample.append(bare[:: bare.size // SAMPLE + 1])
            if self.unit is None:
                bands = self._scale.bands
                self.unit = next(iter(bands)) if len(bands) == 1 else self._judge()
            if bare.size >= SAMPLE and len(self._sample) == 1:
                self.confirm()
        return exact(values / np.where(divisors == 0, DIVISORS[self.unit or "decimal"], divisors))

    def confirm(self) -> None:
        if self._sample and self._judge() != self.unit:
            raise Unreadable(self._place, "changes its unit part of the way down; split the file")

    @property
    def _place(self) -> str:
        return f"{self._sheet}, column {self._label}"

    def _judge(self) -> str:
        median = float(np.median(np.concatenate(self._sample)))
        quantity, bands = self._scale.quantity, self._scale.bands
        for unit, (low, high) in bands.items():
            if low <= median <= high:
                return unit
        doubt = (
            f"is implausible for this layout's unit ({next(iter(bands))})"
            if len(bands) == 1
            else "does not show the unit"
        )
        cause = f"a median {quantity} of {median:g} {doubt}"
        raise Unreadable(
            self._place,
            cause,
            for_file(self._sheet, units={quantity: unit_choice(quantity, median)}),
        )
