from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol.config.method import QuoteSettings
from jtdvol.models.market.black import black_price
from jtdvol.models.market.chain import OptionRows
from jtdvol.models.market.curves import Market
from jtdvol.models.market.quote_filters import select_quotes
from jtdvol.models.solvers.tree import exercise_premium

MARKET = Market.flat(50, 0.05, 0.01)
STRIKE, T = np.array([40.0, 45, 50, 55, 60]), np.ones(5)
CALL, NONE = STRIKE > 52, np.full(5, np.nan)
PRICE = black_price(MARKET, STRIKE, T, 0.3, CALL)
ROWS = OptionRows(T, STRIKE, CALL, CALL & False, np.full(5, 0.3), NONE, NONE, NONE, NONE, NONE)
PREMIUM = exercise_premium(MARKET, STRIKE, T, np.full(5, 0.3), CALL, steps=1000)


@pytest.mark.parametrize(
    "quoted",
    [
        {"implied_vol": ROWS.implied_vol, "american": CALL | True, "price": PRICE * 2},
        {"bid": PRICE - 0.1, "ask": PRICE + 0.1, "price": PRICE * 2},
        {"price": PRICE},
        {"price": PRICE + PREMIUM, "american": CALL | True},
    ],
    ids=["volatility first", "then the mid", "then the last price", "American"],
)
def test_every_way_of_quoting_gives_the_european_volatility(quoted):
    rows = replace(ROWS, **{"implied_vol": NONE, **quoted})
    chosen = select_quotes(rows, MARKET, QuoteSettings().limits)
    assert_allclose(chosen.quotes.vol, np.full(5, 0.3), atol=5e-4)
    assert chosen.used.all()


@pytest.mark.parametrize(
    ("reason", "first_row", "settings"),
    [
        ("expiry", {"maturity": 13 / 365}, {}),
        ("in_the_money", {"call": True}, {}),
        ("moneyness", {"strike": 20}, {}),
        ("no_bid", {"bid": 0, "ask": 1}, {}),
        ("spread", {"bid": 0.1, "ask": 1}, {}),
        ("spread", {"bid": 1.1, "ask": 1}, {}),
        ("liquidity", {"open_interest": 3}, {"min_open_interest": 10}),
        ("liquidity", {"implied_vol": np.nan, "price": 1, "volume": 0}, {}),
        ("no_vol", {"implied_vol": np.nan, "price": 45}, {}),
        ("no_vol", {"implied_vol": np.nan}, {}),
        ("price", {"implied_vol": 0.1}, {}),
        ("vol", {"implied_vol": 6}, {}),
        ("deviations", {}, {"max_deviations": 0.6}),
        ("arbitrage", {"implied_vol": 0.6}, {}),
    ],
)
def test_each_filter_counts_the_quote_that_it_drops(reason, first_row, settings):
    changed = {name: np.append(value, getattr(ROWS, name)[1:]) for name, value in first_row.items()}
    chosen = select_quotes(replace(ROWS, **changed), MARKET, QuoteSettings(**settings).limits)
    assert {name: n for name, n in chosen.counts.items() if n} == {
        f"dropped_{reason}": 1,
        "quotes_used": 4,
    }
    assert_allclose(chosen.quotes.strike, STRIKE[1:])
