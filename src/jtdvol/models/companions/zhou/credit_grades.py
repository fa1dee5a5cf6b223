"""CreditGrades as in section 1.2: default when a lognormal firm value first meets a barrier."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

from jtdvol.models.arrays import Array, not_negative, positive
from jtdvol.models.companions.zhou.leverage import fit_leverage
from jtdvol.models.interface import Observations
from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Market
from jtdvol.models.solvers.diffusion.model import TimeValueModel

MAX_LAMBDA = 1.5


@dataclass(frozen=True, eq=False)
class CreditGrades(TimeValueModel):
    """The firm is worth S + D, with volatility `sigma`; the barrier D grows with the forward.

    `barrier` is today's mean of D: recovery times debt per share. `lam` is the standard deviation
    of log D. As in the thesis it enters survival alone, which then starts below 1.

    `sigma` is a decimal, and `barrier` is in the unit of the spot. Raises `ModelError` unless both
    are positive and `lam` is not negative.
    """

    market: Market
    sigma: float
    barrier: float
    lam: float = 0.0
    _notes: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        positive("sigma and the barrier", [self.sigma, self.barrier])
        not_negative("lam", self.lam)

    @classmethod
    def calibrate(cls, observed: Observations) -> Self:
        """`sigma` and `barrier` from the options (section 1.3), then `lam` from the CDS curve.

        Returns the fitted model, with `lam` at 0 if there is no curve. Raises `ModelError` with
        fewer than two option quotes.
        """
        market, cds = observed.market, observed.cds
        sigma, barrier, notes = fit_leverage(observed, lambda s, d: cls(market, s, d))
        if cds is None:
            return cls(market, sigma, barrier, _notes=(*notes, "no CDS quotes, so lam is 0"))

        def error(lam: float) -> float:
            return cds.rmse_bp(cls(market, sigma, barrier, lam).survival)

        # Spreads rise and then fall with lam, so a local search alone can miss the best.
        trials = np.append(0, np.geomspace(1e-4, MAX_LAMBDA, 100))
        best = int(np.argmin([error(lam) for lam in trials]))
        bracket = trials[[max(best - 1, 0), min(best + 1, trials.size - 1)]]
        polished = minimize_scalar(error, bounds=bracket, options={"xatol": 1e-8}).x
        lam = float(min(trials[best], polished, key=error))
        if not trials[1] < lam < trials[-1]:
            notes = (*notes, "lam is at a bound")
        return cls(market, sigma, barrier, lam, _notes=notes)

    @property
    def parameters(self) -> dict[str, float]:
        """`sigma`, `barrier` and `lam`, by name."""
        return {"sigma": self.sigma, "barrier": self.barrier, "lam": self.lam}

    @property
    def notes(self) -> tuple[str, ...]:
        """Any bound on which a calibration ended, and whether it lacked a CDS curve."""
        return self._notes

    def survival(self, t: ArrayLike) -> Array:
        """The probability that the firm stays above its barrier for `t` years.

        It is N(log d / A - A/2) - d N(-log d / A - A/2), where A² = σ² t + λ² and d = exp(λ²) V /
        D. Raises `ModelError` for a negative time.
        """
        spread = np.sqrt(self.sigma**2 * not_negative("times", t) + self.lam**2)
        log_d = np.log1p(self.market.spot / self.barrier) + self.lam**2
        with np.errstate(divide="ignore"):
            distance = log_d / spread
        return ndtr(distance - spread / 2) - np.exp(log_d) * ndtr(-distance - spread / 2)

    def _time_values(self, log_strike: Array, maturity: Array) -> Array:
        """A down-and-out call on the firm, by reflection, and the put that parity gives."""
        barrier = self.barrier / self.market.spot
        firm, strike = 1 + barrier, np.exp(log_strike) + barrier
        direct = black_price(Market.flat(firm), strike, maturity, self.sigma, log_strike >= 0)
        image = black_price(Market.flat(barrier**2 / firm), strike, maturity, self.sigma)
        return direct - firm / barrier * image
