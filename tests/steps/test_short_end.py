import numpy as np
from jtdvol.steps.short_end import short_end
from known_markets import MARKETS

from jtdvol import CarrMadanDirect, OptionChain, option_prices
from jtdvol.config.method import GridSettings
from jtdvol.engine.outcome import Stopped


def test_tight_quotes_on_deep_puts_narrow_the_short_end_where_quotes_near_the_money_do_not():
    known = MARKETS["600 bp"]
    cds = known.cds()

    def reached(lowest, half_spread):
        strike, t = (x.ravel() for x in np.meshgrid(np.linspace(lowest, 110, 12), [0.05, 0.25, 1]))
        call = strike >= known.market.forward(t)
        price = option_prices(
            known.market, known.local_vol, known.hazard_scale, -1.5, strike, t, call
        ).european
        price += half_spread * np.random.default_rng(0).uniform(-0.8, 0.8, len(t))
        chain = OptionChain.of(
            strike, t, call, american=False, bid=price - half_spread, ask=price + half_spread
        )
        model = CarrMadanDirect.from_chain(known.market, chain, cds)
        found = (short_end(model, chain, cds, multiple, GridSettings()) for multiple in (0.5, 2))
        return [1 if isinstance(other, Stopped) else other.multiple for other in found]

    assert reached(92, 0.1) == [0.5, 2]
    low, high = reached(65, 0.01)
    assert 0.8 < low <= 1 <= high < 1.5
