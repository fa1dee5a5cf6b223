"""CDS schedules, legs and quotes, for any survival function.

Both legs are linear in survival. After an integration by parts each is a weighted sum of V at
fixed Gauss nodes, so a model needs no hazard or default density to price a CDS.
"""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, floats, positive
from jtdvol.models.market.curves import Curve

Convention = Literal["quarterly", "continuous"]
Survival = Callable[[Array], Array]

SEMIANNUAL_ROLLS_FROM = dt.date(2015, 12, 20)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
# Panels shrink towards zero, where a Weibull hazard with a < 1 is infinite.
_EARLY_EDGES = 0.125 / 3.0 ** np.arange(6)


def _last_roll(date: dt.date) -> int:
    """The month, counted from year 0, of the last quarterly 20th on or before `date`."""
    month = 12 * date.year + date.month - 1 - (date.day < 20)
    return month - (month + 1) % 3


def _twentieth(month: int) -> dt.date:
    return dt.date(month // 12, month % 12 + 1, 20)


def maturity_date(date: dt.date, tenor_months: int) -> dt.date:
    """The first 20 March, June, September or December after `date` plus the tenor.

    From 20 December 2015 contracts roll only in March and September.
    """
    roll = _last_roll(date)
    if date >= SEMIANNUAL_ROLLS_FROM and roll % 6 == 5:
        roll -= 3
    if tenor_months < 3 or tenor_months % 3:
        raise ModelError(f"a CDS tenor must be whole quarters, not {tenor_months} months")
    maturity = _twentieth(roll + tenor_months + 3)
    if maturity <= date:
        raise ModelError(f"the {tenor_months}-month CDS has matured by {date}")
    return maturity


@dataclass(frozen=True, eq=False)
class CdsLegs:
    """CDS contracts on one name. Build them with `standard` or `continuous`.

    They are held as weights on the survival function at `times`. `maturities` are in years.
    """

    maturities: Array
    times: Array
    protection_weights: Array
    annuity_weights: Array

    @classmethod
    def standard(
        cls,
        date: dt.date,
        tenor_months: Sequence[int],
        rates: Curve,
        convention: Convention = "quarterly",
    ) -> Self:
        """Contracts traded on `date`, with tenors such as [12, 60] months, discounted at `rates`.

        With the `convention` quarterly they have market maturities, premiums on the quarterly
        20ths, Actual/360, and accrual paid at default. With continuous they have exact tenors and
        a continuous premium, Actual/365.

        Raises:
            ModelError: A quarterly contract's tenor is not whole quarters.
        """
        if convention == "continuous":
            return cls.continuous(floats(tenor_months) / 12, rates)
        ends = [maturity_date(date, int(months)) for months in tenor_months]
        payments = map(_twentieth, range(_last_roll(date) + 3, _last_roll(max(ends)) + 1, 3))
        return cls._build(
            floats([(end - date).days for end in ends]) / 365,
            rates,
            floats([0, *((payment - date).days for payment in payments)]) / 365,
        )

    @classmethod
    def continuous(cls, maturities: ArrayLike, rates: Curve) -> Self:
        """Contracts of exactly `maturities` years that pay a continuous premium."""
        return cls._build(np.atleast_1d(positive("CDS maturities", maturities)), rates, None)

    @classmethod
    def _build(cls, maturities: Array, rates: Curve, payments: Array | None) -> Self:
        periods = np.arange(0, maturities.max(), 0.25) if payments is None else payments
        kinks = rates.times[rates.times < maturities.max()]
        edges = np.unique(np.concatenate([periods, maturities, kinks, _EARLY_EDGES]))
        start, length = edges[:-1, None], np.diff(edges)[:, None]
        nodes = start + length * (_NODES + 1) / 2
        # Within a panel the rate's integral is at most quadratic, so this difference is exact.
        nudge = 0.05 * np.maximum(length, 1e-7)
        short_rate = (rates.integral(nodes + nudge) - rates.integral(nodes - nudge)) / (2 * nudge)
        discounted = rates.discount(nodes) * length * _WEIGHTS / 2
        annuity = discounted
        if payments is not None:
            # Coupons plus accrual at default equal a continuous premium less interest on arrears.
            accrued = nodes - payments[np.searchsorted(payments, start, side="right") - 1]
            annuity = discounted * (1 - short_rate * accrued) * (365 / 360)
        covered = nodes.ravel() < maturities[:, None]
        at_maturity = np.diag(rates.discount(maturities))
        return cls(
            maturities,
            np.concatenate([nodes.ravel(), maturities]),
            np.hstack([covered * (short_rate * discounted).ravel(), at_maturity]),
            np.hstack([covered * annuity.ravel(), 0 * at_maturity]),
        )

    def values(self, survival: Survival) -> tuple[Array, Array]:
        """The value of 1 paid at default, and of a premium of 1 a year, for each contract."""
        alive = survival(self.times)
        return self.protection_weights @ (1 - alive), self.annuity_weights @ alive

    def par_spreads(self, survival: Survival, recovery: float) -> Array:
        """Each contract's fair spread, as a decimal.

        `survival` maps an array of years to chances of no default, and `recovery` is the fraction
        of face value that a bond is worth after default.
        """
        protection, annuity = self.values(survival)
        return (1 - recovery) * protection / annuity

    def flat_values(self, hazards: Array) -> tuple[Array, Array]:
        """As `values`, with each contract under its own constant hazard."""
        alive = np.exp(-hazards[:, None] * self.times)
        return (self.protection_weights * (1 - alive)).sum(1), (self.annuity_weights * alive).sum(1)
