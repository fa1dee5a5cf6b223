"""The rounds of the direct fit.

Exercise premiums, the forwards that depend on them, the tail and the coarse mesh's error all depend
on the fitted model. Each round fits σ with those held, and then takes them anew from its result.
"""

from dataclasses import dataclass, replace

import numpy as np

from jtdvol.models.arrays import Array, Mask, ModelError
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.problem import PriceProblem
from jtdvol.models.direct.refits import Refits
from jtdvol.models.direct.regression import Estimate, Prior, search
from jtdvol.models.direct.stock import Stock
from jtdvol.models.direct.surface import GROUPS, Basis, LocalVol
from jtdvol.models.direct.tails import WIDE, conventional_tail, other_tails, tail_range
from jtdvol.models.direct.targets import Targets, below_default_value, error_scale
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market
from jtdvol.models.market.parity import Forwards, Pairs
from jtdvol.models.market.survival import SurvivalCurve

MOST_ROUNDS = 12
# Forwards and the tail move in these first rounds only. Where stale pairs imply a wild carry, early
# exercise leaves the prices blind to the forward, and it would creep on for ever.
FREE_ROUNDS = 4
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
FIRST_NOISE, LEAST_NOISE, TOLERATED = 3.0, 0.02, 2.0
# That of a price anywhere within its spread. More is misfit, which must not pass for noise.
MOST_NOISE = 0.75
MANY_STRIKES = 24
# A quote that every round misses by both of these, in half spreads and in noises, is stale.
STALE, STALE_NOISES = 2.0, 3.0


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
    """The range from `f_tail_low` to `f_tail_high` is so wide that f(t) is not identified."""
    f_tail_low: float = np.nan
    f_tail_high: float = np.nan
    """The least and greatest f(1) under other conventions for the tail, over this f(1)."""
    quotes_ignored: int = 0
    """Of those fitted, the ones so far from every round's prices that they lost all weight."""


@dataclass(frozen=True, eq=False)
class Calibration:
    stock: Stock
    forwards: Forwards
    premium: Array
    """Each quote's value of early exercise."""
    diagnostics: Diagnostics
    refits: Refits
    other_tails: list[Dynamics]


def calibrate(
    quotes: OptionChain,
    vol: Array,
    curve: SurvivalCurve,
    p: float,
    forwards: Forwards,
    pairs: Pairs | None = None,
    wide: OptionChain | None = None,
) -> Calibration:
    """Fit σ to out-of-the-money `quotes`, whose European volatilities are roughly `vol`.

    `forwards` are the first guess from `pairs`, and stay as they are without them. The `wide`
    quotes have no bid, or a mid that means nothing. Prices are only kept within their spreads.
    """
    if not p <= 0:
        raise ModelError("the hazard's power p must not be positive")
    market = forwards.market
    wide = _usable_bounds(
        quotes.where(np.arange(0)) if wide is None else wide, quotes, market, curve
    )
    chain = quotes.joined(wide)
    fitted = np.arange(len(chain)) < len(quotes)
    scale = np.append(error_scale(market, quotes, vol), wide.half_spread)
    premium = np.zeros(len(chain))
    premium[fitted] = quotes.american * (quotes.price - quotes.black_price(market, vol))
    targets = Targets.of(market, chain, premium, scale, fitted)
    basis = Basis(_typical_vol(targets, curve), np.unique(quotes.maturity))
    prior, estimate = _beliefs(basis, targets)
    dynamics = Dynamics(LocalVol(basis, estimate.coefficients), curve, p)
    problem = PriceProblem(dynamics, targets)

    for number in range(MOST_ROUNDS):
        tuning = TUNING[number] if number < len(TUNING) else 0
        estimate, linear = search(problem, prior, estimate, tuning)
        errors = problem.errors(estimate.coefficients)
        met = _met(problem, estimate) | (prior.heeded if number else False)
        dynamics = dynamics.with_vol(coefficients=estimate.coefficients)
        if number < FREE_ROUNDS:
            tail = conventional_tail(dynamics, targets.k[fitted], targets.t[fitted])
            problem = problem.under(dynamics := dynamics.with_vol(tail=tail))
        moving = pairs if number < FREE_ROUNDS and forwards.maturity.size else None
        premium, of_pairs = _premiums(Stock(forwards.market, dynamics), chain, moving)
        forwards = moving.refined(forwards, of_pairs) if moving else forwards
        stock = Stock(forwards.market, dynamics)
        problem.aim(targets := Targets.of(stock.market, chain, premium, scale, fitted))
        problem.correct(estimate.coefficients, dynamics.call(targets.k, targets.t))
        # A miss may come from the premiums or the forwards, so a quote that is ever met stays in.
        prior = replace(prior, heeded=met | _met(problem, estimate))
        # Weighted as in the fit, so that a stale quote cannot keep the rounds going.
        shift = (problem.errors(estimate.coefficients) - errors) * linear.root_weights
        shift = estimate.noise * np.sqrt(shift @ shift / len(quotes))
        if settled := number > 0 and shift < 0.1 * max(estimate.noise, 0.05):
            break

    refits = Refits(dynamics, problem, prior, estimate, linear)
    low, high = tail_range(dynamics, others := other_tails(refits))
    diagnostics = Diagnostics(
        converged=bool(settled and estimate.converged),
        rounds=number + 1,
        steps=estimate.steps,
        effective_parameters=estimate.effective_parameters,
        noise=estimate.noise,
        rests_on_tail=high > WIDE * low,
        f_tail_low=low,
        f_tail_high=high,
        quotes_ignored=int(np.sum(fitted & np.logical_not(prior.heeded))),
    )
    return Calibration(stock, forwards, premium[fitted], diagnostics, refits, others)


def _met(problem: PriceProblem, estimate: Estimate) -> Mask:
    """The others lose all weight. A bounded cost would still let them pass for a wiggle in σ."""
    missed = np.abs(problem.targets.misses(problem.time_value(estimate.coefficients)).plain)
    return ~problem.targets.has_ask | (missed < max(STALE, STALE_NOISES * estimate.noise))


def _usable_bounds(
    wide: OptionChain, quotes: OptionChain, market: Market, curve: SurvivalCurve
) -> OptionChain:
    """Those at the fitted expiries that some σ could meet."""
    wide = wide.where(np.isin(wide.maturity, quotes.maturity) & (wide.ask > wide.bid))
    return wide.where(~below_default_value(market, curve.survival(wide.maturity), wide))


def _premiums(stock: Stock, chain: OptionChain, pairs: Pairs | None) -> tuple[Array, Array]:
    """Of the chain and of the pairs, which share one solve for each expiry.

    They are smooth in strike, so where strikes are many, every third is priced.
    """
    premium, priced = np.zeros(len(chain)), np.zeros(len(chain), bool)
    _, series = np.unique(np.where(chain.call, 1, -1) * chain.maturity, return_inverse=True)
    series = np.where(chain.american, series, -1)
    places = [np.flatnonzero(series == n) for n in range(series.max() + 1)]
    places = [own[np.argsort(chain.strike[own])] for own in places if own.size]
    for own in places:
        priced[own[:: 3 if len(own) > MANY_STRIKES else 1]] = priced[own[-1]] = True
    asked = chain.where(priced).joined(pairs.quotes) if pairs else chain.where(priced)
    premium[priced], of_pairs = np.split(stock.premium(asked), [priced.sum()])
    for own in places:
        known = own[priced[own]]
        premium[own] = np.interp(chain.strike[own], chain.strike[known], premium[known])
    return premium, of_pairs


def _beliefs(basis: Basis, targets: Targets) -> tuple[Prior, Estimate]:
    """The prior, and where the search starts."""
    least, first, most = np.transpose([SIZES[name] for name in GROUPS])
    spreads = targets.has_ask[targets.fitted].mean() > 0.5
    noise_range = LEAST_NOISE, MOST_NOISE if spreads else np.inf
    tolerated = np.where(targets.has_ask, TOLERATED, 0.0)
    group, size = basis.terms.group, basis.terms.size
    prior = Prior(group, size, least, most, noise_range, targets.fitted, tolerated)
    return prior, Estimate(np.zeros(len(size)), first, FIRST_NOISE if spreads else 10.0)


def _typical_vol(targets: Targets, curve: SurvivalCurve) -> float:
    """The median volatility given no default, by eq. (7), of the third nearest the money."""
    k, t, time_value = (x[targets.fitted] for x in (targets.k, targets.t, targets.time_value))
    vols = implied_vol(
        Market.flat(1.0), k * curve.survival(t), t, time_value + np.maximum(1 - k, 0)
    )
    vols = vols[np.argsort(np.abs(np.log(k)) / np.sqrt(t), kind="stable")]
    if not (vols := vols[np.isfinite(vols)]).size:
        raise ModelError("no option is worth more than the CDS curve's default alone makes it")
    return float(np.median(vols[: len(vols) // 3 + 1]))
