from dataclasses import replace

import numpy as np
import pytest

from jtdvol import Market, OptionChain, black_price
from jtdvol.models.market.stale import stale_quotes

STRIKE, T, CALL = (x.ravel() for x in np.meshgrid(np.arange(80, 121, 2.5), [0.25, 0.5, 1], [0, 1]))
PRICE = black_price(Market.flat(100), STRIKE, T, 0.3, CALL)
CHAIN = OptionChain.of(STRIKE, T, CALL, american=True, bid=0.98 * PRICE, ask=1.02 * PRICE)


def test_a_chain_without_arbitrage_loses_nothing():
    assert not stale_quotes(CHAIN).any()


# At 1.15 the quote is still in order with its neighbours, and only butterflies show it.
@pytest.mark.parametrize("factor", [3, 1.15, 0.3])
@pytest.mark.parametrize("call", [0, 1])
def test_the_stale_quote_is_blamed_and_no_other(factor, call):
    stale = (STRIKE == 100) & (T == 0.5) & (call == CALL)
    moved = np.where(stale, factor, 1)
    chain = replace(CHAIN, bid=CHAIN.bid * moved, ask=CHAIN.ask * moved)
    assert (stale_quotes(chain) == stale).all()


def test_only_an_american_option_must_be_worth_more_for_being_longer():
    t = np.array([0.25, 0.5, 1])
    quotes = {"bid": [9, 5, 5], "ask": [9.1, 5.1, 5.1]}
    assert list(stale_quotes(OptionChain.of(100, t, False, american=True, **quotes))) == [1, 0, 0]
    assert not stale_quotes(OptionChain.of(100, t, False, american=False, **quotes)).any()
