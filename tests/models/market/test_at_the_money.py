from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.at_the_money import nearest_forward
from jtdvol.models.market.curves import Market


def test_each_expiry_gives_the_strike_nearest_its_forward():
    quotes = VolQuotes([100, 120, 100, 120, 90], [2, 2, 0.1, 0.1, 0.1], [0.3] * 5)
    assert nearest_forward(Observations(Market.flat(100, 0.1), quotes)).tolist() == [2, 1]
