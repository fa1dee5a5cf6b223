"""The direct fit: its accuracy where the truth is known, and its speed beside Andreasen-Huge."""

import datetime as dt
import itertools
import time
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import QuantLib as ql
from known_markets import LARGE, MARKETS, SMALL, random_market

from jtdvol import CarrMadanDirect, VolQuotes, fit_smooth_hazard, implied_vol, paper_grid
from jtdvol.config.synthetic import SyntheticSettings
from jtdvol.data.synthetic.write import write_part
from jtdvol.models.direct.model import model_of
from jtdvol.models.direct.quotes import DirectQuotes
from jtdvol.models.solvers.fokker_planck import solve_law
from jtdvol.notebook import open_day
from jtdvol.studies.common.credit_curve import cds_quotes
from jtdvol.studies.common.market import day_market
from jtdvol.studies.comparison.score import held_out_strikes

ROUNDS, SEEDS, RANDOM_MARKETS = 7, range(10), 100
CDS_NOISES = (0.0, 0.01)


def accuracy() -> None:
    print("worst relative error on the paper's grid, median (largest) over 10 draws of the noise")
    for (name, known), size in itertools.product(MARKETS.items(), (SMALL, LARGE)):
        chains = list(known.chains(size, SEEDS))
        for noise in CDS_NOISES:
            curves = [known.cds(noise, seed) for seed in SEEDS]
            models = list(map(partial(CarrMadanDirect.from_chain, known.market), chains, curves))
            vol, f = np.transpose([known.worst_errors(model) for model in models])
            print(
                f"{name}, {len(chains[0])} quotes, CDS noise {noise:.0%}:",
                f"σ {np.median(vol):.1%} ({vol.max():.1%}), f {np.median(f):.1%} ({f.max():.1%});",
                "" if noise else repriced(models[0], chains[0], curves[0]),
            )
    errors = {noise: [] for noise in CDS_NOISES}
    for seed in range(RANDOM_MARKETS):
        known = random_market(seed)
        chain = next(known.chains((SMALL, LARGE)[seed % 2], [seed]))
        for noise, own in errors.items():
            model = CarrMadanDirect.from_chain(known.market, chain, known.cds(noise, seed))
            own.append(known.worst_errors(model))
    for noise, own in errors.items():
        for name, values, target in zip("σf", np.transpose(own), (0.03, 0.06), strict=True):
            print(
                f"{RANDOM_MARKETS} random markets, CDS noise {noise:.0%}, {name}:",
                f"median {np.median(values):.1%}, largest {values.max():.1%},",
                f"{(values < target).sum()} within {target:.0%}",
            )


def repriced(model, chain, cds) -> str:
    """σ and f, through a separate and finer solver."""
    marks = [*model.dynamics.vol.basis.expiries, *chain.maturity, cds.legs.maturities[-1]]
    law = solve_law(model.market, model.local_vol, model.hazard_scale, model.p, marks, 3000, 1500)
    calls = law.call(chain.strike, chain.maturity) - model.call(chain.strike, chain.maturity)
    spreads = cds.legs.par_spreads(law.survival, cds.recovery)
    spreads -= model.cds_spreads(cds.legs, cds.recovery)
    call_error, cds_error = np.abs(calls).max() / model.market.spot, 1e4 * np.abs(spreads).max()
    return f"repriced to {call_error:.0e} of spot and {cds_error:.3f} bp"


class AndreasenHuge:
    """QuantLib's, at its default settings, on the same forwards and rates."""

    def __init__(self, market, quotes):
        self._today = ql.Settings.instance().evaluationDate = ql.Date(3, 1, 2006)
        days = np.unique([0, *np.round(365 * quotes.maturity), 4000]).astype(int)
        rates, dividends = (
            ql.YieldTermStructureHandle(
                ql.DiscountCurve(
                    [self._today + int(day) for day in days],
                    curve.discount(days / 365).tolist(),
                    ql.Actual365Fixed(),
                )
            )
            for curve in (market.rates, market.dividends)
        )
        vols = implied_vol(market, quotes.strike, quotes.maturity, quotes.price, quotes.call)
        listed = ql.CalibrationSet()
        for strike, t, call, vol in zip(
            quotes.strike, quotes.maturity, quotes.call, vols, strict=True
        ):
            payoff = ql.PlainVanillaPayoff(ql.Option.Call if call else ql.Option.Put, strike)
            exercise = ql.EuropeanExercise(self._today + round(365 * t))
            listed.push_back((ql.VanillaOption(payoff, exercise), ql.SimpleQuote(vol)))
        spot = ql.QuoteHandle(ql.SimpleQuote(market.spot))
        self._fit = ql.AndreasenHugeVolatilityInterpl(listed, spot, rates, dividends)
        self._fit.calibrationError()  # It fits only when it is first asked something.
        self.local_vol = np.vectorize(lambda strike, t: self._fit.localVol(t, strike))

    def prices(self, quotes):
        kinds = np.where(quotes.call, ql.Option.Call, ql.Option.Put).tolist()
        return np.array(list(map(self._fit.optionPrice, quotes.maturity, quotes.strike, kinds)))


def generated_day(scratch: Path) -> tuple[Path, str, dt.date]:
    settings = SyntheticSettings(market="away", names=1, away_days=1)
    for part in ("A01", "rates"):
        write_part(scratch / part / ".made", settings, seed=2010)
    return scratch, "A01", dt.date(2004, 10, 1)


def peer(scratch: Path, chosen: list[str] | None) -> None:
    """On a day's European-equivalent quotes: `chosen` is a raw folder, a ticker and a date."""
    folder, ticker, date = chosen or generated_day(scratch)
    day, config = open_day(Path(folder), ticker, date)
    cds = cds_quotes(day.cds, day.date, day.rates, config.cds)
    curve = fit_smooth_hazard(cds).curve
    quotes = DirectQuotes.of(
        day.options, day_market(day), curve, *config.direct.selection(config.quotes)
    )
    found, listed = quotes.fit(curve, config.p), quotes.selection.chain.where(quotes.selection.used)
    market, european = found.stock.market, listed.european(found.premium)
    hidden = held_out_strikes(VolQuotes(listed.strike, listed.maturity, listed.price), 3)
    fits = {
        "direct fit": lambda chain: CarrMadanDirect.from_chain(market, chain, cds, parity=False),
        "Andreasen-Huge": lambda chain: AndreasenHuge(market, chain),
    }
    seconds = {name: [] for name in fits}
    for _ in range(ROUNDS):
        for name, fit in fits.items():
            started = time.perf_counter()
            fit(european)
            seconds[name].append(time.perf_counter() - started)

    print(f"{day.ticker} on {day.date}: {len(european)} quotes, {hidden.sum()} held out")
    strike, t = paper_grid(market.spot, shape=(10, 41))
    for name, fit in fits.items():
        whole, unseen = fit(european), european.where(hidden)
        held = unseen.inside_spread(fit(european.where(~hidden)).prices(unseen))
        vol = whole.local_vol(strike, t)
        turns = (np.diff(np.sign(np.diff(vol))) != 0).sum(1).max()
        print(
            f"{name}: {median(seconds[name]):.3f} s; within bid and ask "
            f"{european.inside_spread(whole.prices(european)):.1%}, held out {held:.1%}; local "
            f"volatility {vol.min():.0%} to {vol.max():.0%}, at most {turns} turns in strike"
        )
    ratios = np.divide(*reversed(seconds.values()))
    print(f"speed (target 5): {np.median(ratios):.1f} ({ratios.min():.1f} to {ratios.max():.1f})")
    print(repriced(model_of(found), listed, cds))
