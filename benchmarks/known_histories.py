"""Three years of a stock whose p and f are known, as a raw folder.

CDS quotes are daily, lag and are noisy, and f has shocks of its own. American options are quoted on
a few of the days. All prices come from a solver that no fit uses.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from known_markets import SMALL, TENORS, Known
from scipy.interpolate import RegularGridInterpolator
from scipy.signal import lfilter

from jtdvol import CdsLegs, Curve
from jtdvol.data.synthetic.away import CREDIT_MEMORY, as_quoted, credit_path
from jtdvol.studies.common import history

RATE, RECOVERY = 0.04, 0.4
LOG_SPOTS, LOG_CREDITS = np.linspace(-2.4, 2.4, 17), np.linspace(-1.5, 1.5, 5)


class History(NamedTuple):
    p: float
    rise: float = 1.0
    """f(1) over f(0.05)."""
    hazard: float = 0.05
    vol: float = 0.3
    lag: float = 0.5
    noise: float = 0.01
    shocks: float = 0.01
    leverage: float = 0.0
    """The elasticity of f itself to the stock, which the model takes to be zero."""
    premium: float = 0.0
    """The share of each tenor's mean spread that is a fixed premium, and not for default."""
    later_p: float | None = None
    """The value that p takes from the fraction `change_at` of the days on."""
    change_at: float = 0.5
    market_shocks: float = 0.0
    """The daily size of shocks to f that all firms of one `market_seed` share.

    Their correlation with the market's return is -0.7, and that return makes up 36% of the variance
    of each stock's.
    """
    market_seed: int = 0

    def market(self, days):
        """The market's daily returns in standard deviations, and its multiple of every firm's f."""
        returns, other = np.random.default_rng([self.market_seed, 1]).standard_normal((2, days - 1))
        shocks = np.append(0, -0.7 * returns + np.sqrt(1 - 0.7**2) * other)
        return returns, np.exp(lfilter([self.market_shocks], [1, -CREDIT_MEMORY], shocks))

    def known(self, close=100.0, credit=1.0):
        """The market on a day with that close, rescaled to a spot of 100."""

        def local_vol(spot, t):
            skew = 0.85 + 0.5 / (1 + (spot * close / 7500) ** 3)
            return self.vol * skew * (1 + 0.1 * np.sin(2 * np.minimum(t, 2.5)))

        def hazard_scale(t):
            ramp = (np.exp(-0.05 / 2) - np.exp(-t / 2)) / (np.exp(-0.05 / 2) - np.exp(-1 / 2))
            return self.hazard * credit * (close / 100**2) ** self.p * self.rise**ramp

        return Known(local_vol, hazard_scale, RATE, 0.0, self.p)

    def tables(self, ticker, seed, days=756, option_days=36, listed=False):
        """The plain layout's tables. `listed` options keep their strikes and expiries each day."""
        random, dates = np.random.default_rng(seed), pd.bdate_range("2005-01-03", periods=days)
        closes, shocks = [100.0], random.standard_normal(days - 1)
        market_returns, market_credit = self.market(days)
        if self.market_shocks:
            shocks = 0.6 * market_returns + 0.8 * shocks
        for shock in shocks:
            deviation = self.known().local_vol(closes[-1], 0.0) / np.sqrt(252)
            closes.append(closes[-1] * np.exp(deviation * shock))
        closes = np.array(closes).round(2)
        credits = credit_path(days, self.shocks, random) * (closes / 100) ** self.leverage
        credits *= market_credit
        spreads, states = self._spreads(dates, closes, credits), [self] * days
        if self.later_p is not None:
            later, first = self._replace(p=self.later_p), int(self.change_at * days)
            spreads[first:] = later._spreads(dates[first:], closes[first:], credits[first:])
            states[first:] = [later] * (days - first)
        spreads += spreads.mean(0) * self.premium / (1 - self.premium)
        quoted = 1e4 * as_quoted(spreads, self.lag, self.noise, random)
        cds = pd.DataFrame(
            {"date": dates.repeat(len(TENORS)), "tenor": [f"{m}M" for m in TENORS] * days}
        )
        chosen = ((np.arange(option_days) + 0.5) * days / option_days).astype(int)
        quote = History.listed_options if listed else History._options
        options = [quote(states[i], dates[i], closes[i], credits[i], [seed, i]) for i in chosen]
        tables = {
            "options": pd.concat(options),
            "cds": cds.assign(spread_bp=quoted.ravel().round(2), recovery=RECOVERY),
            "spot": pd.DataFrame({"date": dates, "close": closes, "dividend_yield": 0.0}),
        }
        rates = pd.DataFrame({"date": dates, "days": 365, "rate": RATE})
        return {name: table.assign(ticker=ticker) for name, table in tables.items()} | {
            "rates": rates
        }

    def _spreads(self, dates, closes, credits):
        by_state = _log_hazards(History(self.p, self.rise, self.hazard, self.vol))
        hazards = np.exp(by_state(np.log([closes / 100, credits]).T))
        return np.array(
            [
                _legs(date.date()).par_spreads(
                    lambda t, row=row: np.exp(-t * np.interp(t, TIMES, row)), RECOVERY
                )
                for date, row in zip(dates, hazards, strict=True)
            ]
        )

    def listed_options(self, date, close, credit, seed):
        expiries = pd.to_datetime(["2005-02-18", "2005-06-17", "2006-01-20"])
        contracts = [expiries, np.arange(30.0, 151, 7.5), ["put", "call"]]
        rows = pd.MultiIndex.from_product(contracts).to_frame(False, ["expiry", "strike", "type"])
        t, call = (rows.expiry - date).dt.days.to_numpy() / 365, (rows.type == "call").to_numpy()
        stock = self.known(close, credit).stock(300, 120)
        price = stock.american(rows.strike.to_numpy() * 100 / close, t, call) * close / 100
        half = 0.025 + 0.012 * price
        mid = price + half * np.random.default_rng(seed).uniform(-0.1, 0.1, len(price))
        return rows.assign(date=date, bid=np.maximum(mid - half, 0), ask=mid + half)

    def _options(self, date, close, credit, seed):
        chain = next(self.known(close, credit).chains(SMALL, [seed], nodes=300, steps=120))
        prices = {
            name: (getattr(chain, name) * close / 100).round(4) for name in ("strike", "bid", "ask")
        }
        expiry = date + pd.to_timedelta(np.round(365 * chain.maturity), "D")
        kind = np.where(chain.call, "call", "put")
        return pd.DataFrame({"date": date, "expiry": expiry, "type": kind, **prices})


def as_series(tables):
    """`History.tables`, as the estimate of p reads a name's past."""
    days = tables["spot"].date.to_numpy().astype("datetime64[D]").astype(int)
    close, none = tables["spot"].close.to_numpy(), np.zeros(len(days), bool)
    spreads = np.log(tables["cds"].spread_bp.to_numpy().reshape(len(days), -1) / 1e4)
    path = history.price_path(days, close, days[1:], np.diff(np.log(close)), history.ANY_SPLIT)
    return history.History(days, close, path, spreads, none.astype(int), none, none)


TIMES = np.linspace(0.03, 3.3, 110) ** 2


@cache
def _legs(date):
    return CdsLegs.standard(date, TENORS, Curve.flat(RATE))


@cache
def _log_hazards(market):
    """The mean hazard up to each of `TIMES`, by the close and the credit shocks, all in logs."""

    def mean_hazard(x, y):
        alive = market.known(100 * np.exp(x), np.exp(y)).stock(300, 160).survival_curve(11.0)(TIMES)
        return np.log(-np.log(np.clip(alive, 1e-12, 1 - 1e-15)) / TIMES)

    table = [[mean_hazard(x, y) for y in LOG_CREDITS] for x in LOG_SPOTS]
    return RegularGridInterpolator((LOG_SPOTS, LOG_CREDITS), table, "cubic")
