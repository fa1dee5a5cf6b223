"""What every credit-equity model offers, and the quotes that it is calibrated to."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, Mask, ModelError, positive
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Market, call_less_put


@dataclass(frozen=True, eq=False)
class VolQuotes:
    """Black-Scholes volatilities of European options on the defaultable stock.

    Three vectors of one length: `strike` in the spot's currency, `maturity` in years, and `vol` as
    a decimal. Raises `ModelError` unless all are positive.
    """

    strike: Array
    maturity: Array
    vol: Array

    def __post_init__(self) -> None:
        for name in ("strike", "maturity", "vol"):
            object.__setattr__(self, name, positive(name, getattr(self, name)))
        if self.vol.ndim != 1 or not self.strike.shape == self.maturity.shape == self.vol.shape:
            raise ModelError("strike, maturity and vol must be vectors of one length")

    def __len__(self) -> int:
        return len(self.vol)

    def where(self, keep: Mask) -> Self:
        """The quotes for which `keep` is true."""
        return type(self)(self.strike[keep], self.maturity[keep], self.vol[keep])


@dataclass(frozen=True, eq=False)
class Observations:
    """One ticker-day. `returns` are the stock's daily log returns up to that day, if known."""

    market: Market
    options: VolQuotes
    cds: CdsQuotes | None = None
    returns: Array = field(default_factory=lambda: np.empty(0))


class CreditEquityModel(ABC):
    """European options and CDS from one model.

    Strikes and prices are in the currency of `market.spot`, and times are years. Array arguments
    broadcast against each other.
    """

    market: Market

    @classmethod
    @abstractmethod
    def calibrate(cls, observed: Observations) -> Self:
        """Fit the model to one day, or raise `ModelError` with the reason."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The numbers that calibration chooses, by name."""

    @abstractmethod
    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a call, which pays nothing after default."""

    @abstractmethod
    def survival(self, t: ArrayLike) -> Array:
        """The risk-neutral probability of no default by `t`."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user of this fit should know: a substitute input, a bound that binds."""
        return ()

    def put(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a put, which pays its strike after default."""
        return self.call(strike, maturity) - call_less_put(self.market, strike, maturity)

    def cds_spreads(self, legs: CdsLegs, recovery: float) -> Array:
        """The par spread of each contract in `legs`, as a decimal, at the given `recovery`."""
        return legs.par_spreads(self.survival, recovery)

    def implied_vol(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """Black-Scholes volatilities of the model's prices; NaN where a price admits none."""
        return implied_vol(self.market, strike, maturity, self.call(strike, maturity))
