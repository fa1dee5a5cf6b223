"""The vega-weighted fit of eq. (3.1), and the two inputs that it takes from outside."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from jtdvol.models.arrays import Array, ModelError, floats
from jtdvol.models.companions.bayraktar.terms import COEFFICIENTS, expansion
from jtdvol.models.interface import Observations
from jtdvol.models.market.at_the_money import nearest_forward
from jtdvol.models.market.black import black_price, black_vega
from jtdvol.models.market.cds_quotes import MAX_HAZARD, CdsQuotes
from jtdvol.models.market.survival import flat_hazard

Form = Literal[7, 5, 3, "no-default"]

_WITHOUT_RISK_PRICES = ("v1_eps", "v2_eps", "v1_delta", "v2_delta")
FORMS: dict[Form, tuple[str, ...]] = {
    7: COEFFICIENTS,  # eq. (2.36)
    5: _WITHOUT_RISK_PRICES,  # eq. (2.40)
    3: ("v2_eps", "v2_delta"),  # eq. (2.41)
    "no-default": _WITHOUT_RISK_PRICES,  # eq. (2.40) at λ = 0
}
TRADING_DAYS = 252
# With fewer returns the standard error of a volatility passes a tenth of it.
MIN_RETURNS = 50
# The maturity of the bond whose spread the paper uses, in years.
SPREAD_MATURITY = 2.0
INTENSITY_GRID = np.append(0.0, np.geomspace(1e-3, 5.0, 120))


def average_vol(observed: Observations) -> tuple[float, tuple[str, ...]]:
    """The last year's realised volatility or, with a note, the at-the-money implied volatility.

    Returns that decimal and the notes. Raises `ModelError` if a return is not finite.
    """
    returns = floats(observed.returns)[-TRADING_DAYS:]
    if not np.isfinite(returns).all():
        raise ModelError("the stock's returns must be finite")
    if len(returns) >= MIN_RETURNS and np.ptp(returns) > 0:
        return float(returns.std(ddof=1) * np.sqrt(TRADING_DAYS)), ()
    reason = "a constant history" if len(returns) >= MIN_RETURNS else f"{len(returns)} returns"
    vol = float(np.median(observed.options.vol[nearest_forward(observed)]))
    return vol, (f"with {reason}, the average volatility is the median at-the-money quote",)


def spread_intensity(cds: CdsQuotes) -> float:
    """The constant intensity that reprices the CDS nearest `SPREAD_MATURITY`.

    It is a rate a year. Raises `ModelError` if no intensity reaches the spread.
    """
    contract = np.abs(cds.legs.maturities - SPREAD_MATURITY).argmin()

    def error(intensity: float) -> float:
        return cds.errors(flat_hazard(intensity).survival)[contract]

    if not error(0.0) < 0 < error(MAX_HAZARD):
        raise ModelError("the CDS spread is out of reach of any constant intensity")
    return float(brentq(error, 0.0, MAX_HAZARD, xtol=1e-14))


class _Regression(NamedTuple):
    coefficients: Array
    squared_error: float
    rank: int


class LinearFit:
    """Eq. (3.1), which given λ is a linear regression.

    `names` are the V to fit. Raises `ModelError` if a quote has no vega to weight it by.
    """

    def __init__(self, observed: Observations, sigma: float, names: tuple[str, ...]) -> None:
        market, quotes = observed.market, observed.options
        self.market, self.quotes, self.sigma, self.names = market, quotes, sigma, names
        self.call = quotes.strike >= market.forward(quotes.maturity)
        self.price = black_price(market, quotes.strike, quotes.maturity, quotes.vol, self.call)
        self.vega = black_vega(market, quotes.strike, quotes.maturity, quotes.vol)
        if not (self.vega > 1e-30 * market.spot).all():
            raise ModelError("an option is so far from the money that it has no vega to weight by")

    def coefficients(self, intensity: float) -> dict[str, float]:
        """The best V at this λ, by name. Raises `ModelError` if the quotes leave one open."""
        values, _, rank = self._solve(intensity)
        if rank < len(self.names):
            raise ModelError(f"the quotes determine only {rank} of {len(self.names)} corrections")
        return dict(zip(self.names, values.tolist(), strict=True))

    def implied_intensity(self) -> float:
        """The λ of least error. The error has several minima, so each on a grid is refined."""
        grid = INTENSITY_GRID
        errors = floats([self._error(intensity) for intensity in grid])
        padded = np.pad(errors, 1, constant_values=np.inf)
        candidates = []
        for i in np.flatnonzero((errors < padded[:-2]) & (errors <= padded[2:])).tolist():
            bracket = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
            best = minimize_scalar(self._error, bounds=bracket, options={"xatol": 1e-10})
            candidates += [(errors[i], grid[i]), (best.fun, best.x)]
        return float(min(candidates)[1])

    def _error(self, intensity: float) -> float:
        return self._solve(intensity).squared_error

    def _solve(self, intensity: float) -> _Regression:
        strike, maturity = self.quotes.strike, self.quotes.maturity
        leading, terms = expansion(self.market, self.sigma, intensity, strike, maturity, self.call)
        design = terms[:, [COEFFICIENTS.index(name) for name in self.names]] / self.vega[:, None]
        target = (self.price - leading) / self.vega
        values, _, rank, _ = np.linalg.lstsq(design, target, rcond=1e-11)
        return _Regression(
            floats(values), float(np.sum((design @ values - target) ** 2)), int(rank)
        )
