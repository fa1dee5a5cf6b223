"""Does the recovered model give back the prices that it came from?

The forward equation with killing is fed σ(S, t), f(t) and the law at the first maturity. It
cannot start at t = 0, where local volatility is infinite for γ < 1/2.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from jtdvol.models.arrays import Array, ModelError
from jtdvol.models.market.survival import PiecewiseHazard
from jtdvol.models.paper.recovery import Recovery
from jtdvol.models.paper.vgssd.law import VGSSD
from jtdvol.models.solvers.crank_nicolson import Chain, calls_from_masses, root_time_grid

# The grid reaches to where less than exp(-_TAIL) of the mass, or of the forward, lies beyond.
_TAIL = 17.0


@dataclass(frozen=True, eq=False)
class Repricing:
    calls: Array
    survival: Array
    call_error: float
    """The largest error in a call, as a fraction of spot."""
    survival_error: float


def reprice(
    model: Recovery, strikes: Array, maturities: Array, nodes: int = 400, steps: int = 40
) -> Repricing:
    """Solve from `maturities[0]`, and compare at each maturity and its row of `strikes`."""
    law = model.law
    if not isinstance(law, VGSSD):
        raise ModelError("the repricing grid is built for the VGSSD law")
    x = _space_grid(law, model.p, maturities[-1], nodes)
    jumps = model.curve.knots if isinstance(model.curve, PiecewiseHazard) else np.empty(0)
    jumps = jumps[(jumps > maturities[0]) & (jumps < maturities[-1])]
    times = root_time_grid(np.union1d(maturities, jumps), steps)
    middle = (times[1:] + times[:-1]) / 2

    def log_spots(t: Array) -> Array:
        """The nodes follow the law's own scaling, so that one of them stays beside its cusp."""
        s = law.scale(t)[:, None]
        return np.log(model.free_forward(t))[:, None] + s * x - law.psi(s)

    # σ is computed at a few times and interpolated, to an accuracy that follows the grid's.
    rough = replace(model, law=replace(law, tolerance=min(2.5 / nodes**2, 1e-3)))
    chebyshev = chebpts1(max(nodes.bit_length() - 3, 4))
    variance = np.empty((len(middle), len(x)))
    for start, end in itertools.pairwise([maturities[0], *jumps, maturities[-1]]):
        centre, radius = np.log(start * end) / 2, np.log(end / start) / 2
        t = np.exp(centre + radius * chebyshev)
        table = 2 * np.log(rough.surface(np.exp(log_spots(t)), t[:, None]).local_vol)
        piece = (middle > start) & (middle < end)
        powers = np.vander((np.log(middle[piece]) - centre) / radius, len(chebyshev))
        variance[piece] = np.exp(powers @ np.linalg.solve(np.vander(chebyshev), table))

    path, spots = log_spots(times), np.exp(log_spots(middle))
    killing = model.hazard_scale(middle)[:, None] * spots**model.p
    carry = np.diff(np.log(model.market.forward(times)))[:, None]
    drift = killing + (carry - np.diff(path, axis=0)) / np.diff(times)[:, None]
    chain = Chain.of_diffusion(
        spots, times, drift * spots, variance * spots**2, killing, upwind=True
    )

    start = model.curve.survival(times[0]) * _masses(
        law, np.exp(path[0]) / model.free_forward(times[0]), times[0]
    )
    rows = np.searchsorted(times, maturities)
    masses = chain.forward(start)[rows]
    # The lowest node stands for a worthless stock, so what reaches it has defaulted.
    survival = masses[:, 1:].sum(1)
    calls = (
        calls_from_masses(np.exp(path[rows]), masses, strikes)
        * model.market.discount(maturities)[:, None]
    )
    return Repricing(
        calls,
        survival,
        float(np.abs(calls - model.call(strikes, maturities[:, None])).max() / model.market.spot),
        float(np.abs(survival - model.curve.survival(maturities)).max()),
    )


def _space_grid(law: VGSSD, p: float, horizon: float, nodes: int) -> Array:
    """Values of X, crowded about the cusp at 0 when the density has one."""
    s, deviation = float(law.scale(horizon)), np.sqrt(law.variance)

    def edge(tilt: float, side: float) -> float:
        """Chernoff's bound on the tilted law's quantile."""
        z = side * np.geomspace(1e-3, 1e4, 60) / deviation
        z = z[law.margin(tilt + z) > 0]
        return side * float(((law.psi(tilt + z) - law.psi(tilt) + _TAIL) / np.abs(z)).min())

    low, high = edge(min(p + 1, 0.0) * s, -1), edge(s, 1)
    # The mode of X leaves 0 as ν falls below 1.
    centre = law.theta * max(1 - law.nu, 0.0) if law.nu < 0.5 else 0.0
    width = deviation
    if law.nu >= 0.5:
        # The thinner tail's scale, which shrinks with σ.
        thin = law.sigma**2 / (abs(law.theta) + np.sqrt(law.theta**2 + 2 * law.sigma**2 / law.nu))
        width = min(deviation * max(0.5 / (2 * law.nu) ** 3, 0.01), 10 * thin)
    first, last = np.arcsinh((np.array([low, high]) - centre) / width)
    step = (last - first) / nodes
    cells = np.arange(np.floor(first / step) - 1, np.ceil(last / step) + 1) + 0.5
    return centre + width * np.sinh(step * cells)


def _masses(law: VGSSD, k: Array, t: float) -> Array:
    """The masses on `k` that price every option struck there as the law does."""
    slopes = np.diff(law.time_value(k, t)) / np.diff(k)
    intrinsic = -np.diff(np.minimum(k, 1)) / np.diff(k)  # 1 - k would lose a tiny k
    return np.diff(slopes, prepend=0.0, append=0.0) + np.diff(intrinsic, prepend=-1.0, append=0.0)
