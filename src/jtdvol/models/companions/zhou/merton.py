"""Merton's model as in section 1.2: equity is a call on the firm, and its options are compound."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, owens_t

from jtdvol.models.arrays import Array, ModelError, floats, not_negative, positive
from jtdvol.models.companions.firm_value import merton_assets
from jtdvol.models.companions.zhou.leverage import fit_leverage
from jtdvol.models.interface import Observations
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.diffusion.model import TimeValueModel


@dataclass(frozen=True, eq=False)
class Merton(TimeValueModel):
    """Assets with volatility `sigma` owe one payment at `debt_maturity`, and default only then.

    `debt` is that payment per share, discounted without risk: D exp(-rT). Dividends scale the stock
    as they scale its forward, and leave the firm's leverage alone.

    `sigma` is a decimal, and `debt_maturity` is years. Raises `ModelError` unless all three are
    positive, and for an option that does not expire before the debt.
    """

    market: Market
    sigma: float
    debt: float
    debt_maturity: float = 5.0
    _notes: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        positive("sigma, debt and its maturity", [self.sigma, self.debt, self.debt_maturity])

    @classmethod
    def calibrate(cls, observed: Observations, debt_maturity: float = 5.0) -> Self:
        """Hull, Nelken and White's idea: leverage and asset volatility from options alone.

        Returns the fitted model, whose debt is due in `debt_maturity` years. Raises `ModelError`
        with fewer than two quotes, or one that expires after the debt.
        """
        market = observed.market
        sigma, debt, notes = fit_leverage(observed, lambda s, d: cls(market, s, d, debt_maturity))
        scope = f"fitted to options alone; default only at the assumed {debt_maturity:g} years"
        return cls(market, sigma, debt, debt_maturity, _notes=(scope, *notes))

    @property
    def parameters(self) -> dict[str, float]:
        """`sigma` and `debt`, by name. The debt's maturity is assumed, not fitted."""
        return {"sigma": self.sigma, "debt": self.debt}

    @property
    def notes(self) -> tuple[str, ...]:
        """What a calibration assumed, and any bound on which it ended."""
        return self._notes

    @property
    def assets(self) -> float:
        """The firm's value per share today, V0, in the unit of the spot."""
        return self.debt * float(merton_assets(floats(self._equity), floats(self._deviation)))

    @property
    def credit_spread(self) -> float:
        """The debt's yield over the riskless rate, as a decimal: -log(N(d2) + N(-d1) / L) / T."""
        d1, d2 = self._distances()
        loss = ndtr(-d2) - ndtr(-d1) * self.assets / self.debt
        return float(-np.log1p(-loss) / self.debt_maturity)

    def survival(self, t: ArrayLike) -> Array:
        """The probability of no default within `t` years: 1 until the debt is due, then N(d2).

        Raises `ModelError` for a negative time.
        """
        due = not_negative("times", t) >= self.debt_maturity
        return np.where(due, ndtr(self._distances()[1]), 1.0)

    def _time_values(self, log_strike: Array, maturity: Array) -> Array:
        """Eq. (1.1), corrected, and its call. Values are over the discounted debt."""
        if maturity.max() >= self.debt_maturity:
            raise ModelError("options must expire before the debt is due")
        strike, deviation = self._equity * np.exp(log_strike), self.sigma * np.sqrt(maturity)
        critical = merton_assets(strike, self.sigma * np.sqrt(self.debt_maturity - maturity))
        assets, (d1, d2) = self.assets / self.debt, self._distances()
        a1 = np.log(assets / critical) / deviation + deviation / 2
        sign = np.where(log_strike >= 0, 1.0, -1.0)
        a1, a2, rho = sign * a1, sign * (a1 - deviation), sign * deviation / self._deviation
        value = assets * _bivariate(a1, d1, rho) - _bivariate(a2, d2, rho) - strike * ndtr(a2)
        # Below the rounding of its terms a price is noise, and so would be its volatility.
        return np.where(sign * value > 1e-13 * assets, sign * value, 0) / self._equity

    @property
    def _equity(self) -> float:
        return self.market.spot / self.debt

    @property
    def _deviation(self) -> float:
        return self.sigma * self.debt_maturity**0.5

    def _distances(self) -> tuple[float, float]:
        d1 = np.log(self.assets / self.debt) / self._deviation + self._deviation / 2
        return d1, d1 - self._deviation


def _bivariate(h: ArrayLike, k: ArrayLike, rho: Array) -> Array:
    """The bivariate normal distribution function, by Owen's T. SciPy's takes one correlation."""
    h, k = (np.where(floats(x) == 0, 1e-100, x) for x in (h, k))
    root = np.sqrt(1 - rho**2)
    wedges = owens_t(h, (k / h - rho) / root) + owens_t(k, (h / k - rho) / root)
    return (ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - wedges
