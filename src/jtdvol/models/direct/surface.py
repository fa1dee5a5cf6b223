"""The form of the fitted local volatility, and what is expected of it before any quote is seen.

With x = log(S / F(t)), log σ is a sum of products of a function of x and a function of t:

    a constant, and a multiple of x            CEV
    level:  cosines in √t                      a smooth term structure
    smile:  polynomials in tanh(x / width(t))  a smile that widens with √t
    drift:  their products                     a smile whose shape changes smoothly
    strike: polynomials in tanh(x / width)     a smile that keeps its width
    jump:   a constant between two expiries    earnings dates
    twist:  the first polynomials, likewise    the smile about such a date

Coefficients are independent and normal, and shrink as their function grows more wiggly. Each named
group has a size of its own, which the day's quotes choose.

Far from the forward no quote fixes σ, and a `Tail` says what it is there.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray

from jtdvol.models.arrays import Array
from jtdvol.models.solvers.killed.kernels import chebyshev_sums

VOL_RANGE = (0.005, 20.0)
GROUPS = ("cev", "level", "smile", "drift", "strike", "jump", "twist")
SMILES, STRIKES, COSINES, TWISTS = 12, 6, 7, 4
# The smile's width, in standard deviations, and the time at which it stops narrowing.
WIDTH, EARLIEST = 3.0, 0.02
# σ is flat above this multiple of the forward. Below the other it falls to zero with the price,
# so that no result hangs on where a solver's mesh ends.
HIGHEST, DORMANT = 5.0, 0.003


@dataclass(frozen=True)
class Tail:
    """Below `edge` times the forward, σ goes on from its value there as the price to `power`."""

    edge: float = 0.3
    power: float = 0.0

    def inner(self, x: Array) -> Array:
        """The nearest x at which σ is fitted."""
        return np.clip(x, np.log(self.edge), np.log(HIGHEST))

    def factor(self, x: Array) -> Array:
        """σ at `x`, over σ at `inner(x)`."""
        awake = np.maximum(x, np.log(DORMANT))
        return np.exp(self.power * np.minimum(awake - np.log(self.edge), 0) + x - awake)


class Terms(NamedTuple):
    """For each coefficient: its function of x, its function of t, its group and its prior size."""

    space: NDArray[np.int64]
    time: NDArray[np.int64]
    group: NDArray[np.int64]
    size: Array


@dataclass(frozen=True, eq=False)
class Basis:
    vol: float
    """A typical volatility, which sets the widths. It is σ where all coefficients are zero."""
    expiries: Array

    @cached_property
    def terms(self) -> Terms:
        intervals = range(COSINES, COSINES + len(self.expiries))
        listed = [(0, 0, "cev", 2.0), (SMILES + STRIKES, 0, "cev", 1.0)]
        listed += [(0, k, "level", 1 / k**2) for k in range(1, COSINES)]
        listed += [(j, 0, "smile", 1 / j**2) for j in range(1, SMILES)]
        listed += [
            (j, k, "drift", 1 / (j * k) ** 2)
            for j in range(1, SMILES)
            for k in range(1, COSINES)
            if j + 1.5 * k <= 10
        ]
        listed += [(SMILES + j - 1, 0, "strike", 1 / j**2) for j in range(1, STRIKES + 1)]
        for k in intervals:
            listed += [(0, k, "jump", 1.0), *((j, k, "twist", 1 / j) for j in range(1, TWISTS + 1))]
        space, time, group, size = zip(*listed, strict=True)
        return Terms(*map(np.array, (space, time, [*map(GROUPS.index, group)], size)))

    def design(self, x: Array, t: Array) -> Array:
        """The derivatives of log σ in the coefficients, on a last axis. `x` and `t` broadcast."""
        smile, strike, cev = np.broadcast_arrays(*self._coordinates(x, t))
        space = [
            chebvander(smile, SMILES - 1),
            chebvander(strike, STRIKES)[..., 1:],
            cev[..., None],
        ]
        design = np.concatenate(space, axis=-1).take(self.terms.space, axis=-1)
        design *= self._time(t)[..., self.terms.time]
        return design

    def log_vol(self, coefficients: Array, x: Array, t: Array) -> Array:
        """Before `VOL_RANGE` is applied. `x` and `t` broadcast."""
        table = np.zeros((SMILES + STRIKES + 1, COSINES + len(self.expiries)))
        table[self.terms.space, self.terms.time] = coefficients
        x, t = x + np.zeros_like(t), t + np.zeros((1,) * np.ndim(x))
        # One row for each time, if time is the same along the last axis.
        along = x.shape[-1] if x.ndim and t.shape[-1] == 1 and x.size else 1
        times = np.broadcast_to(t, x.shape).ravel()[::along]
        smile, strike, cev = self._coordinates(x.reshape(-1, along), times[:, None])
        lasting = np.broadcast_to(np.append(0, table[SMILES:-1, 0]), (len(times), STRIKES + 1))
        total = chebyshev_sums(self._time(times) @ table[:SMILES].T, smile)
        total += chebyshev_sums(lasting.copy(), strike) + table[-1, 0] * cev
        return np.log(self.vol) + total.reshape(x.shape)

    def _coordinates(self, x: Array, t: Array) -> tuple[Array, Array, Array]:
        width = WIDTH * self.vol * np.sqrt(np.minimum(t, self.expiries[-1]) + EARLIEST)
        return np.tanh(x / width), np.tanh(x / (WIDTH * self.vol)), x

    def _time(self, t: Array) -> Array:
        """Constant after the last expiry. The cosines stop short of π, where all are flat."""
        angle = 0.8 * np.pi * np.sqrt(np.minimum(t / self.expiries[-1], 1))
        interval = self.expiries[:-1].searchsorted(t)
        steps = interval[..., None] == np.arange(len(self.expiries))
        return np.concatenate([np.cos(angle[..., None] * np.arange(COSINES)), steps], axis=-1)


@dataclass(frozen=True, eq=False)
class LocalVol:
    basis: Basis
    coefficients: Array
    tail: Tail = Tail()

    def __call__(self, x: Array, t: Array) -> Array:
        """σ at the log of price over forward `x`, and at `t` years."""
        log_vol = self.basis.log_vol(self.coefficients, self.tail.inner(x), t)
        return bounded_vol(log_vol) * self.tail.factor(x)


def bounded_vol(log_vol: Array) -> Array:
    return np.exp(np.clip(log_vol, *np.log(VOL_RANGE)))
