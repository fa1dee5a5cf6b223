"""Moments and truncated moments of a squared Bessel process: Lemma 5.1, rescaled.

Y = R² / 2τ is a gamma variable of shape ν + 1 + n, where n is Poisson with mean z = x² / 2τ.
The paper's X is 2Y. Moments here are those of Y / z, which stay near 1 however short the maturity.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, gammaln, hyp1f1

from jtdvol.models.arrays import Array, ModelError, floats

# SciPy's incomplete gamma function loses its lower tail at larger shapes.
MAX_Z = 1e7
# The series is summed over this many standard deviations on each side of its largest term.
_REACH = 8.0
_ASYMPTOTIC_ORDERS = np.arange(1.0, 25.0)


def log_moment(q: float, nu: float, z: ArrayLike) -> Array:
    """log E[(Y/z)^q]: eq. (5.10) after Kummer's transformation. z may be infinite."""
    z = floats(z)
    far, terms = _asymptotic_terms(q, nu, z)
    out, near = np.empty(z.shape), z[~far]
    out[far] = np.log1p(terms.sum(1))
    scale = gammaln(nu + 1 + q) - gammaln(nu + 1) - q * np.log(near)
    out[~far] = scale + np.log(hyp1f1(-q, nu + 1, -near))
    return out


def moment_slope(q: float, nu: float, z: ArrayLike) -> Array:
    """The derivative of `log_moment` with respect to 1/z."""
    z = floats(z)
    far, terms = _asymptotic_terms(q, nu, z)
    out, near = np.empty(z.shape), z[~far]
    # Each term of the derivative is a multiple of the series' previous term.
    slope = q * (q + nu) + terms @ ((_ASYMPTOTIC_ORDERS - q) * (_ASYMPTOTIC_ORDERS - q - nu))
    out[far] = slope / (1 + terms.sum(1))
    out[~far] = q * near * hyp1f1(1 - q, nu + 1, -near) / hyp1f1(-q, nu + 1, -near)
    return out


def tail_moment(q: float, nu: float, z: ArrayLike, y: ArrayLike, upper: ArrayLike) -> Array:
    """E[(Y/z)^q; Y > y] where `upper`, else E[(Y/z)^q; Y <= y]: eqs. (5.11) and (5.12).

    Raises `ModelError` if z exceeds `MAX_Z`.
    """
    z, y, upper = np.broadcast_arrays(floats(z), floats(y), np.asarray(upper, dtype=bool))
    shape, z, y, upper = z.shape, z.ravel(), y.ravel(), upper.ravel()
    untruncated = _root(nu - z, np.maximum(z * (nu + q), 0))
    at_cut = _root(nu, z * y)
    mode = np.where(upper, np.maximum(untruncated, at_cut), np.minimum(untruncated, at_cut))
    # Where the cut is this far out, every term underflows.
    mode = np.minimum(mode, 2 * z + 5000)
    n, row, stride = _terms(mode, np.sqrt(mode + max(-q, 0)), z)
    log_weight = _log_poisson(n, z[row])
    if q:
        log_weight += _log_poisson(n + nu, z[row]) - _log_poisson(n + nu + q, z[row])
    order, cut, above = n + nu + q + 1, y[row], upper[row]
    chance = np.empty(len(n))
    chance[above] = gammaincc(order[above], cut[above])
    chance[~above] = gammainc(order[~above], cut[~above])
    return (stride * np.bincount(row, np.exp(log_weight) * chance, len(z))).reshape(shape)


def density(nu: float, z: ArrayLike, y: ArrayLike) -> Array:
    """The density of Y, eq. (5.9), by its series: I_ν itself underflows at a large index.

    Raises `ModelError` if z exceeds `MAX_Z`.
    """
    z, y = np.broadcast_arrays(floats(z), floats(y))
    shape, z, y = z.shape, z.ravel(), y.ravel()
    mode = np.minimum(_root(nu, z * y), 2 * z + 5000)
    n, row, stride = _terms(mode, np.sqrt(mode), z)
    terms = np.exp(_log_poisson(n, z[row]) + _log_poisson(n + nu, y[row]))
    return (stride * np.bincount(row, terms, len(z))).reshape(shape)


def _asymptotic_terms(q: float, nu: float, z: Array) -> tuple[np.ndarray, Array]:
    """Where the moment's expansion in 1/z reaches full precision, and its terms there."""
    far = z > 150 + 4 * (abs(q) + 1) * (abs(q + nu) + 1)
    k = _ASYMPTOTIC_ORDERS
    return far, floats((k - 1 - q) * (k - 1 - q - nu) / k / z[far][:, None]).cumprod(axis=1)


def _root(linear: Array | float, constant: Array) -> Array:
    """The larger n with n² + linear n = constant."""
    return (np.sqrt(linear**2 + 4 * constant) - linear) / 2


def _terms(mode: Array, width: Array, z: Array) -> tuple[Array, np.ndarray, Array]:
    """The Poisson counts to sum over, the series that each belongs to, and each series' stride.

    A bell of terms that is clear of n = 0 is smooth in n. Taking every stride-th term is then a
    trapezoid rule with an error near exp(-4π²), and some 35 terms do at any z.
    """
    if z.size and z.max() > MAX_Z:
        raise ModelError(
            f"beta² x variance x maturity is below {0.5 / MAX_Z:g}, where JDCEV's series loses "
            "precision and the stock is all but lognormal"
        )
    first = np.floor(np.maximum(mode - _REACH * width, 0))
    stride = np.where(first > 0, np.floor(np.sqrt(mode) / 2), 1.0)
    counts = ((mode + _REACH * width + 16 - first) / stride).astype(int) + 1
    row = np.repeat(np.arange(len(mode)), counts)
    place = np.arange(len(row)) - (np.cumsum(counts) - counts)[row]
    return first[row] + stride[row] * place, row, stride


def _log_poisson(n: Array, mean: Array) -> Array:
    """log(mean^n exp(-mean) / n!). Stirling's series avoids the cancellation at large n."""
    out, large = np.empty(len(n)), n > 200
    k, z = n[~large], mean[~large]
    out[~large] = k * np.log(z) - z - gammaln(k + 1)
    k, z = n[large], mean[large]
    stirling = np.log(2 * np.pi * k) / 2 + (1 / 12 - 1 / (360 * k * k)) / k
    out[large] = k - z - k * np.log1p((k - z) / z) - stirling
    return out
