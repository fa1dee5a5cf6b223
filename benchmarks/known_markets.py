"""Markets whose σ and f belong to no fitted family, with noisy American quotes."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jtdvol import CdsLegs, CdsQuotes, Market, OptionChain, paper_grid
from jtdvol.models.market.curves import Curve
from jtdvol.models.solvers.cash_dividends import CashDividendStock
from jtdvol.models.solvers.fokker_planck import solve_law

TENORS = [6, 12, 24, 36, 48, 60, 84, 120]
SMALL, LARGE = (
    ([30, 58, 91, 182, 365, 730], 13),
    ([16, 23, 30, 44, 72, 135, 226, 345, 436, 710], 25),
)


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
        legs = CdsLegs.standard(dt.date(2006, 2, 8), TENORS, self.market.rates)
        spreads = legs.par_spreads(self.stock(800, 300).survival_curve(10.5), 0.4)
        errors = noise * np.random.default_rng([seed, 1]).standard_normal(len(spreads))
        return CdsQuotes(legs, spreads * np.exp(errors), 0.4)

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

    def chains(self, size, seeds, nodes=600, steps=300):
        """Each mid is off the true price by up to 80% of the half spread."""
        days, strikes = size
        t = np.repeat(days, strikes) / 365
        reach = self.local_vol(100.0, 0.3) + 0.6 * min(self.hazard_scale(0.3) * 100**self.p, 0.5)
        strike = 100 * np.exp(
            reach * np.sqrt(t) * np.tile(np.linspace(-2.2, 1.8, strikes), len(days))
        )
        strike, t, call = (
            np.tile(strike.round(1), 2),
            np.tile(t, 2),
            np.repeat([True, False], len(t)),
        )
        price = self.stock(nodes, steps).american(strike, t, call)
        half = 0.025 + 0.012 * price
        for seed in seeds:
            mid = price + half * np.random.default_rng(seed).uniform(-0.8, 0.8, len(price))
            bid, ask = np.maximum(mid - half, 0), mid + half
            yield OptionChain.of(strike, t, call, american=True, bid=bid, ask=ask)

    def worst_errors(self, model):
        """In σ and in f, relative, all over the paper's grid."""
        strike, t = paper_grid()
        vol = model.surface(strike, t).local_vol / self.local_vol(strike, t)
        f = model.hazard_scale(t[:, 0]) / self.hazard_scale(t[:, 0])
        return np.abs(vol - 1).max(), np.abs(f - 1).max()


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
