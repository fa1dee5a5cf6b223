"""The slope of deep puts on the CDS spread, where the link between the two markets is known.

One day of a known market is fitted. Each observation is then a different next day, with its own
shocks to the stock, to the hazard and to volatility. The next days' prices and spreads come from a
solver that no fit uses, through a quadratic in the three shocks.
"""

import datetime as dt
import itertools
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from known_histories import RATE, RECOVERY, History
from known_markets import TENORS

from jtdvol import CdsLegs, Curve, OptionChain, fit_day
from jtdvol.engine.outcome import NOT_REACHED
from jtdvol.studies.dynamics.carry_forward import DynamicDay
from jtdvol.studies.dynamics.deep_puts import deep_puts
from jtdvol.studies.dynamics.forecast_errors import Pair, put_change
from jtdvol.studies.dynamics.later_quotes import Listing
from jtdvol.studies.dynamics.put_slopes import put_slope

MARKET, START = History(-1.5, hazard=0.08), dt.date(2005, 1, 3)
END = START + dt.timedelta(1)
# The daily standard deviations of the log price, of log f and of log σ.
SHOCKS = np.array([0.02, 0.03, 0.02])
# A hazard that rises tends to come with a falling stock and with rising volatility.
CORRELATION = np.array([[1, -0.3, -0.5], [-0.3, 1, 0.5], [-0.5, 0.5, 1]])


def true_spreads(date, close=100.0, credit=1.0, market=MARKET):
    survival = market.known(close, credit).stock(200, 80).survival_curve(10.5)
    return CdsLegs.standard(date, TENORS, Curve.flat(RATE)).par_spreads(survival, RECOVERY)


def quoted_days(closes, credits):
    """The plain layout's tables for consecutive days with the same contracts and exact spreads."""
    dates, options, cds = pd.bdate_range(START, periods=len(closes)), [], []
    for seed, (date, close, credit) in enumerate(zip(dates, closes, credits, strict=True)):
        options.append(MARKET.listed_options(date, close, credit, seed))
        spreads = 1e4 * true_spreads(date.date(), close, credit)
        tenors = [f"{months}M" for months in TENORS]
        cds.append(pd.DataFrame({"date": date, "tenor": tenors, "spread_bp": spreads}))
    tables = {
        "options": pd.concat(options),
        "cds": pd.concat(cds).assign(recovery=RECOVERY),
        "spot": pd.DataFrame({"date": dates, "close": closes, "dividend_yield": 0.0}),
    }
    rates = pd.DataFrame({"date": dates, "days": 365, "rate": RATE})
    return {name: table.assign(ticker="X") for name, table in tables.items()} | {"rates": rates}


def _quadratic(shocks):
    terms = np.column_stack([np.ones(len(shocks)), shocks])
    pairs = itertools.combinations_with_replacement(terms.T, 2)
    return np.column_stack([a * b for a, b in pairs])


class NextDays(NamedTuple):
    """The study's view of one fitted day, and the truth about the day after it."""

    puts: object
    elasticity: np.ndarray
    carried: np.ndarray
    prices: np.ndarray
    spread_changes: np.ndarray
    """The last three are coefficients of the quadratic."""

    @classmethod
    def of(cls, folder: Path, tenors=None, **settings):
        """`tenors` lists the CDS that are quoted, if not all are."""
        tables = quoted_days([100.0], [1.0])
        if tenors:
            tables["cds"] = tables["cds"][tables["cds"].tenor.isin([f"{m}M" for m in tenors])]
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
        model, rows = (
            fit_day(folder, "X", str(START), method="direct", config=settings),
            tables["options"],
        )
        rows = rows[(rows.bid > 0) & ((rows.type == "call") == (rows.strike > 100))]
        years, call = (rows.expiry - rows.date).dt.days / 365, (rows.type == "call").to_numpy()
        chain = OptionChain.of(rows.strike, years, call, american=True, bid=rows.bid, ask=rows.ask)

        grid = np.array([*itertools.product([-1.7, 0, 1.7], repeat=3)]) * SHOCKS
        closes = 100 * np.exp(grid[:, 0])
        by_close = {close: deep_puts(model, chain, [1], [close]) for close in set(closes)}
        puts, carried = by_close[100.0], [by_close[close].carried_gain[0] for close in closes]
        options, prices, spreads = puts.options, [], []
        for close, (_, credit, vol) in zip(closes, np.exp(grid), strict=True):
            market = MARKET._replace(vol=MARKET.vol * vol)
            contracts = options.strike * 100 / close, options.maturity - 1 / 365, options.call
            stock = market.known(close, credit).stock(300, 120)
            prices.append(stock.american(*contracts) * close / 100)
            spreads.append(true_spreads(END, close, credit, market))
        changes = np.log(spreads / true_spreads(START))
        legs = CdsLegs.standard(START, TENORS, Curve.flat(RATE))
        quoted = np.isin(TENORS, tenors or TENORS)
        elasticity = np.where(quoted, model.cds_hedges(legs).elasticity, np.nan)
        fits = (np.linalg.lstsq(_quadratic(grid), y)[0] for y in (carried, prices, changes))
        return cls(puts, elasticity, *fits)

    def observations(self, days, seed, linked=True, option_noise=0.1, cds_noise=0.0):
        """Rows of put_changes.csv. Unless `linked`, only the stock moves the puts' default.

        The noise is the standard deviation of a change's error: for a mid in half spreads, and
        for a spread in logs.
        """
        random, options = np.random.default_rng(seed), self.puts.options
        shocks = random.multivariate_normal(np.zeros(3), CORRELATION, days) * SHOCKS
        felt = shocks.copy()
        if not linked:
            # At a fixed f, volatility moves the chance of default too, which would be a link.
            by_credit, by_vol = self.spread_changes[2:4, TENORS.index(12)]
            felt[:, 1] = -shocks[:, 2] * by_vol / by_credit
        prices = _quadratic(felt) @ self.prices
        prices += option_noise * options.half_spread * random.standard_normal(prices.shape)
        changes = _quadratic(shocks) @ self.spread_changes
        changes += cds_noise * random.standard_normal(changes.shape)
        carried, expiry, rows = _quadratic(shocks) @ self.carried, 365 * options.maturity, []
        for n, (log_return, price) in enumerate(zip(shocks[:, 0], prices, strict=True)):
            quotes = price - options.half_spread, price + options.half_spread, price
            later = Listing(expiry.round().astype(int), options.strike, options.call, *quotes)
            closes = 100 * np.exp([0, log_return])
            puts = replace(self.puts, carried_gain=carried[[n]])
            day = DynamicDay(NOT_REACHED, np.nan, np.nan, NOT_REACHED, NOT_REACHED, puts)
            pair = Pair(START, END, closes, log_return, changes[n], later, "")
            rows.append(put_change(day, pair, self.elasticity) | {"date": n})
        return pd.DataFrame(rows)


def main(scratch: Path, samples: int = 50, days: int = 250) -> None:
    whole, short = NextDays.of(scratch), NextDays.of(scratch, tenors=[60])
    spreads = dict(zip(TENORS, true_spreads(START), strict=True))
    stated = NextDays.of(scratch, tenors=[60], cds={"shape": spreads[12] / spreads[60]})
    print(f"The true shape is {spreads[12] / spreads[60]:.2f}.")
    cases = {
        "linked": (whole, {}),
        "not linked": (whole, {"linked": False}),
        "linked, five years alone, true shape": (stated, {}),
        "not linked, five years alone, true shape": (stated, {"linked": False}),
        "linked, five years alone, the table's shape": (short, {}),
        "not linked, five years alone, the table's shape": (short, {"linked": False}),
        "linked, mids off by half of a half spread": (whole, {"option_noise": 0.5}),
        "linked, 1% noise in each CDS quote": (whole, {"cds_noise": 0.01 * np.sqrt(2)}),
    }
    for name, (market, changes) in cases.items():
        found = pd.DataFrame(
            put_slope(market.observations(days, seed, **changes), 1, 0.95)
            for seed in range(samples)
        )
        print(
            f"{name}: mean slope {found.slope.mean():.2f}, "
            f"half width {(found.high - found.slope).mean():.2f}, "
            f"rejects 0 in {(found.p_value_unlinked < 0.05).mean():.0%}, "
            f"rejects 1 in {(found.p_value_model < 0.05).mean():.0%}",
            flush=True,
        )
