"""Markets whose σ and f belong to no fitted family, with noisy American quotes."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import QuantLib as ql

from jtdvol import CdsLegs, CdsQuotes, Market, OptionChain, paper_grid
from jtdvol.models.market.curves import Curve, call_less_put
from jtdvol.models.solvers.cash_dividends import CashDividendStock
from jtdvol.models.solvers.fokker_planck import solve_law

TENORS = [6, 12, 24, 36, 48, 60, 84, 120]
SMALL, LARGE = (
    ([30, 58, 91, 182, 365, 730], 13),
    ([16, 23, 30, 44, 72, 135, 226, 345, 436, 710], 25),
)


def _listed(size, reach):
    """The strikes, maturities and kinds of a chain. `reach` is the volatility that spaces it."""
    days, strikes = size
    t = np.repeat(days, strikes) / 365
    strike = 100 * np.exp(reach * np.sqrt(t) * np.tile(np.linspace(-2.2, 1.8, strikes), len(days)))
    return np.tile(strike.round(1), 2), np.tile(t, 2), np.repeat([True, False], len(t))


def _quoted(listed, price, seeds, american):
    """Each mid is off the true price by up to 80% of the half spread."""
    half = 0.025 + 0.012 * price
    for seed in seeds:
        mid = price + half * np.random.default_rng(seed).uniform(-0.8, 0.8, len(price))
        bid, ask = np.maximum(mid - half, 0), mid + half
        yield OptionChain.of(*listed, american=american, bid=bid, ask=ask)


def _cds(market, survival, noise, seed):
    legs = CdsLegs.standard(dt.date(2006, 2, 8), TENORS, market.rates)
    spreads = legs.par_spreads(survival, 0.4)
    errors = noise * np.random.default_rng([seed, 1]).standard_normal(len(spreads))
    return CdsQuotes(legs, spreads * np.exp(errors), 0.4)


class Known(NamedTuple):
    local_vol: Callable
    hazard_scale: Callable
    rate: float
    dividend_yield: float
    p: float = -1.5

    @property
    def market(self):
        return Market.flat(100, self.rate, self.dividend_yield)

    def stock(self, nodes, steps):
        """A solver that no fit uses."""
        return CashDividendStock(
            100,
            Curve.flat(self.rate),
            self.local_vol,
            lambda s, t: self.hazard_scale(t) * s**self.p,
            np.empty(0),
            0.0,
            nodes,
            steps,
            dividend_yield=self.dividend_yield,
        )

    def cds(self, noise=0.0, seed=0):
        """`noise` is the standard deviation of each spread's relative error."""
        return _cds(self.market, self.stock(800, 300).survival_curve(10.5), noise, seed)

    def default_share(self, strike, t):
        """On a grid with a row for each maturity, by eq. (12) from the checking solver's law."""
        law = solve_law(self.market, self.local_vol, self.hazard_scale, self.p, t[:, 0], 1200, 300)
        masses = law.masses[law.times.searchsorted(t[:, 0])]
        weighted = masses * law.spots**self.p
        above = np.cumsum(weighted[:, ::-1], axis=1)[:, ::-1] - weighted / 2
        ratios = above * np.gradient(law.spots) / law.spots / np.maximum(masses, 1e-300)
        ratio = [np.interp(k, law.spots, own) for k, own in zip(strike, ratios, strict=True)]
        jump = 2 * self.hazard_scale(t) * ratio
        return jump / (jump + self.local_vol(strike, t) ** 2)

    def variance_share(self):
        """Default's share of the first year's expected squared returns, by the checking solver."""
        law = solve_law(self.market, self.local_vol, self.hazard_scale, self.p, 1.0, 1200, 300)
        variance = self.local_vol(law.spots, law.times[:, None]) ** 2
        diffusion = np.trapezoid((law.masses * variance)[:, 1:].sum(1), law.times)
        default = 1 - law.survival(1.0)
        return default / (default + diffusion)

    def chains(self, size, seeds, nodes=600, steps=300):
        reach = self.local_vol(100.0, 0.3) + 0.6 * min(self.hazard_scale(0.3) * 100**self.p, 0.5)
        listed = _listed(size, reach)
        return _quoted(listed, self.stock(nodes, steps).american(*listed), seeds, american=True)

    def worst_errors(self, model):
        """In σ and in f, relative, all over the paper's grid."""
        strike, t = paper_grid()
        vol = model.surface(strike, t).local_vol / self.local_vol(strike, t)
        f = model.hazard_scale(t[:, 0]) / self.hazard_scale(t[:, 0])
        return np.abs(vol - 1).max(), np.abs(f - 1).max()


class Bates(NamedTuple):
    """A stock outside the model, with stochastic variance, ordinary jumps and independent default.

    QuantLib prices its European options. With no jumps it is Heston's stock.
    """

    hazard: float
    variance: float
    long_run_variance: float
    vol_of_variance: float
    jumps_a_year: float = 0.0
    jump_mean: float = -0.1
    jump_deviation: float = 0.15
    reversion: float = 2.0
    correlation: float = -0.6
    p = 0.0

    @property
    def market(self):
        return Market.flat(100, 0.04, 0.01)

    def cds(self, noise=0.0, seed=0):
        return _cds(self.market, lambda t: np.exp(-self.hazard * t), noise, seed)

    def variance_share(self):
        """In closed form. An ordinary jump adds its squared return, as default does."""
        square = self.jump_deviation**2
        jump = np.exp(2 * self.jump_mean + 2 * square) - 2 * np.exp(self.jump_mean + square / 2) + 1
        rates = np.array([self.hazard, self.hazard + self.reversion])
        alive, alive_and_unreverted = -np.expm1(-rates) / rates
        ordinary = (self.long_run_variance + self.jumps_a_year * jump) * alive
        ordinary += (self.variance - self.long_run_variance) * alive_and_unreverted
        return self.hazard * alive / (self.hazard * alive + ordinary)

    def chains(self, size, seeds):
        today = ql.Settings.instance().evaluationDate
        rates, dividends = (
            ql.YieldTermStructureHandle(ql.FlatForward(today, rate, ql.Actual365Fixed()))
            for rate in (0.04 + self.hazard, 0.01)  # Default discounts a call like interest.
        )
        process = ql.BatesProcess(
            *(rates, dividends, ql.QuoteHandle(ql.SimpleQuote(100)), self.variance),
            *(self.reversion, self.long_run_variance, self.vol_of_variance, self.correlation),
            *(max(self.jumps_a_year, 1e-12), self.jump_mean, self.jump_deviation),
        )
        engine = ql.BatesEngine(ql.BatesModel(process))

        def call_price(strike, t):
            expiry = ql.EuropeanExercise(today + round(365 * t))
            option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Call, strike), expiry)
            option.setPricingEngine(engine)
            return option.NPV()

        listed = strike, t, call = _listed(size, np.sqrt(self.variance) + 0.6 * self.hazard)
        price = np.array(list(map(call_price, strike, t)))
        price -= ~call * call_less_put(self.market, strike, t)
        return _quoted(listed, price, seeds, american=False)


def _skew(spot):
    return np.tanh(np.log(spot / 100))


# By the five-year spread, roughly.
MARKETS = {
    "30 bp": Known(
        lambda s, t: (
            0.2
            * (1 + 0.15 * np.exp(-2 * t))
            * (1 - 0.27 * np.tanh(np.log(s / 100) / (0.35 * np.sqrt(t + 0.15))))
        ),
        lambda t: 3.3 * (1 + 0.25 * t / (1 + 0.15 * t)),
        0.03,
        0.02,
    ),
    "170 bp": Known(
        lambda s, t: (
            0.3 * (1 - 0.15 * np.exp(-3 * t)) * np.sqrt(1 - 0.9 * _skew(s) + 1.5 * _skew(s) ** 2)
        ),
        lambda t: 18 * (1.4 - 0.4 * np.exp(-t)),
        0.045,
        0.0,
    ),
    "600 bp": Known(
        lambda s, t: (
            (0.38 + 0.08 * np.sin(1.5 * np.minimum(t, 3))) * (1 + 0.5 / (1 + (s / 70) ** 4))
        ),
        lambda t: 70 * (1 + 0.5 * t * np.exp(-t / 1.5)),
        0.045,
        0.05,
    ),
    "1,500 bp": Known(
        lambda s, t: (
            0.6 * (1 + 0.25 * np.exp(-1.5 * t)) * (1 - 0.3 * _skew(s) + 0.1 * _skew(s) ** 2)
        ),
        lambda t: 430 * (0.6 + 0.4 * np.exp(-t / 1.2)),
        0.05,
        0.0,
    ),
}


OUTSIDE_THE_MODEL = {
    "Heston, 60 bp": Bates(0.01, 0.05, 0.06, 0.5),
    "Heston, 480 bp": Bates(0.08, 0.2, 0.16, 0.8),
    "Bates, 60 bp": Bates(0.01, 0.05, 0.06, 0.5, jumps_a_year=0.5),
    "Bates, 480 bp": Bates(0.08, 0.2, 0.16, 0.8, jumps_a_year=1.0),
}


def random_market(seed):
    """From about 30 to 1,500 bp, with a skew that may or may not widen with maturity."""
    random = np.random.default_rng(seed)
    hazard = np.exp(random.uniform(np.log(0.005), np.log(0.25)))
    level = random.uniform(0.17, 0.3) + random.uniform(0.5, 1.4) * hazard
    lows, highs = [0, 0, -0.2, 0.5, 0.3, -0.35, 0, 0], [0.45, 0.3, 0.25, 3, 0.9, 0.7, 0.06, 0.06]
    skew, smile, term, decay, width, rise, rate, dividend_yield = random.uniform(lows, highs)
    widens = random.integers(2)

    def local_vol(spot, t):
        y = np.tanh(np.log(spot / 100) / (width * (t + 0.2) ** (widens / 2)))
        return level * (1 + term * np.exp(-decay * t)) * (1 - skew * y + smile * y**2)

    def hazard_scale(t):
        return 1000 * hazard * (1 + rise * (1 - np.exp(-t / 1.5)))

    return Known(local_vol, hazard_scale, rate, dividend_yield)
