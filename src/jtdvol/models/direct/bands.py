"""How far σ, f and the default share could be from their fitted values, given p and recovery.

Four sources are taken as independent: the options' noise, by the fit's own covariance; the noise in
each CDS spread; the hazard before the first CDS matures; and the convention for the tail, whose
range counts as the band's whole width. Where the CDS curve's shape is assumed, that is a fifth.
Each is carried through the forward equation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, logit, ndtri

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.direct.calibration import Calibration
from jtdvol.models.direct.dynamics import ROUGH, Dynamics
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.short_curve import RANGE_DEVIATIONS
from jtdvol.models.market.smooth_hazard import hazard_shocks
from jtdvol.models.market.survival import SurvivalCurve

# The fraction of a standard deviation over which a response counts as linear.
SMALL = 1e-3


class Band(NamedTuple):
    low: Array
    value: Array
    high: Array


class Bands(NamedTuple):
    """Each has a `low`, the fitted `value` and a `high`."""

    local_vol: Band
    hazard_scale: Band
    default_share: Band


@dataclass(frozen=True, eq=False)
class Uncertainty:
    fitted: Dynamics
    covariance_root: Array
    shocks: list[Dynamics]
    """The fit after a shock of one standard deviation to the survival curve, for each shock."""
    tails: list[Dynamics]
    shapes: list[Dynamics] = field(default_factory=list)
    """The fit at the steep and at the flat end of the range of an assumed shape."""
    room_to_flatten: float = np.inf
    """How many times the way to the flat end the puts allow."""

    @classmethod
    def of(cls, fit: Calibration, cds: CdsQuotes, cds_noise: Array | float) -> Self:
        """`cds_noise` is the standard deviation of a spread's error, over the spread."""
        refits = fit.refits
        curves = hazard_shocks(cds, refits.fitted.curve, cds_noise)
        shocks = [refits.nudge(replace(refits.fitted, curve=curve)) for curve in curves]
        return cls(refits.fitted, refits.linear.covariance_root(), shocks, fit.other_tails)

    def with_shapes(self, fit: Calibration, ends: Sequence[SurvivalCurve], room: float) -> Self:
        """Also allowing for an assumed shape, whose range `ends` with these two curves."""

        def fitted(curve: SurvivalCurve) -> Dynamics:
            other = replace(self.fitted, curve=curve)
            try:
                return fit.refits.refit(other)[0]
            except ModelError:  # The first-order answer exists even where no search converges.
                return fit.refits.nudge(other)

        return replace(self, shapes=[fitted(curve) for curve in ends], room_to_flatten=room)

    def around(self, vol: Array, f: Array, share: Array, k: Array, t: Array, level: float) -> Bands:
        """The bands of the fitted values at strikes `k` over the forward. All have one shape."""
        moves = self._moves(k.ravel(), t.ravel()).reshape(3, *k.shape, -1)
        down, up = self._reach(moves, level)
        with np.errstate(over="ignore"):
            by_vol, by_f = (
                Band(value * np.exp(-down[i]), value, value * np.exp(up[i]))
                for i, value in enumerate((vol, f))
            )
        odds = logit(share)
        return Bands(by_vol, by_f, Band(expit(odds - down[2]), share, expit(odds + up[2])))

    def around_variance_share(self, share: float, t: float, level: float) -> tuple[float, float]:
        """The low and the high end of the band of the fitted `share` at `t` years."""
        mesh = self.fitted.mesh(np.array([t]), *ROUGH)
        solved, vol = self.fitted.evolve(mesh), self.fitted.vol
        design = vol.basis.design(vol.tail.inner(np.log(mesh.nodes)), mesh.middles[:, None])
        # A coefficient moves both σ and the prices at which the stock spends its time.
        by_mass = solved.derivatives(design, np.arange(1, len(mesh.times)))[0]
        weights = np.diff(mesh.times)[:, None] * solved.variance / 2
        weights[:-1] += weights[1:].copy()
        gradient = np.tensordot(weights, by_mass, 2)
        gradient += 2 * np.tensordot(solved.variance * solved.time_alive, design, 2)

        def log_odds(dynamics: Dynamics) -> float:
            return float(np.log((1 - dynamics.curve.survival(t)) / dynamics.evolve(mesh).diffusion))

        odds = np.array([*map(log_odds, [self.fitted, *self.shocks, *self.tails, *self.shapes])])
        moves = np.append(-gradient @ self.covariance_root / solved.diffusion, odds[1:] - odds[0])
        down, up = self._reach(moves, level)
        return float(expit(logit(share) - down)), float(expit(logit(share) + up))

    def _reach(self, moves: Array, level: float) -> tuple[Array, Array]:
        """How far a band reaches down and up, from the move by each source on the last axis."""
        edges = moves.shape[-1] - len(self.shapes) - np.array([len(self.tails), 0])
        random, tails, shapes = np.split(moves, edges, axis=-1)
        deviations = ndtri((1 + level) / 2)
        reach = deviations * np.linalg.norm(random, axis=-1)
        if self.shapes:
            shapes = shapes * np.minimum(
                deviations / RANGE_DEVIATIONS, [np.inf, self.room_to_flatten]
            )
        down, up = (
            np.hypot(
                np.hypot(reach, (sign * tails).max(-1, initial=0)),
                (sign * shapes).max(-1, initial=0),
            )
            for sign in (-1, 1)
        )
        return down, up

    def _moves(self, k: Array, t: Array) -> Array:
        """Of log σ, log f and the share's log odds: by quantity, point and source."""
        own, others = self.fitted, [*self.shocks, *self.tails, *self.shapes]
        times, time = np.unique(t, return_inverse=True)
        mesh = own.mesh(times, *ROUGH)
        rows, solved, x = mesh.times.searchsorted(times), own.evolve(mesh), np.log(k)
        design = own.vol.basis.design(own.vol.tail.inner(np.log(mesh.nodes)), mesh.middles[:, None])
        by_mass = solved.derivatives(design, rows)[0] @ self.covariance_root
        masses = solved.masses[rows, :, None]
        shocked = np.stack([other.evolve(mesh).masses[rows] for other in others], axis=-1)
        # A column for the fit, one for each of its own directions, and one for each of the others.
        masses = np.abs(np.concatenate([masses, masses + SMALL * by_mass, shocked], -1)) + 1e-200
        weighted = masses * mesh.nodes[:, None] ** own.p
        above = np.cumsum(weighted[:, ::-1], axis=1)[:, ::-1] - weighted / 2
        log_f = np.log(masses.sum(1) / weighted.sum(1))
        hazards = np.column_stack([other.curve.hazard(times) for other in others])
        log_f[:, -len(others) :] += np.log(hazards / own.curve.hazard(times)[:, None])

        place = np.interp(k, mesh.nodes, np.arange(len(mesh.nodes)))
        left = np.minimum(place.astype(int), len(mesh.nodes) - 2)
        ends = [np.log(above[time, i] / masses[time, i]) for i in (left, left + 1)]
        log_jump = log_f[time] + ends[0] + (place - left)[:, None] * (ends[1] - ends[0])
        by_vol = own.vol.basis.design(own.vol.tail.inner(x), t) @ self.covariance_root
        vols = np.column_stack([other.vol(x, t) / own.vol(x, t) for other in others])
        log_vol = np.column_stack([np.zeros(len(k)), SMALL * by_vol, np.log(vols)])
        values = np.array([log_vol, log_f[time], log_jump - 2 * log_vol])
        sizes = np.repeat([SMALL, 1], [by_vol.shape[1], len(others)])
        return (values[..., 1:] - values[..., :1]) / sizes
