"""Zhou's GM option quotes of 8 November 2005, with the times to expiry that the thesis prints."""

import datetime as dt
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from jtdvol.io.files import project_root
from jtdvol.models.arrays import Array
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.models.market.black import black_price
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Curve, Market
from jtdvol.studies.companions.zhou_outputs import TENOR_MONTHS

SOURCE = "GM, 8 November 2005. Quotes: Zhou (2010), Appendix C."
DATE = dt.date(2005, 11, 8)
STRIKES = np.arange(10, 40.1, 2.5)
"""The 13 strikes of the thesis's code."""


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(project_root() / "data/published/zhou" / f"{name}.csv")


@dataclass(frozen=True, eq=False)
class Thesis:
    """The thesis's inputs. `debt` is per share, and `recovery` is the mean recovery rate."""

    observed: Observations
    expiries: Array
    debt: float
    recovery: float

    @classmethod
    def read(cls) -> Self:
        quotes, inputs = published("appendix-c"), published("inputs").iloc[0]
        by_expiry = quotes.groupby("time").rate.first()
        rates = Curve(by_expiry.index, by_expiry)
        market = Market(inputs.spot, rates, Curve.flat(inputs.dividend_yield))
        observed = Observations(market, VolQuotes(quotes.strike, quotes.time, quotes.implied_vol))
        return cls(observed, rates.times, inputs.debt_per_share, inputs.recovery)

    @property
    def barrier(self) -> float:
        return self.recovery * self.debt

    @property
    def legs(self) -> CdsLegs:
        """Section 2.3's contracts, which pay a continuous premium."""
        return CdsLegs.standard(DATE, TENOR_MONTHS, self.observed.market.rates, "continuous")

    def filled_vols(self, degree: int) -> Array:
        """Interpolate each expiry's implied volatilities to `STRIKES`, as section 3.1 does.

        The thesis gives no formula for its linear and second-order estimates, so we pass a spline
        of that `degree` through the quotes.
        """
        smiles = (self.observed.options.where(self.expires_at(expiry)) for expiry in self.expiries)
        return np.array([make_interp_spline(s.strike, s.vol, degree)(STRIKES) for s in smiles])

    def filled_puts(self) -> Array:
        market, vols = self.observed.market, self.filled_vols(1)
        return black_price(market, STRIKES, self.expiries[:, None], vols, call=False)

    def expires_at(self, expiry: float) -> np.ndarray:
        return self.observed.options.maturity == expiry
