from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol import Market, ModelError, OptionChain, black_price
from jtdvol.models.market.parity import Pairs
from jtdvol.models.solvers.tree import exercise_premium

# The stock costs 9% a year to borrow, which the day's dividends do not show.
TRUE, GIVEN = Market.flat(100, 0.05, 0.1), Market.flat(100, 0.05, 0.01)
EXPIRIES = np.array([0.25, 0.5, 1.0])
STRIKE, T, CALL = (x.ravel() for x in np.meshgrid(np.arange(80.0, 121, 5), EXPIRIES, [False, True]))


def chain(american=False):
    price = black_price(TRUE, STRIKE, T, 0.3, CALL)
    price += american * exercise_premium(TRUE, STRIKE, T, np.full(len(T), 0.3), CALL, steps=400)
    return OptionChain.of(STRIKE, T, CALL, american=american, bid=price - 0.05, ask=price + 0.05)


@pytest.mark.parametrize("american", [False, True])
def test_the_pairs_give_back_a_hidden_borrow_fee(american):
    found = Pairs.of(chain(american)).tree_forwards(GIVEN)
    assert_allclose(found.market.forward(EXPIRIES), TRUE.forward(EXPIRIES), rtol=2e-4)


def test_a_stale_pair_is_outvoted():
    quotes = chain()
    stale = 2.0 * (CALL & (STRIKE == 100))
    found = Pairs.of(replace(quotes, price=quotes.price + stale)).tree_forwards(GIVEN)
    assert_allclose(found.market.forward(EXPIRIES), TRUE.forward(EXPIRIES), rtol=1e-4)


def test_refining_leaves_out_pairs_just_beyond_their_spreads():
    quotes = chain()
    pairs = Pairs.of(replace(quotes, price=quotes.price + 0.18 * (CALL & (STRIKE == 100))))
    first = pairs.tree_forwards(GIVEN)
    found = pairs.refined(first, np.zeros(len(pairs.quotes)))
    assert np.abs(first.market.forward(EXPIRIES) - TRUE.forward(EXPIRIES)).min() > 0.003
    assert_allclose(found.market.forward(EXPIRIES), TRUE.forward(EXPIRIES), atol=1e-9)


def test_an_expiry_without_pairs_is_bridged_or_else_takes_the_days_dividends():
    found = Pairs.of(chain().where(CALL | (T == 0.5))).tree_forwards(GIVEN)
    assert [found.source(t) for t in EXPIRIES] == ["interpolated", "parity", "dividends"]
    assert found.market.forward(0.25) == pytest.approx(TRUE.forward(0.25))
    growth = found.market.forward(2) / found.market.forward(0.5)
    assert growth == pytest.approx(GIVEN.forward(2) / GIVEN.forward(0.5))


def test_too_few_or_scattered_pairs_support_no_forward():
    few = chain().where((STRIKE == 95) | (STRIKE == 100))
    noise = np.random.default_rng(0).lognormal(0, 0.4, len(T))
    scattered = OptionChain.of(STRIKE, T, CALL, american=False, price=chain().price * noise)
    for quotes in (few, scattered):
        assert Pairs.of(quotes).tree_forwards(GIVEN).market is GIVEN


@pytest.mark.parametrize(
    "quote", [{"bid": 2, "ask": 1}, {"bid": 1}, {"price": 0}, {"price": 1, "call": "put"}]
)
def test_a_chain_refuses_a_quote_that_it_cannot_read(quote):
    with pytest.raises(ModelError):
        OptionChain.of(100, 1, **{"call": True, "american": True, **quote})
