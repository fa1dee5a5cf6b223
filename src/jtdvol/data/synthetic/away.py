"""A market that is home ground for neither method.

Its σ(S, t) and f(t) belong to no fitted family. Spreads move with the stock through the true p, and
with shocks to the level of f. Their quotes lag and are noisy. Options are American, dividends are
cash, and volatility has a bump at the next earnings date.
"""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from jtdvol.config.synthetic import SyntheticSettings
from jtdvol.data.synthetic.calendar import last_trading_days, trading_days
from jtdvol.data.synthetic.market import RATE_DAYS, RECOVERY, TENORS, generator, zero_rates
from jtdvol.models.arrays import Array
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.solvers.cash_dividends import CashDividendStock
from jtdvol.models.solvers.tree import american_implied_vol

# A name's first price, volatility, hazard at that price, and quarterly dividend. Names alternate.
PROFILES = ((40.0, 0.34, 0.05, 0.30), (80.0, 0.22, 0.01, 0.45))
QUARTER = 91
FIRST_EX_DATE, FIRST_EARNINGS = np.datetime64("2004-08-10"), np.datetime64("2004-10-27")
STRIKES_PER_EXPIRY, TICK = 32, 0.01
# The part of a credit shock that is left after a day: a half-life of about a year.
CREDIT_MEMORY = 0.997


@dataclass(frozen=True)
class AwayDay:
    """All that fixes one day's truth. truth.json holds these fields."""

    ticker: str
    date: str
    close: float
    p: float
    first_price: float
    vol: float
    first_hazard: float
    dividend: float
    credit: float = 1.0
    """The credit shocks so far, as a multiple of f."""

    def local_vol(self, spot: Array, t: Array) -> Array:
        earnings = int((FIRST_EARNINGS - np.datetime64(self.date)).astype(int)) % QUARTER
        bump = 1 + 0.5 * np.exp(-0.5 * ((365 * t - earnings) / 4) ** 2)
        skew = 0.8 + 0.7 / (1 + (spot / (0.75 * self.first_price)) ** 3)
        return self.vol * skew * (1 + 0.1 * np.sin(2 * np.minimum(t, 2.5))) * bump

    def hazard(self, spot: Array | float, t: Array) -> Array:
        """f(t) S^p."""
        hump = 1 + 0.8 * t * np.exp(-t / 2.5)
        return self.credit * self.first_hazard * hump * (spot / self.first_price) ** self.p


def true_days(ticker: str, settings: SyntheticSettings, seed: int) -> list[AwayDay]:
    """The stock follows its own local volatility, and happens not to default."""
    profile = PROFILES[(int(ticker[1:]) - 1) % len(PROFILES)]
    dates, random = trading_days()[: settings.away_days], generator(seed, ticker)
    credits = credit_path(len(dates), settings.away_credit_shocks, generator(seed, f"{ticker} f"))
    close, p, found = profile[0], settings.away_p, []
    for date, following, credit in zip(dates, [*dates[1:], dates[-1]], credits, strict=True):
        found.append(day := AwayDay(ticker, str(date), round(close, 2), p, *profile, credit))
        deviation = float(day.local_vol(np.array(close), np.zeros(()))) / np.sqrt(252)
        close *= np.exp(deviation * random.standard_normal() - deviation**2 / 2)
        close -= day.dividend * (_ex_dates(date)[0] <= following)
    return found


def credit_path(days: int, size: float, random: np.random.Generator) -> Array:
    """Each day's multiple of f, after daily shocks of `size` to its log."""
    return np.exp(lfilter([size], [1, -CREDIT_MEMORY], random.standard_normal(days)))


def as_quoted(spreads: Array, lag: float, noise: float, random: np.random.Generator) -> Array:
    """True spreads, a row for each day, as quotes that leave the part `lag` of each gap open."""
    logs = np.log(spreads / spreads[0])
    felt = lfilter([1 - lag], [1, -lag], logs, axis=0)
    return spreads[0] * np.exp(felt + noise * random.standard_normal(spreads.shape))


def quote_tables(
    truth: list[AwayDay], settings: SyntheticSettings, seed: int
) -> dict[str, pd.DataFrame]:
    """The plain layout's options, cds and spot tables, and the dividends."""
    zero = zero_rates(seed).rate.to_numpy().reshape(-1, len(RATE_DAYS))
    options, spreads = [], []
    for day, rates in zip(truth, zero, strict=False):
        date, curve = np.datetime64(day.date), Curve(RATE_DAYS / 365, rates)
        ex_times = (_ex_dates(date) - date).astype(float) / 365
        stock = CashDividendStock(
            day.close, curve, day.local_vol, day.hazard, ex_times, day.dividend
        )
        legs = CdsLegs.standard(dt.date.fromisoformat(day.date), list(TENORS.values()), curve)
        spreads.append(legs.par_spreads(stock.survival_curve(legs.maturities[-1]), RECOVERY))
        options.append(_option_quotes(day, stock, generator(seed, f"{day.ticker} {date}")))
    dates = np.array([day.date for day in truth], "datetime64[D]")
    paid = _ex_dates(dates[0] - QUARTER)
    random = generator(seed, f"{truth[0].ticker} CDS")
    quoted = as_quoted(np.array(spreads), settings.away_cds_lag, settings.away_cds_noise, random)
    cds = {"date": dates.repeat(len(TENORS)), "tenor": [*TENORS] * len(dates)}
    tables = {
        "options": pd.concat(options).assign(exercise="american"),
        "cds": pd.DataFrame(cds).assign(
            spread_bp=(1e4 * quoted.ravel()).round(2), recovery=RECOVERY
        ),
        "spot": pd.DataFrame({"date": dates, "close": [day.close for day in truth]}),
        "dividends": pd.DataFrame(
            {"ex_date": paid[paid < dates[-1] + QUARTER], "amount": truth[0].dividend}
        ),
    }
    return {name: frame.assign(ticker=truth[0].ticker) for name, frame in tables.items()}


def _ex_dates(date: np.datetime64) -> np.ndarray:
    """Those after `date`, for longer than any CDS runs."""
    past = (date - FIRST_EX_DATE).astype(int) // QUARTER
    return FIRST_EX_DATE + QUARTER * (past + np.arange(1, 44))


def _expiries(date: np.datetime64) -> np.ndarray:
    """The standard cycle, and the next five Fridays on which the exchange is open."""
    weekly = np.busday_offset(date + 1, np.arange(5), "forward", weekmask="Fri")
    return np.union1d(last_trading_days(date), weekly[np.isin(weekly, trading_days())])


def _option_quotes(
    day: AwayDay, stock: CashDividendStock, random: np.random.Generator
) -> pd.DataFrame:
    """The true price lies within each spread. The vendor's volatility is the mid's, by a tree."""
    date = np.datetime64(day.date)
    expiries = _expiries(date)
    years = (expiries - date).astype(float)[:, None] / 365
    reach = (day.vol + 2 * day.first_hazard) * np.sqrt(years) * day.close
    listed = np.array([0.1, 0.25, 0.5, 1.0, 2.0, 2.5, 5.0])
    wanted = np.minimum(5 * reach, 1.4 * day.close) / STRIKES_PER_EXPIRY
    spacing = listed[np.abs(np.log(wanted / listed)).argmin(1)][:, None]
    middle = np.maximum(np.round(day.close / spacing), STRIKES_PER_EXPIRY // 2 + 1)
    ladder = spacing * (middle + np.arange(STRIKES_PER_EXPIRY) - STRIKES_PER_EXPIRY // 2)
    call, strike, t, expiry = (
        column.ravel()
        for column in np.broadcast_arrays([[[True]], [[False]]], ladder, years, expiries[:, None])
    )
    value = stock.american(strike, t, call)
    half_spread = 0.015 + 0.012 * value
    centre = value + 0.7 * half_spread * random.uniform(-1, 1, len(value))
    bid = np.maximum(np.floor((centre - half_spread) / TICK), 0) * TICK
    ask = np.ceil((centre + half_spread) / TICK) * TICK
    # The vendor takes each dividend as the same fraction of the price.
    paid = -np.log1p(-day.dividend / day.close) * stock.ex_times.searchsorted(years[:, 0], "right")
    market = Market(day.close, stock.rates, Curve(years[:, 0], paid / years[:, 0], stepwise=True))
    return pd.DataFrame(
        {
            "date": date,
            "expiry": expiry,
            "strike": strike.round(2),
            "type": np.where(call, "call", "put"),
            "implied_vol": american_implied_vol(market, strike, t, (bid + ask) / 2, call).round(6),
            "bid": bid.round(2),
            "ask": ask.round(2),
            "volume": random.poisson(100, len(value)),
            "open_interest": random.poisson(3000, len(value)),
        }
    )
