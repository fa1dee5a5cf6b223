"""How near `variance_share` is to the truth on known markets, and how often its band holds it."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from known_markets import LARGE, MARKETS, OUTSIDE_THE_MODEL, SMALL, random_market

from jtdvol import CarrMadan, CarrMadanDirect, Observations, VolQuotes


def fitted(known, seed, noise=0.0, p=None):
    """The fit at the market's own p, unless another is given."""
    p = known.p if p is None else p
    chain = next(known.chains((SMALL, LARGE)[seed % 2], [seed]))
    return CarrMadanDirect.from_chain(known.market, chain, known.cds(noise, seed), p=p)


def error(known, seed, p=None):
    """The relative error of the direct fit's share, with exact CDS spreads."""
    return float(fitted(known, seed, p=p).variance_share(1) / known.variance_share() - 1)


def covered(known, seed):
    """Whether the 95% band holds the true share, with 1% of noise in each CDS spread."""
    band = fitted(known, seed, noise=0.01).variance_share_band(1)
    return bool(band.low <= known.variance_share() <= band.high)


def by_the_papers_method(known):
    """That method needs European quotes, which the direct fit supplies."""
    t = np.repeat([0.25, 0.5, 1.0], 9)
    strike, direct = (
        100 * np.exp(np.sqrt(t) * np.tile(np.linspace(-0.4, 0.3, 9), 3)),
        fitted(known, 0),
    )
    quotes = VolQuotes(strike, t, direct.implied_vol(strike, t))
    return CarrMadan.calibrate(Observations(known.market, quotes, known.cds()), p=known.p)


def _random(seed):
    return error(random_market(seed), seed), covered(random_market(seed), seed)


def _named(name, seeds=10):
    known = (MARKETS | OUTSIDE_THE_MODEL)[name]
    by_p = [f"{error(known, 0, p):+.1%} at p = {p:g}" for p in (0, -1.5, -3)]
    paper = by_the_papers_method(known).variance_share(1)
    return (
        f"{name}: true {known.variance_share():.1%}; direct fit {', '.join(by_p)}; paper's method "
        f"{paper / known.variance_share() - 1:+.1%}; "
        f"covered {sum(covered(known, seed) for seed in range(seeds))} of {seeds}"
    )


def main(markets=100):
    with ProcessPoolExecutor() as pool:
        print(*pool.map(_named, MARKETS | OUTSIDE_THE_MODEL), sep="\n", flush=True)
        errors, held = np.abs(list(pool.map(_random, range(markets)))).T
    print(
        f"{markets} random markets: median error {np.median(errors):.1%}, greatest "
        f"{errors.max():.1%}, within 3% {np.mean(errors <= 0.03):.0%}, covered {held.mean():.0%}"
    )
