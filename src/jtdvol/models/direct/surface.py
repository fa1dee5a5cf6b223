"""The form of the fitted local volatility, and what is expected of it before any quote is seen.

With x = log(S / F(t)), log σ is a sum of products of a function of x and a function of t:

    a constant, and a multiple of x            CEV, which alone carries on into the far tails
    level:  cosines in √t                      a smooth term structure
    smile:  polynomials in tanh(x / width(t))  a smile that widens with √t
    drift:  their products                     a smile whose shape changes smoothly
    strike: polynomials in tanh(x / width)     a smile that keeps its width
    jump:   a constant between two expiries    earnings dates
    twist:  the first polynomials, likewise    the smile about such a date

Coefficients are independent and normal, and shrink as their function grows more wiggly. Each named
group has a size of its own, which the day's quotes choose.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval, chebvander
from numpy.typing import NDArray

from jtdvol.models.arrays import Array

VOL_RANGE = (0.005, 20.0)
GROUPS = ("cev", "level", "smile", "drift", "strike", "jump", "twist")
SMILES, STRIKES, COSINES, TWISTS = 12, 6, 7, 4
# The smile's width, in standard deviations, and the time at which it stops narrowing.
WIDTH, EARLIEST = 3.0, 0.02
# After the last expiry, σ below F / e flattens over about this many years.
FADE = 0.1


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

    @property
    def breaks(self) -> Array:
        """The times that a solver's steps must land on: σ jumps, or its tail fades, about them."""
        return np.append(self.expiries, self.expiries[-1] + FADE * np.arange(1, 25) / 4)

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
        listed += [(0, k, "jump", 1.0) for k in intervals]
        listed += [(j, k, "twist", 1 / j) for j in range(1, TWISTS + 1) for k in intervals]
        space, time, group, size = zip(*listed, strict=True)
        return Terms(*map(np.array, (space, time, [*map(GROUPS.index, group)], size)))

    def design(self, x: Array, t: Array) -> Array:
        """The derivatives of log σ in the coefficients, by time, node and coefficient."""
        smile, strike, cev = np.broadcast_arrays(*self._coordinates(x, t[:, None]))
        space = [
            chebvander(smile, SMILES - 1),
            chebvander(strike, STRIKES)[..., 1:],
            cev[..., None],
        ]
        design = np.concatenate(space, axis=-1).take(self.terms.space, axis=-1)
        design *= self._time(t)[:, None, self.terms.time]
        return design

    def log_vol(self, coefficients: Array, x: Array, t: Array) -> Array:
        """Before `VOL_RANGE` is applied. `x` and `t` broadcast."""
        table = np.zeros((SMILES + STRIKES + 1, COSINES + len(self.expiries)))
        table[self.terms.space, self.terms.time] = coefficients
        at_t = np.moveaxis(self._time(t) @ table[:SMILES].T, -1, 0)
        smile, strike, cev = self._coordinates(x, t)
        lasting = chebval(strike, [0, *table[SMILES:-1, 0]]) + table[-1, 0] * cev
        return np.log(self.vol) + lasting + chebval(smile, at_t, tensor=False)

    def _coordinates(self, x: Array, t: Array) -> tuple[Array, Array, Array]:
        # A tail that stayed steep for years would ruin more stocks than the CDS curve allows.
        late = np.maximum(t - self.expiries[-1], 0)
        x = np.maximum(x, -1 - 9 * np.exp(-late / FADE)) if late.any() else x
        width = WIDTH * self.vol * np.sqrt(np.minimum(t, self.expiries[-1]) + EARLIEST)
        return np.tanh(x / width), np.tanh(x / (WIDTH * self.vol)), np.minimum(x, 2.0)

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

    def __call__(self, x: Array, t: Array) -> Array:
        """σ at the log of price over forward `x`, and at `t` years."""
        return bounded_vol(self.basis.log_vol(self.coefficients, x, t))


def bounded_vol(log_vol: Array) -> Array:
    return np.exp(np.clip(log_vol, *np.log(VOL_RANGE)))
