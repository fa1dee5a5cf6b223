"""One day's CDS quotes, and a model's errors against them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, Mask, ModelError, floats, positive
from jtdvol.models.market.cds import CdsLegs, Survival

MAX_HAZARD = 200.0


@dataclass(frozen=True, eq=False)
class CdsQuotes:
    """One day's CDS curve: a spread for each contract in `legs`, and the `recovery` rate.

    All are decimals, so 450 bp is 0.045. A spread is a par spread, unless its contract has a fixed
    coupon: then it is the conventional spread, which stands for an upfront under a flat hazard.
    Build those with `fixed_coupon`.

    Raises:
        ModelError: A spread is missing or not positive, or recovery is not in [0, 1).
    """

    legs: CdsLegs
    spreads: Array
    recovery: float
    coupons: Array | None = None
    flat_annuities: Array | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "spreads", positive("CDS spreads", self.spreads))
        if self.spreads.shape != self.legs.maturities.shape:
            raise ModelError("each CDS contract needs one spread")
        if not 0 <= self.recovery < 1:
            raise ModelError("recovery must be at least 0 and below 1")

    @classmethod
    def fixed_coupon(
        cls,
        legs: CdsLegs,
        recovery: float,
        coupons: ArrayLike,
        spreads: ArrayLike = np.nan,
        upfronts: ArrayLike = np.nan,
    ) -> Self:
        """Contracts quoted by conventional spread or, where that is NaN, by clean upfront.

        A NaN coupon marks a par spread among them.
        """
        coupons, spreads, upfronts, _ = np.broadcast_arrays(
            floats(coupons), floats(spreads), floats(upfronts), legs.maturities
        )
        spreads, annuities = conventional_spreads(legs, recovery, coupons, spreads, upfronts)
        return cls(legs, within_reach(spreads), recovery, coupons, annuities)

    def errors(self, survival: Survival) -> Array:
        """Model less quoted spread. An upfront's error counts as a spread on its flat annuity."""
        protection, annuity = self.legs.values(survival)
        loss = (1 - self.recovery) * protection
        par_errors = loss / annuity - self.spreads
        if self.coupons is None or self.flat_annuities is None:
            return par_errors
        upfront = loss - self.coupons * annuity
        fixed_errors = upfront / self.flat_annuities - (self.spreads - self.coupons)
        return np.where(np.isnan(self.coupons), par_errors, fixed_errors)

    def error_gradient(self, alive: Array) -> Array:
        """The derivative of each of `errors` in the survival values `alive` at `legs.times`."""
        legs = self.legs
        by_loss, by_annuity = -(1 - self.recovery) * legs.protection_weights, legs.annuity_weights
        annuity = by_annuity @ alive
        premium = by_loss @ (alive - 1) / annuity
        if self.coupons is not None and self.flat_annuities is not None:
            par = np.isnan(self.coupons)
            premium = np.where(par, premium, self.coupons)
            annuity = np.where(par, annuity, self.flat_annuities)
        return (by_loss - premium[:, None] * by_annuity) / annuity[:, None]

    def rmse_bp(self, survival: Survival) -> float:
        """The root mean square of `errors`, in basis points."""
        return 1e4 * float(np.sqrt(np.mean(self.errors(survival) ** 2)))


def conventional_spreads(
    legs: CdsLegs, recovery: Array | float, coupons: Array, spreads: Array, upfronts: Array
) -> tuple[Array, Array]:
    """Each quote's spread, and the value of a unit premium, under the flat hazard that it implies.

    A quote is its spread or, where that is NaN, its upfront. `legs` has a contract for each quote,
    or one for all. The spread is NaN for a quote that no hazard gives.
    """
    by_upfront = np.isnan(spreads)
    premium, paid = np.where(by_upfront, coupons, spreads), np.where(by_upfront, upfronts, 0)

    def gap(hazards: Array) -> Array:
        protection, annuity = legs.flat_values(hazards)
        return (1 - recovery) * protection - premium * annuity - paid

    hazards, reached = _bisect(gap, len(coupons))
    protection, annuity = legs.flat_values(hazards)
    spreads = np.where(by_upfront, (1 - recovery) * protection / annuity, spreads)
    return np.where(reached, spreads, np.nan), annuity


def within_reach(spreads: Array) -> Array:
    """`spreads` from `conventional_spreads`, if every quote had one."""
    if np.isnan(spreads).any():
        raise ModelError(
            "a fixed-coupon CDS quote is out of reach of any hazard at this recovery; an upfront "
            "above the loss at default needs a lower recovery rate"
        )
    return spreads


def _bisect(gap: Callable[[Array], Array], size: int) -> tuple[Array, Mask]:
    low, high = np.zeros(size), np.full(size, MAX_HAZARD)
    reached = (gap(low) < 0) & (gap(high) > 0)
    for _ in range(56):
        middle = (low + high) / 2
        above = gap(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2, reached
