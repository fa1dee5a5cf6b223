"""Quadrature over the gamma clock G of the variance gamma law (mean 1, variance ν).

The integrands are normal probabilities of `slope·u - b/u`, with u = √G, slope = θ/σ and
b = x/σ. They vary on a fixed scale in u when u is large and in log u when it is small. So the
rule is a trapezoid in v, with u = softplus(v) up to a scale, and its size follows from the
parameters and the tolerance. When σ is small beside θ the integrand is nearly a step, and each
b gets its own nodes, crowded there.
"""

import math
from typing import NamedTuple

import numpy as np

from jtdvol.models.arrays import Array, ModelError

MAX_NODES = 20_000
# The ratio θ²ν / σ² beyond which nodes for each b cost less than shared ones.
STEEP = 150.0


class GammaRule(NamedTuple):
    """Arrays whose last axis runs over the nodes. Any axes before it are those of b."""

    root: Array
    """The nodes, as √G."""
    log_weight: Array
    score: Array
    """log G - G + 1: up to a constant, the derivative of the log weight in 1/ν."""


_NO_CLOCK = GammaRule(np.ones(1), np.zeros(1), np.zeros(1))


def price_rule(
    nu: float, slope: float, margins: tuple[float, float], b: Array, tol: float
) -> GammaRule:
    """A rule for option prices, to about `tol` of the forward.

    `margins` are the least and greatest moment margins among the tilts to be integrated; a tilt
    with margin m stretches G by 1/m.
    """
    if nu < 1e-12:
        return _NO_CLOCK
    shape, digits = 1 / nu, max(-math.log(tol) - 2.5, 4.0)
    span = _bulk(shape, digits, margins)
    if slope**2 * nu > STEEP:
        return _focused(shape, slope, b, span, margins, digits)
    step = math.pi / math.sqrt(2 * digits * (slope**2 + 1.3 * shape * margins[1]))
    # Time value vanishes like u, so clocks that run shorter than this need no resolving.
    floor = math.exp(-0.8 * digits / (2 * shape + 1) - 0.5) * math.sqrt(min(nu, 1))
    return _shared(shape, span, step, math.pi**2 / (2 * digits), floor)


def tail_rule(
    nu: float, slope: float, margins: tuple[float, float], b: Array, tol: float
) -> GammaRule:
    """A rule for the density and tails at x = σ·b, to about `tol` of their own size."""
    if nu < 1e-12 or not b.size:
        return _NO_CLOCK
    shape, digits = 1 / nu, -math.log(tol)
    low, high = _bulk(shape, digits, margins)
    curvature = slope**2 + 2 * shape
    nearest, modes = max(float(np.abs(b).min()), 1e-12), _mode(shape, slope, b)
    # Below this u every normal probability is 0 or 1.
    floor = nearest / math.sqrt(2 * digits + abs(slope) * nearest)
    low *= min(modes.min(), 1)
    if shape < 3:  # the density's integrand falls off more slowly than the weight does
        low = min(low, floor)
    span = low, max(high * max(modes.max(), 1), modes.max() + math.sqrt(2 * digits / curvature))
    if slope**2 * nu > STEEP:
        return _focused(shape, slope, b, span, margins, digits)
    step = math.pi / math.sqrt(2 * digits * curvature)
    return _shared(shape, span, step, 0.4 * math.pi**2 / digits, floor)


def _mode(shape: float, slope: float, b: Array) -> Array:
    """The likeliest u given X = x, which far in a tail lies outside the bulk."""
    curvature = slope**2 + 2 * shape
    return np.sqrt((shape + np.sqrt(shape**2 + curvature * b**2)) / curvature)


def _bulk(shape: float, digits: float, margins: tuple[float, float]) -> tuple[float, float]:
    """The range of u outside which the gamma weight has fallen by exp(-digits)."""
    drop = digits / shape
    high = math.log1p(drop + math.sqrt(2 * drop))
    low = -drop - math.sqrt(2 * drop)
    for _ in range(2):
        high -= (math.expm1(high) - high - drop) / math.expm1(high)
        low -= (math.expm1(low) - low - drop) / math.expm1(low)
    low = max(math.exp(low / 2), 1e-140)
    return low / math.sqrt(margins[1]), math.exp(high / 2) / math.sqrt(margins[0])


def _shared(
    shape: float, span: tuple[float, float], step: float, log_step: float, floor: float
) -> GammaRule:
    """Nodes `step` apart at large u, and `log_step` apart in log u at small.

    Below `floor` only the weight matters, and the nodes spread out double-exponentially.
    """
    scale = step / log_step
    first, last, knee = (_position(u / scale) for u in (*span, min(floor, scale / 4) / math.e))
    start = first if first > knee else knee - math.log1p(knee - first)
    even = start + log_step * np.arange(_count((last - start) / log_step))
    spread = np.exp(knee - even)
    return _weigh(shape, scale, even - spread, np.log1p(spread))


def _focused(
    shape: float,
    slope: float,
    b: Array,
    span: tuple[float, float],
    margins: tuple[float, float],
    digits: float,
) -> GammaRule:
    """Nodes that suit the weight alone, squeezed by a factor `squeeze` about each b's mode."""
    log_step = 0.4 * math.pi**2 / digits
    scale = math.pi / math.sqrt(6 * digits * shape * margins[1]) / log_step
    mode = _mode(shape, slope, b)[..., None] / scale
    growth = -np.expm1(-mode)
    fine = 0.5 * math.pi / math.sqrt(2 * digits * (slope**2 + 2 * shape))
    squeeze = np.minimum(fine / (scale * log_step * growth), 1)
    centre, width = mode + np.log(growth), 1.5
    # Away from the centre, v lags `even` by width·log(1/squeeze).
    lag = width * np.log(2 / squeeze)
    first, last = (_position(u / scale) for u in span)
    start = np.minimum(first - centre - lag, 0) + np.maximum(first - centre, 0)
    length = float((np.maximum(last - centre, 0) + lag - start).max(initial=0.0))
    even = (start + log_step * np.arange(_count(length / log_step))) / width
    # The same map as below, without overflow: it is a straight line this far out.
    near = np.clip(even, -300, 300)
    stretched = squeeze * np.sinh(near)
    v = centre + width * (np.arcsinh(stretched) + even - near)
    return _weigh(shape, scale, v, np.log(squeeze * np.cosh(near) / np.hypot(1, stretched)))


def _position(y: float) -> float:
    """The inverse of softplus."""
    return y + math.log(-math.expm1(-y))


def _count(steps: float) -> int:
    if steps > MAX_NODES:
        raise ModelError("a strike is too far out, or a moment too near infinity, to integrate")
    return math.ceil(steps) + 1


def _weigh(shape: float, scale: float, v: Array, log_spacing: Array) -> GammaRule:
    softplus = np.logaddexp(0, v)
    root = scale * softplus
    log_root = np.log(root)
    score = 2 * log_root - np.expm1(2 * log_root)
    log_weight = shape * score - log_root + (v - softplus) + log_spacing
    log_weight -= log_weight.max(-1, keepdims=True)
    return GammaRule(root, log_weight - np.log(np.exp(log_weight).sum(-1, keepdims=True)), score)
