"""The solvers' inner loops. numba compiles them once, and keeps the result beside this file.

Every step is Alexander's two-stage diagonally implicit Runge-Kutta step. It has second order, as
Crank-Nicolson has, but does not ring after a point mass or where the hazard is huge. With
R = (1 - GAMMA dt A)^-1 it is

    first = R(u),    second = R(u + KAPPA (first - u)),

and `second` is the new value.
"""

import numpy as np
from numpy.typing import NDArray

from jtdvol.models.arrays import Array, Mask
from jtdvol.models.solvers.killed.compiler import compiled
from jtdvol.models.solvers.killed.mesh import Rates

Index = NDArray[np.int64]
GAMMA = 1 - 0.5**0.5
KAPPA = (1 - GAMMA) / GAMMA


@compiled
def _factor(
    rates: Rates, variance: Array, g: float, dt: float, forward: bool, factors: Array
) -> None:
    """The LU factors of 1 - GAMMA dt A, or of its transpose for the forward equation.

    The rows of `factors` are the multipliers, the inverse pivots and the upper band over them.
    """
    last_up = 0.0
    for i in range(len(variance)):
        used = max(variance[i], g * rates.least_variance[i])
        down = GAMMA * dt * (used * rates.down_by_variance[i] + g * rates.down_by_hazard[i])
        up = GAMMA * dt * (used * rates.up_by_variance[i] + g * rates.up_by_hazard[i])
        pivot = 1 + down + up + GAMMA * dt * g * rates.default_by_hazard[i]
        if i:
            factors[0, i] = (last_up if forward else down) * factors[1, i - 1]
            factors[2, i - 1] = (down if forward else last_up) * factors[1, i - 1]
            pivot -= last_up * down * factors[1, i - 1]
        factors[1, i] = 1 / pivot
        last_up = up


@compiled
def _solve(factors: Array, u: Array) -> None:
    for i in range(1, len(u)):
        u[i] += factors[0, i] * u[i - 1]
    u[-1] *= factors[1, -1]
    for i in range(len(u) - 2, -1, -1):
        u[i] = u[i] * factors[1, i] + factors[2, i] * u[i + 1]


@compiled
def _solve_columns(factors: Array, u: Array, columns: int) -> None:
    """`_solve` for the first `columns`. They are the inner loop, which the processor vectorises."""
    size, carried = len(u), np.zeros(columns)
    for i in range(size):
        multiplier = factors[0, i]
        for j in range(columns):
            u[i, j] = carried[j] = u[i, j] + multiplier * carried[j]
    for i in range(size - 1, -1, -1):
        pivot, upper = factors[1, i], factors[2, i]
        for j in range(columns):
            u[i, j] = carried[j] = u[i, j] * pivot + upper * carried[j]


@compiled
def _step(factors: Array, masses: Array, first: Array, second: Array) -> None:
    for i in range(len(masses)):
        first[i] = masses[i]
    _solve(factors, first)
    for i in range(len(masses)):
        second[i] = masses[i] + KAPPA * (first[i] - masses[i])
    _solve(factors, second)


@compiled
def march(
    rates: Rates, dt: Array, variance: Array, defaults: Array, masses: Array, g: Array
) -> bool:
    """Fill `masses[1:]` and `g`, so that step n loses the mass `defaults[n]` to default.

    g is found by the secant method, in logs. Returns whether it was found at every step.
    """
    size = masses.shape[1]
    factors, first = np.zeros((3, size)), np.zeros(size)
    correction = 1.0
    for n in range(len(dt)):
        exposure = 0.0
        for i in range(size):
            exposure += rates.default_by_hazard[i] * abs(masses[n, i])
        guess = defaults[n] / dt[n] / exposure
        g[n], slope, last_miss, change = guess * correction, 1.0, 0.0, 0.0
        for attempt in range(61):
            _factor(rates, variance[n], g[n], dt[n], True, factors)
            _step(factors, masses[n], first, masses[n + 1])
            if defaults[n] == 0:
                break
            lost = 0.0
            for i in range(size):
                mean_mass = (1 - GAMMA) * first[i] + GAMMA * masses[n + 1, i]
                lost += g[n] * dt[n] * rates.default_by_hazard[i] * mean_mass
            miss = np.log(lost / defaults[n])
            if abs(miss) < 1e-8:
                correction = g[n] / guess
                break
            if attempt == 60 or not np.isfinite(miss):
                return False
            if attempt:
                slope = min(max((miss - last_miss) / change, 0.02), 2.0)
            change, last_miss = min(max(-miss / slope, -2.0), 2.0), miss
            g[n] *= np.exp(change)
    return True


@compiled
def roll_forward(rates: Rates, dt: Array, variance: Array, g: Array, masses: Array) -> None:
    """Fill `masses[1:]` under a given g."""
    factors, first = np.zeros((3, masses.shape[1])), np.zeros(masses.shape[1])
    for n in range(len(dt)):
        _factor(rates, variance[n], g[n], dt[n], True, factors)
        _step(factors, masses[n], first, masses[n + 1])


@compiled
def _add_sources(
    rates: Rates,
    variance: Array,
    g: float,
    dt: float,
    masses: Array,
    basis: Array,
    out: Array,
    parameters: int,
) -> None:
    """Add to `out` what each parameter of log σ, and after them log g, does to one stage."""
    for i in range(len(masses) - 1):
        flow, below, above = GAMMA * dt * masses[i], max(i - 1, 0), i + 1
        down, up = flow * g * rates.down_by_hazard[i], flow * g * rates.up_by_hazard[i]
        least = g * rates.least_variance[i]
        if variance[i] < least:
            down += flow * least * rates.down_by_variance[i]
            up += flow * least * rates.up_by_variance[i]
        else:
            to_below = 2 * flow * variance[i] * rates.down_by_variance[i]
            to_above = 2 * flow * variance[i] * rates.up_by_variance[i]
            for j in range(parameters):
                out[below, j] += to_below * basis[i, j]
            for j in range(parameters):
                out[i, j] -= (to_below + to_above) * basis[i, j]
            for j in range(parameters):
                out[above, j] += to_above * basis[i, j]
        out[below, parameters] += down
        out[i, parameters] -= down + up + flow * g * rates.default_by_hazard[i]
        out[above, parameters] += up


@compiled
def tangent(
    rates: Rates,
    dt: Array,
    variance: Array,
    masses: Array,
    g: Array,
    basis: Array,
    saved: Index,
) -> tuple[Array, Array]:
    """Derivatives of `march`'s results in the parameters of log σ, whose own are `basis`.

    Returns those of the masses at the times numbered in `saved`, and of log g at every step.
    Parameters cost nothing until they first act, if they are in that order.
    """
    steps, size, parameters = basis.shape
    factors, first, second = np.zeros((3, size)), np.zeros(size), np.zeros(size)
    current, stage = np.zeros((size, parameters + 1)), np.zeros((size, parameters + 1))
    by_mass, by_g = np.zeros((len(saved), size, parameters)), np.zeros((steps, parameters))
    total, next_saved, active = np.zeros(parameters + 1), 0, 0
    for n in range(steps):
        for i in range(size):
            for j in range(active, parameters):
                if basis[n, i, j] != 0:
                    active = j + 1
        _factor(rates, variance[n], g[n], dt[n], True, factors)
        _step(factors, masses[n], first, second)
        for i in range(size):
            for j in range(active + 1):
                stage[i, j] = current[i, j]
        _add_sources(rates, variance[n], g[n], dt[n], first, basis[n], stage, active)
        _solve_columns(factors, stage, active + 1)
        for i in range(size):
            for j in range(active + 1):
                current[i, j] += KAPPA * (stage[i, j] - current[i, j])
        _add_sources(rates, variance[n], g[n], dt[n], second, basis[n], current, active)
        _solve_columns(factors, current, active + 1)

        # g moves with σ, so as to keep the surviving mass as it is.
        total[:] = 0
        for i in range(size):
            for j in range(active + 1):
                total[j] += current[i, j]
        if total[active] != 0:
            for j in range(active):
                by_g[n, j] = -total[j] / total[active]
        for i in range(size):
            with_g = current[i, active]
            for j in range(active):
                current[i, j] += with_g * by_g[n, j]
            current[i, active] = 0
        if next_saved < len(saved) and saved[next_saved] == n + 1:
            for i in range(size):
                for j in range(active):
                    by_mass[next_saved, i, j] = current[i, j]
            next_saved += 1
    return by_mass, by_g


@compiled
def roll_back(
    rates: Rates,
    dt: Array,
    variance: Array,
    g: Array,
    at_default: Array,
    stock: Array,
    cash: Array,
    sign: Array,
    american: Mask,
    values: Array,
) -> None:
    """Take `values`, a column for each option, from the last time back to the first.

    All amounts are present values. Over step n default pays `at_default[n]`, and at its start
    exercise pays `sign` times (`stock[n]` less `cash[n]`). The exercise constraint is split off
    with a multiplier, as Ikonen and Toivanen (2004) do, which is not biased as a plain maximum is.
    """
    size, columns = values.shape
    factors, stage, push = np.zeros((3, size)), np.zeros_like(values), np.zeros_like(values)
    barred, carried = np.where(american, 0.0, np.inf), np.zeros(columns)
    for n in range(len(dt) - 1, -1, -1):
        _factor(rates, variance[n], g[n], dt[n], False, factors)
        paid, strike, length = at_default[n], cash[n], dt[n]
        # This is most of a day's time, so each sweep of `_solve_columns` does the work beside it.
        for i in range(size):
            rate, multiplier = g[n] * rates.default_by_hazard[i], factors[0, i]
            for j in range(columns):
                source = GAMMA * length * (rate * paid[j] + push[i, j])
                stage[i, j] = carried[j] = values[i, j] + source + multiplier * carried[j]
                values[i, j] = (1 - KAPPA) * values[i, j] + source
        for i in range(size - 1, -1, -1):
            pivot, upper = factors[1, i], factors[2, i]
            for j in range(columns):
                carried[j] = stage[i, j] * pivot + upper * carried[j]
                values[i, j] += KAPPA * carried[j]
        for i in range(size):
            multiplier = factors[0, i]
            for j in range(columns):
                values[i, j] = carried[j] = values[i, j] + multiplier * carried[j]
        for i in range(size - 1, -1, -1):
            pivot, upper, price = factors[1, i], factors[2, i], stock[n, i]
            for j in range(columns):
                carried[j] = values[i, j] * pivot + upper * carried[j]
            for j in range(columns):
                held = carried[j] - length * push[i, j]
                gain = sign[j] * (price - strike[j]) - barred[j] - held
                gain = gain if gain > 0 else 0.0
                values[i, j], push[i, j] = held + gain, gain * (1 / length)


@compiled
def calls_at(nodes: Array, masses: Array, time: Index, near: Index, weights: Array) -> Array:
    """Sums, with `weights`, of the calls struck at the nodes `near`. A row of each has a `time`.

    `masses` are by time, node and column. The node one past the last stands for the whole mass.
    """
    times, size, columns = masses.shape
    calls, sums = np.zeros((size + 1, columns)), np.zeros((len(time), columns))
    for n in range(times):
        for j in range(columns):
            calls[size, j] = masses[n, size - 1, j]
        for i in range(size - 2, -1, -1):
            gap = nodes[i + 1] - nodes[i]
            for j in range(columns):
                calls[i, j] = calls[i + 1, j] + gap * calls[size, j]
            for j in range(columns):
                calls[size, j] += masses[n, i, j]
        for row in np.flatnonzero(time == n):
            for a in range(near.shape[1]):
                node, weight = near[row, a], weights[row, a]
                for j in range(columns):
                    sums[row, j] += weight * calls[node, j]
    return sums


@compiled
def chebyshev_sums(coefficients: Array, y: Array) -> Array:
    """Each row of `y` put through the Chebyshev series in that row of `coefficients`."""
    sums, before = np.zeros_like(y), np.zeros(y.shape[1])
    for n in range(len(y)):
        before[:] = 0
        for degree in range(coefficients.shape[1] - 1, -1, -1):  # Clenshaw's recurrence
            term, factor = coefficients[n, degree], 2.0 if degree else 1.0
            for i in range(y.shape[1]):
                sums[n, i], before[i] = term + factor * y[n, i] * sums[n, i] - before[i], sums[n, i]
    return sums
