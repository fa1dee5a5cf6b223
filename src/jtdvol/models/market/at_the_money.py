"""The quotes that count as at the money."""

import numpy as np

from jtdvol.models.interface import Observations


def nearest_forward(observed: Observations) -> np.ndarray:
    """For each expiry in order, the index of the quote whose strike is nearest the forward."""
    quotes = observed.options
    distance = np.abs(np.log(quotes.strike / observed.market.forward(quotes.maturity)))
    order = np.lexsort((quotes.strike, distance, quotes.maturity))
    return order[np.unique(quotes.maturity[order], return_index=True)[1]]
