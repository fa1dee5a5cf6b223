"""The leading price and the six terms that correct it."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from jtdvol.models.arrays import Array, positive
from jtdvol.models.market.black import normal_density
from jtdvol.models.market.curves import Market

# The V of eq. (2.36): three for the fast factors (ε), and three for the slow ones (δ).
COEFFICIENTS = ("v1_eps", "v2_eps", "v3_eps", "v1_delta", "v2_delta", "v3_delta")


def expansion(
    market: Market,
    sigma: float,
    intensity: float,
    strike: ArrayLike,
    maturity: ArrayLike,
    call: ArrayLike,
) -> tuple[Array, Array]:
    """Eq. (2.21) or its put, and on a last axis what each coefficient multiplies in eq. (2.36).

    Calls and puts share their corrections, which keeps parity (Remark 2.1). The paper has no
    dividends; here its x is the spot less those paid by maturity.
    """
    strike, t = positive("strike", strike), positive("maturity", maturity)
    x, cash = market.discount(t) * market.forward(t), market.discount(t) * strike
    risky, deviation = cash * np.exp(-intensity * t), sigma * np.sqrt(t)
    d1 = (np.log(x / cash) + intensity * t) / deviation + deviation / 2
    d2, sign = d1 - deviation, np.where(call, 1.0, -1.0)
    default_claim = np.where(call, 0, -cash * np.expm1(-intensity * t))
    leading = sign * (x * ndtr(sign * d1) - risky * ndtr(sign * d2)) + default_claim
    gamma = x * normal_density(d1) / deviation
    # x d/dx (x² C_xx), x² C_xx and x C_x - C.
    greeks = np.stack([gamma * (1 - d1 / deviation), gamma, risky * ndtr(d2)], axis=-1)
    return leading, np.concatenate([-t[..., None] * greeks, t[..., None] ** 2 * greeks], axis=-1)
