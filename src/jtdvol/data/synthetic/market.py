"""Quotes from Weibull and VGSSD parameters that drift as Tables 1 to 3 suggest."""

import zlib
from typing import NamedTuple

import numpy as np
import pandas as pd

from jtdvol.data.synthetic.calendar import last_trading_days, trading_days
from jtdvol.models.arrays import Array
from jtdvol.models.market.black import black_price, implied_vol
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Curve, Market
from jtdvol.models.market.survival import Weibull
from jtdvol.models.paper.recovery import Recovery
from jtdvol.models.paper.vgssd import VGSSD


class Profile(NamedTuple):
    """A typical price, the annual dividend, and each parameter's mean and standard deviation."""

    price: float
    dividend: float
    c: tuple[float, float]
    a: tuple[float, float]
    sigma: tuple[float, float]
    nu: tuple[float, float]
    theta: tuple[float, float]
    gamma: tuple[float, float]


GM = Profile(
    30, 1.2, (8.28, 3.04), (1.26, 0.2), (0.28, 0.07), (0.35, 0.38), (-0.36, 0.36), (0.36, 0.1)
)
FORD = Profile(
    9, 0.22, (8.58, 3.07), (1.29, 0.16), (0.28, 0.08), (0.32, 0.36), (-0.17, 0.29), (0.41, 0.07)
)
TENORS = {"6M": 6, "1Y": 12, "2Y": 24, "3Y": 36, "4Y": 48, "5Y": 60, "7Y": 84, "10Y": 120}
RATE_DAYS = np.array([7, 30, 91, 182, 365, 730, 1825, 3650])
RECOVERY = 0.4
STRIKES_PER_EXPIRY = 9
TICK = 0.05
# Relative noise in an implied volatility and in a CDS spread.
VOL_NOISE, CDS_NOISE = 0.01, 0.01
# Each strikes one day in 200.
MISHAPS = ("no CDS", "no options", "no close", "one expiry", "CDS spike")


def zero_rates(seed: int) -> pd.DataFrame:
    """Short rates climb from 2% to 5% and flatten the curve, as they did in those years."""
    dates, random = trading_days(), generator(seed, "rates")
    short = np.minimum(0.02 + 0.032 * np.arange(len(dates)) / 440, 0.052)
    long = 0.048 + 0.003 * _factor(random, len(dates))
    rates = long[:, None] + (short - long)[:, None] * np.exp(-RATE_DAYS / 900)
    return pd.DataFrame(
        {
            "date": dates.repeat(len(RATE_DAYS)),
            "days": np.tile(RATE_DAYS, len(dates)),
            "rate": rates.ravel().round(6),
        }
    )


def true_parameters(ticker: str, seed: int) -> pd.DataFrame:
    """One row per trading day. Credit worsens, and volatility rises, as the stock falls."""
    like_ford = ticker == "F" or (ticker[1:].isdigit() and int(ticker[1:]) % 2 == 0)
    profile, dates = FORD if like_ford else GM, trading_days()
    random = generator(seed, ticker)
    stock = _factor(random, len(dates))

    def driver(common: Array, correlation: float) -> Array:
        own = np.sqrt(1 - correlation**2) * _factor(random, len(dates))
        return _standard(correlation * common + own)

    def lognormal(moments: tuple[float, float], factor: Array) -> Array:
        spread = np.sqrt(np.log1p((moments[1] / moments[0]) ** 2))
        return moments[0] * np.exp(spread * factor - spread**2 / 2)

    credit, kurtosis = driver(stock, 0.85), driver(stock, -0.2)
    close = (profile.price * np.exp(0.2 * stock)).round(2)
    sigma, nu = lognormal(profile.sigma, driver(stock, -0.5)), lognormal(profile.nu, kurtosis)
    theta = profile.theta[0] + profile.theta[1] * driver(kurtosis, 0.6)
    gamma = lognormal(profile.gamma, driver(stock, 0.4))
    # Fat tails and a strong skew cannot meet, or E[S^p] or the forward would be infinite.
    for z in (-1.5, 2.5**gamma):
        nu = nu / np.hypot(1, nu * np.maximum(theta * z + sigma**2 * z**2 / 2, 0) / 0.7)
    chances = [0.005] * len(MISHAPS)
    return pd.DataFrame(
        {
            "date": dates,
            "ticker": ticker,
            "close": close,
            "dividend_yield": (profile.dividend / close).round(6),
            "c": lognormal(profile.c, credit),
            "a": lognormal(profile.a, driver(credit, 0.8)),
            "sigma": sigma,
            "nu": nu,
            "theta": theta,
            "gamma": gamma,
            "mishap": random.choice(["", *MISHAPS], len(dates), p=[1 - sum(chances), *chances]),
        }
    )


def quote_tables(truth: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    """The plain layout's options, cds and spot tables for rows of `true_parameters`."""
    ticker = truth.ticker.iloc[0]
    rates = zero_rates(seed).rate.to_numpy().reshape(-1, len(RATE_DAYS))
    dates = truth.date.to_numpy().astype("datetime64[D]")
    options, spreads = [], []
    for date, row, day in zip(
        dates, np.searchsorted(trading_days(), dates), truth.itertuples(), strict=True
    ):
        random = generator(seed, f"{ticker} {date}")
        curve = Curve(RATE_DAYS / 365, rates[row])
        law = VGSSD(day.sigma, day.nu, day.theta, day.gamma, tolerance=1e-8)
        market = Market(day.close, curve, Curve.flat(day.dividend_yield))
        model = Recovery(market, Weibull(day.c, day.a), law)
        legs = CdsLegs.standard(date.item(), list(TENORS.values()), curve)
        noise = np.exp(CDS_NOISE * random.standard_normal(len(TENORS)))
        spike = 3 if day.mishap == "CDS spike" else 1
        spreads.append(1e4 * spike * noise * legs.par_spreads(model.curve.survival, RECOVERY))
        if day.mishap != "no options":
            expiries = last_trading_days(date)[2:3] if day.mishap == "one expiry" else None
            options.append(_option_quotes(model, date, expiries, random))
    cds = pd.DataFrame(
        {
            "date": dates.repeat(len(TENORS)),
            "ticker": ticker,
            "tenor": list(TENORS) * len(dates),
            "spread_bp": np.concatenate(spreads).round(2),
            "recovery": RECOVERY,
        }
    )
    chain = {name: np.concatenate([day[name] for day in options]) for name in options[0]}
    return {
        "options": pd.DataFrame(chain).assign(ticker=ticker, exercise="european"),
        "cds": cds[(truth.mishap != "no CDS").to_numpy().repeat(len(TENORS))],
        "spot": truth.loc[
            truth.mishap != "no close", ["date", "ticker", "close", "dividend_yield"]
        ],
    }


def _option_quotes(
    model: Recovery, date: np.datetime64, fridays: np.ndarray | None, random: np.random.Generator
) -> dict[str, np.ndarray]:
    """Calls and puts at listed strikes. The quoted volatility is that of the rounded mid."""
    market = model.market
    fridays = last_trading_days(date) if fridays is None else fridays
    t = (fridays - date).astype(float)[:, None] / 365
    listed = np.array([0.5, 1.0, 2.5, 5.0])
    wanted = market.spot * 0.13 * t**0.35
    spacing = listed[np.abs(np.log(wanted / listed)).argmin(1)][:, None]
    middle = np.maximum(np.round(market.spot / spacing), STRIKES_PER_EXPIRY // 2 + 1)
    strike = spacing * (middle + np.arange(STRIKES_PER_EXPIRY) - STRIKES_PER_EXPIRY // 2)
    # A price too small to have a volatility is quoted at no bid.
    vol = np.nan_to_num(implied_vol(market, strike, t, model.call(strike, t)), nan=0.01)
    call = np.array([True, False])[:, None, None]
    vol = vol * np.exp(VOL_NOISE * random.standard_normal((2, *strike.shape)))
    value = black_price(market, strike, t, vol, call)
    half_spread = 0.02 + 0.015 * value
    bid = np.maximum(np.floor((value - half_spread) / TICK), 0) * TICK
    ask = np.ceil((value + half_spread) / TICK) * TICK
    activity = np.exp(-np.abs(np.log(strike / market.spot)) / 0.15) / (1 + 2 * t)
    columns = {
        "date": date,
        "expiry": fridays[:, None] + 1,  # listed expiries were dated on the Saturday
        "strike": strike,
        "type": np.where(call, "call", "put"),
        "implied_vol": implied_vol(market, strike, t, (bid + ask) / 2, call).round(6),
        "bid": bid.round(2),
        "ask": ask.round(2),
        "volume": random.poisson(300 * activity, vol.shape),
        "open_interest": random.poisson(9000 * np.sqrt(activity), vol.shape),
    }
    return {name: np.broadcast_to(column, vol.shape).ravel() for name, column in columns.items()}


def generator(seed: int, name: str) -> np.random.Generator:
    """A stream of its own for each name, so that adding a ticker changes no other."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def _factor(random: np.random.Generator, days: int) -> Array:
    """An AR(1) path with a half-life of about two months."""
    path = random.standard_normal(days)
    for n in range(1, days):
        path[n] = 0.985 * path[n - 1] + np.sqrt(1 - 0.985**2) * path[n]
    return _standard(path)


def _standard(path: Array) -> Array:
    return (path - path.mean()) / path.std()
