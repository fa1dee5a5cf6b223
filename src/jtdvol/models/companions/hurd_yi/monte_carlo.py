"""Monte Carlo prices, the paper's benchmark. They share only the coefficients with the PDE."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from jtdvol.models.arrays import Array, ModelError, positive
from jtdvol.models.companions.hurd_yi.model import HilberinkRogers, HurdYi
from jtdvol.models.solvers.diffusion.grid import LOWEST


@dataclass(frozen=True, eq=False)
class Simulation:
    """Estimates and their standard errors, which leave out the bias of the time step.

    `call` has a price for each strike, and `survival` is the probability of no default.
    """

    call: Array
    call_error: Array
    survival: float
    survival_error: float


def simulate(
    model: HurdYi | HilberinkRogers,
    strike: ArrayLike,
    maturity: float,
    paths: int = 10_000,
    steps: int = 500,
    seed: int = 0,
) -> Simulation:
    """Calls and survival at `maturity` years, by simulating eq. (3).

    Paths take `steps` log-Euler steps in antithetic pairs, and each is weighted by its chance of
    survival. Raises `ModelError` unless strikes and maturity are positive, `paths` is even and at
    least 4, and there is a step.
    """
    strike, step = positive("strikes", strike), float(positive("maturity", maturity))
    if paths < 4 or paths % 2 or steps < 1:
        raise ModelError("a simulation needs an even number of paths, at least 4, and a step")
    step /= steps
    rng = np.random.default_rng(seed)
    # S / F = exp(martingale + total hazard). Apart, neither overflows near default.
    martingale, total_hazard = np.zeros((2, 2, paths // 2))
    log_x, alive = np.zeros(martingale.shape), np.ones(martingale.shape, dtype=bool)
    for t in (np.arange(steps) + 0.5) * step:
        variance, hazard = model._coefficients(log_x, t)
        shock = rng.standard_normal(paths // 2) * [[1], [-1]]
        martingale += np.sqrt(variance * step) * shock - variance * step / 2
        total_hazard += hazard * step
        alive &= martingale + total_hazard > LOWEST
        log_x = np.where(alive, np.minimum(martingale + total_hazard, -LOWEST), 0)

    weight = alive * np.exp(-total_hazard)
    stock = alive * model.market.forward(maturity) * np.exp(martingale)
    payoff = np.maximum(stock - strike[..., None, None] * weight, 0)
    call, call_error = _estimate(model.market.discount(maturity) * payoff)
    survival, survival_error = _estimate(weight)
    return Simulation(call, call_error, float(survival), float(survival_error))


def _estimate(samples: Array) -> tuple[Array, Array]:
    pairs = samples.mean(axis=-2)
    return pairs.mean(axis=-1), pairs.std(axis=-1, ddof=1) / np.sqrt(pairs.shape[-1])
