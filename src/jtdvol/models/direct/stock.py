"""The fitted dynamics in the stock's own currency."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, not_negative, positive
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.market.chain import OptionChain
from jtdvol.models.market.curves import Market, call_less_put
from jtdvol.models.paper.recovery import Surface
from jtdvol.models.solvers.killed.options import american_price, exercise_premium


@dataclass(frozen=True, eq=False)
class Stock:
    """Times are years, and array arguments broadcast against each other."""

    market: Market
    """With the forwards that the fit used."""
    dynamics: Dynamics

    @property
    def p(self) -> float:
        """The power of the stock price in the hazard f(t) S^p."""
        return self.dynamics.p

    def survival(self, t: ArrayLike) -> Array:
        """The chance of no default within `t` years."""
        return self.dynamics.curve.survival(t)

    def hazard_scale(self, t: ArrayLike) -> Array:
        """f(t). It scales with the spot to the power -p."""
        t = not_negative("time", t)
        return self.dynamics.g(t) / self.market.forward(t) ** self.p

    def local_vol(self, spot: ArrayLike, t: ArrayLike) -> Array:
        """σ(S, t), as a decimal."""
        t = not_negative("time", t)
        return self.dynamics.vol(np.log(positive("spot", spot) / self.market.forward(t)), t)

    def surface(self, strike: ArrayLike, t: ArrayLike) -> Surface:
        """Local volatility, Dupire's, and the share of variance that default takes.

        The last two are NaN at a strike where the stock has next to no chance of being.
        """
        strike, t = np.broadcast_arrays(positive("strike", strike), positive("maturity", t))
        vol = self.local_vol(strike, t)
        jump = self.dynamics.jump_variance(strike / self.market.forward(t), t)
        return Surface(vol, np.sqrt(vol**2 + jump), jump / (vol**2 + jump))

    def variance_share(self, t: ArrayLike) -> Array:
        """Default's share of the stock's expected squared returns over the next `t` years.

        Default is a return of -100%, so the share is (1 - V) / (1 - V + E[∫ σ² dt]), where V is the
        chance of surviving to `t` and the integral ends at default. It is a risk-neutral
        quantity. Unlike the local `default_share` of `surface`, it depends little on p.
        """
        t = positive("maturity", t)
        shares = [self.dynamics.variance_share(years) for years in t.ravel().tolist()]
        return np.reshape(shares, t.shape)

    def call(self, strike: ArrayLike, maturity: ArrayLike) -> Array:
        """The price of a European call, which pays nothing after default."""
        strike, t = np.broadcast_arrays(positive("strike", strike), positive("maturity", maturity))
        forward = self.market.forward(t)
        return self.market.discount(t) * forward * self.dynamics.call(strike / forward, t)

    def american(self, strike: ArrayLike, maturity: ArrayLike, call: ArrayLike) -> Array:
        """The price of an American call, or of a put where `call` is false.

        A put is exercised at default, and pays its strike then.
        """
        breaks = self.dynamics.vol.basis.expiries
        return american_price(self, self.local_vol, strike, maturity, call, breaks)

    def prices(self, quotes: OptionChain) -> Array:
        """The model's price for each of `quotes`, in its own style of exercise."""
        strike, t, own = quotes.strike, quotes.maturity, quotes.american
        prices, parity = np.empty(len(quotes)), call_less_put(self.market, strike, t)
        prices[~own] = self.call(strike[~own], t[~own]) - np.where(quotes.call, 0, parity)[~own]
        prices[own] = self.american(strike[own], t[own], quotes.call[own])
        return prices

    def premium(self, quotes: OptionChain) -> Array:
        """What early exercise is worth for each of `quotes`: nothing for a European one."""
        values, own = np.zeros(len(quotes)), quotes.where(quotes.american)
        contract = own.strike, own.maturity, own.call, self.dynamics.vol.basis.expiries
        values[quotes.american] = exercise_premium(self, self.local_vol, *contract)
        return values
