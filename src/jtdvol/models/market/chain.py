"""One day's listed options, as they are quoted."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jtdvol.models.arrays import Array, Mask, ModelError, floats, positive
from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Market


@dataclass(frozen=True, eq=False)
class OptionChain:
    """Vectors of one length, with prices in the spot's currency. Build one with `of`."""

    strike: Array
    maturity: Array
    call: Mask
    american: Mask
    bid: Array
    """NaN where there is only a last price, as is `ask`."""
    ask: Array
    price: Array
    """The mid, or else the last price."""

    @classmethod
    def of(
        cls,
        strike: ArrayLike,
        maturity: ArrayLike,
        call: ArrayLike,
        *,
        american: ArrayLike,
        bid: ArrayLike = np.nan,
        ask: ArrayLike = np.nan,
        price: ArrayLike = np.nan,
    ) -> Self:
        """Quotes that each have a bid and an ask, or else a last `price`. Arguments broadcast.

        `maturity` is in years, and `call` and `american` are true or false.

        Raises:
            ModelError: A quote has no positive price, or its bid is above its ask.
        """
        kinds = [np.asarray(kind) for kind in (call, american)]
        if any(kind.dtype.kind not in "biu" for kind in kinds):
            raise ModelError("call and american must be true or false")
        strike, maturity, call, american, bid, ask, price = (
            np.ravel(column)
            for column in np.broadcast_arrays(
                positive("strike", strike),
                positive("maturity", maturity),
                *(kind.astype(bool) for kind in kinds),
                *map(floats, (bid, ask, price)),
            )
        )
        if ((bid > ask) | (bid < 0)).any():
            raise ModelError("a bid must lie between zero and its ask")
        two_sided = np.isfinite(bid + ask)
        bid, ask = np.where(two_sided, [bid, ask], np.nan)
        price = positive("each mid or last price", np.where(two_sided, (bid + ask) / 2, price))
        return cls(strike, maturity, call, american, bid, ask, price)

    def __len__(self) -> int:
        return len(self.strike)

    @property
    def half_spread(self) -> Array:
        """Half of ask less bid, or NaN."""
        return (self.ask - self.bid) / 2

    def where(self, keep: Mask | NDArray[np.intp]) -> Self:
        """The quotes for which `keep` is true, or those at the places that it lists."""
        return type(self)(*(getattr(self, field.name)[keep] for field in fields(self)))

    def joined(self, other: Self) -> Self:
        """These quotes, and then those of `other`."""
        return type(self)(*(np.append(a, vars(other)[name]) for name, a in vars(self).items()))

    def black_price(self, market: Market, vol: Array) -> Array:
        """The price of each as a European option with the Black-Scholes volatility `vol`."""
        return black_price(market, self.strike, self.maturity, vol, self.call)

    def european(self, premium: Array) -> Self:
        """The European options that these are worth, less each one's `premium`."""
        bid, ask, price = self.bid - premium, self.ask - premium, self.price - premium
        return replace(self, american=np.zeros_like(self.call), bid=bid, ask=ask, price=price)

    def inside_spread(self, prices: Array) -> float:
        """The share of two-sided quotes whose entry in `prices` is within bid and ask, or NaN."""
        inside = (self.bid <= prices) & (prices <= self.ask)
        quoted = np.isfinite(self.bid)
        return float(inside[quoted].mean()) if quoted.any() else np.nan


@dataclass(frozen=True, eq=False)
class OptionRows:
    """Option quotes as a vendor gives them. NaN marks a value not given."""

    maturity: Array
    """Years to the last trading day, Actual/365."""
    strike: Array
    call: Mask
    american: Mask
    implied_vol: Array
    bid: Array
    ask: Array
    price: Array
    volume: Array
    open_interest: Array

    def __len__(self) -> int:
        return len(self.strike)

    @classmethod
    def of(cls, chain: OptionChain) -> Self:
        """The quotes of `chain`, which have no volatility, volume or open interest."""
        unknown = np.full(len(chain), np.nan)
        return cls(implied_vol=unknown, volume=unknown, open_interest=unknown, **vars(chain))
