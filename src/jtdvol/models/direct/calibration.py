"""The rounds of the direct fit.

Exercise premiums, the forwards that depend on them, and the coarse mesh's error all depend on the
fitted model. Each round fits σ with those three held, and then takes them anew from its result.
"""

from dataclasses import dataclass

import numpy as np

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.black import black_vega, implied_vol
from jtdvol.models.chain import OptionChain
from jtdvol.models.curves import Market
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.problem import PriceProblem, Targets
from jtdvol.models.direct.regression import Estimate, Prior, search
from jtdvol.models.direct.stock import Stock
from jtdvol.models.direct.surface import GROUPS, Basis, LocalVol
from jtdvol.models.parity import Forwards, Pairs
from jtdvol.models.survival import SurvivalCurve

MOST_ROUNDS = 12
# The steps, in each early round, during which the smoothing is chosen.
TUNING = (8, 3)
# Each group's least, first and greatest size, in units of log σ. The level's is fixed and
# generous, so that jumps are called on only for what no smooth term structure explains.
SIZES = {
    "cev": (0.5, 0.5, 0.5),
    "level": (0.2, 0.2, 0.2),
    "smile": (0.01, 0.1, 2.0),
    "drift": (0.01, 0.03, 2.0),
    "strike": (0.01, 0.1, 2.0),
    "jump": (1e-4, 0.003, 0.3),
    "twist": (1e-4, 0.003, 0.3),
}
# In half spreads: the first and the least noise, and an error that is never an outlier.
E = lambda k, d: float(__import__("os").environ.get(k, d))
FIRST_NOISE, LEAST_NOISE, TOLERATED = E("FN", 10.0), 0.02, E("TOL", 3.0)
MOST_NOISE = E("MN", 1.0)
# f is the hazard over E[X^p], which starts at 1. It is flagged if, within a year, prices below
# every quoted strike give this much of that moment.
MOST_UNSEEN = 1.25


@dataclass(frozen=True)
class Diagnostics:
    """How a direct fit went."""

    converged: bool
    rounds: int
    """Of fitting σ, and then taking exercise premiums and forwards anew."""
    steps: int
    """Of Gauss-Newton, in all."""
    effective_parameters: float
    """The degrees of freedom that the chosen smoothing leaves."""
    noise: float
    """The typical error of a quote, in half spreads."""
    rests_on_tail: bool
    """So much default comes from far below the quoted strikes that f(t) is not identified."""


@dataclass(frozen=True, eq=False)
class Calibration:
    stock: Stock
    forwards: Forwards
    premium: Array
    """Each quote's value of early exercise."""
    diagnostics: Diagnostics


def calibrate(
    quotes: OptionChain,
    vol: Array,
    curve: SurvivalCurve,
    p: float,
    forwards: Forwards,
    pairs: Pairs | None = None,
) -> Calibration:
    """Fit σ to out-of-the-money `quotes`, whose European volatilities are roughly `vol`.

    `forwards` are the first guess from `pairs`, and stay as they are without them.
    """
    if not p <= 0:
        raise ModelError("the hazard's power p must not be positive")
    market = forwards.market
    scale = _error_scale(market, quotes, vol)
    premium = quotes.american * (quotes.price - quotes.black_price(market, vol))
    targets = _targets(market, quotes.european(premium), scale)
    basis = Basis(_typical_vol(targets, curve), np.unique(quotes.maturity))
    least, first, most = np.transpose([SIZES[name] for name in GROUPS])
    tolerated = np.where(np.isnan(quotes.bid), 0.0, TOLERATED)
    most_noise = MOST_NOISE if tolerated.mean() > TOLERATED / 2 else np.inf
    prior = Prior(basis.terms.group, basis.terms.size, least, most, LEAST_NOISE, most_noise, tolerated)
    problem = PriceProblem(basis, curve, p, targets)
    estimate = Estimate(np.zeros(len(prior.size)), first, FIRST_NOISE)

    for number in range(MOST_ROUNDS):
        estimate = search(problem, prior, estimate, TUNING[number] if number < len(TUNING) else 0)
        fitted = problem.residuals(estimate.coefficients)
        dynamics = Dynamics(LocalVol(basis, estimate.coefficients), curve, p)
        if pairs and forwards.maturity.size:
            forwards = pairs.refined(
                forwards, Stock(forwards.market, dynamics).premium(pairs.quotes)
            )
        stock = Stock(forwards.market, dynamics)
        premium = stock.premium(quotes)
        targets = _targets(stock.market, quotes.european(premium), scale)
        problem.aim(targets)
        problem.correct(estimate.coefficients, dynamics.call(targets.k, targets.t))
        shift = problem.residuals(estimate.coefficients).errors - fitted.errors
        if settled := number > 0 and np.sqrt(np.mean(shift**2)) < 0.1 * max(estimate.noise, 0.1):
            break

    unseen = dynamics.moment_below(targets.k.min(), min(basis.expiries[-1], 1.0))
    diagnostics = Diagnostics(
        converged=bool(settled and estimate.converged),
        rounds=number + 1,
        steps=estimate.steps,
        effective_parameters=estimate.effective_parameters,
        noise=estimate.noise,
        rests_on_tail=bool(fitted.penalties.any() or unseen > MOST_UNSEEN),
    )
    return Calibration(stock, forwards, premium, diagnostics)


def _error_scale(market: Market, quotes: OptionChain, vol: Array) -> Array:
    """Half the spread. Without one, 2% of the volatility and a basis point of spot stand in."""
    vega = black_vega(market, quotes.strike, quotes.maturity, vol)
    stand_in = 0.02 * vol * vega + 1e-4 * market.spot
    # A locked quote, with its bid at its ask, is no more exact than a very tight one.
    tight = np.maximum(quotes.half_spread, stand_in / 20)
    return np.where(np.isnan(quotes.bid), stand_in, tight)


def _targets(market: Market, quotes: OptionChain, scale: Array) -> Targets:
    forward = market.forward(quotes.maturity)
    unit, k = market.discount(quotes.maturity) * forward, quotes.strike / forward
    intrinsic = np.maximum(np.where(quotes.call, 1 - k, k - 1), 0)
    return Targets(k, quotes.maturity, quotes.price / unit - intrinsic, scale / unit)


def _typical_vol(targets: Targets, curve: SurvivalCurve) -> float:
    """The median volatility given no default, by eq. (7), of the third nearest the money."""
    call = targets.time_value + np.maximum(1 - targets.k, 0)
    vols = implied_vol(Market.flat(1.0), targets.k * curve.survival(targets.t), targets.t, call)
    vols = vols[np.argsort(np.abs(np.log(targets.k)) / np.sqrt(targets.t), kind="stable")]
    if not (vols := vols[np.isfinite(vols)]).size:
        raise ModelError("no option is worth more than the CDS curve's default alone makes it")
    return float(np.median(vols[: len(vols) // 3 + 1]))
