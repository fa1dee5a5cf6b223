"""Quadrature over the gamma clock G of the variance gamma law (mean 1, variance ν).

The integrands are normal probabilities of `slope·u - b/u`, with u = √G. They vary on a fixed
scale in u when u is large and in log u when it is small. So the rule is a trapezoid in v, with
u = softplus(v) up to a scale, and its size follows from the parameters and the tolerance.
"""

import math
from typing import NamedTuple

import numpy as np

from jtdvol.models.arrays import Array, ModelError

MAX_NODES = 50_000


class GammaRule(NamedTuple):
    root: Array
    """The nodes, as √G."""
    log_weight: Array
    score: Array
    """log G - G + 1: up to a constant, the derivative of the log weight in 1/ν."""


_NO_CLOCK = GammaRule(np.ones(1), np.zeros(1), np.zeros(1))


def price_rule(nu: float, slope: float, margins: tuple[float, float], tol: float) -> GammaRule:
    """A rule for option prices, to about `tol` of the forward.

    `margins` are the least and greatest moment margins among the tilts to be integrated; a tilt
    with margin m stretches G by 1/m.
    """
    if nu < 1e-12:
        return _NO_CLOCK
    shape, digits = 1 / nu, max(-math.log(tol) - 2.5, 4.0)
    low, high = _bulk(shape, digits, margins)
    step = math.pi / math.sqrt(2 * digits * (slope**2 + 1.3 * shape * margins[1]))
    # Time value vanishes like u, so clocks that run shorter than this need no resolving.
    floor = math.exp(-0.8 * digits / (2 * shape + 1) - 0.5) * math.sqrt(min(nu, 1))
    return _trapezoid(shape, low, high, step, math.pi**2 / (2 * digits), floor)


def tail_rule(
    nu: float, slope: float, margins: tuple[float, float], b: Array, tol: float
) -> GammaRule:
    """A rule for the density and tails at x = σ·b, to about `tol` of their own size."""
    if nu < 1e-12:
        return _NO_CLOCK
    shape, digits = 1 / nu, -math.log(tol)
    low, high = _bulk(shape, digits, margins)
    curvature = slope**2 + 2 * shape
    nearest, farthest = max(float(np.abs(b).min()), 1e-12), float(np.abs(b).max())

    def mode(b: float) -> float:
        """The likeliest u given X = x, which far in a tail lies outside the bulk."""
        return math.sqrt((shape + math.sqrt(shape**2 + curvature * b**2)) / curvature)

    # Below this u every normal probability is 0 or 1.
    floor = nearest / math.sqrt(2 * digits + abs(slope) * nearest)
    low *= min(mode(nearest), 1)
    if shape < 3:  # the density's integrand falls off more slowly than the weight does
        low = min(low, floor)
    high = max(high, mode(farthest) + math.sqrt(2 * digits / curvature))
    step = math.pi / math.sqrt(2 * digits * curvature)
    return _trapezoid(shape, low, high, step, 0.8 * math.pi**2 / (2 * digits), floor)


def _bulk(shape: float, digits: float, margins: tuple[float, float]) -> tuple[float, float]:
    """The range of u outside which the gamma weight has fallen by exp(-digits)."""
    drop = digits / shape
    high = math.log1p(drop + math.sqrt(2 * drop))
    low = -drop - math.sqrt(2 * drop)
    for _ in range(2):
        high -= (math.expm1(high) - high - drop) / math.expm1(high)
        low -= (math.expm1(low) - low - drop) / math.expm1(low)
    return math.exp(low / 2) / math.sqrt(margins[1]), math.exp(high / 2) / math.sqrt(margins[0])


def _trapezoid(
    shape: float, low: float, high: float, step: float, log_step: float, floor: float
) -> GammaRule:
    """Nodes from `low` to `high`, `step` apart at large u and `log_step` apart in log u at small.

    Below `floor` only the weight matters, and the nodes spread out double-exponentially.
    """
    scale = step / log_step

    def position(u: float) -> float:
        return u / scale + math.log(-math.expm1(-u / scale))

    first, last = position(max(low, 1e-140)), position(high)
    knee = position(min(floor, scale / 4)) - 1
    start = first if first > knee else knee - math.log1p(knee - first)
    if (last - start) / log_step > MAX_NODES:
        raise ModelError("σ is too small beside θ, or a moment too near infinity, to integrate")
    even = np.arange(start, last + log_step, log_step)
    spread = np.exp(knee - even)
    v = even - spread
    softplus = np.logaddexp(0, v)
    root = scale * softplus
    log_root = np.log(root)
    score = 2 * log_root - np.expm1(2 * log_root)
    log_weight = shape * score - log_root + (v - softplus) + np.log1p(spread)
    log_weight -= np.logaddexp.reduce(log_weight)
    return GammaRule(root, log_weight, score)
