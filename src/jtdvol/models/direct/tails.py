"""σ far below the forward: the convention that the fit takes, and others as reasonable.

f is the hazard over E[X^p], and rare, very low prices can carry much of that moment. No quote
fixes σ there, so a convention must.
"""

from dataclasses import replace

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.direct.dynamics import Dynamics
from jtdvol.models.direct.refits import Refits
from jtdvol.models.direct.surface import Tail

# A power law goes on into the tail only as far as it lowers f, a year out, by this much in logs.
MOST_EFFECT = 0.2
# The other conventions begin at these multiples of the forward.
HIGHER, LOWER = 0.5, 0.15
# f rests on the tail if the conventions' greatest f(1) is this many times their least.
WIDE = 1.25


def conventional_tail(dynamics: Dynamics, k: Array, t: Array) -> Tail:
    """At the gentlest slope that log σ has at any quote, so flat if it is level at one or rises.

    A listed smile turns, and gets a flat tail. A power law, such as JDCEV's, goes on.
    """
    vol, x = dynamics.vol, np.log(k)
    above, below = (vol.basis.log_vol(vol.coefficients, x + step, t) for step in (0.01, -0.01))
    power = float(np.clip((above - below).max() / 0.02, -1, 0))
    if not power:
        return Tail()
    flat, steep = (
        dynamics.with_vol(tail=Tail(power=value)).rough_moment(1.0) for value in (0, power)
    )
    return Tail(power=power * MOST_EFFECT / max(np.log(steep / flat), MOST_EFFECT))


def other_tails(refits: Refits) -> list[Dynamics]:
    """Flat below half the forward or the lowest strike; and fitted further down. σ is refitted."""
    targets, own = refits.problem.targets, refits.fitted
    lowest = min(float(targets.k[targets.fitted].min()), 1.0)
    tails = Tail(max(HIGHER, lowest)), replace(own.vol.tail, edge=LOWER)
    return [refits.nudge(own.with_vol(tail=tail)) for tail in tails]


def tail_range(fitted: Dynamics, others: list[Dynamics]) -> tuple[float, float]:
    """The least and the greatest f(1) of all the conventions, over the fitted one."""
    moment = fitted.rough_moment(1.0)
    ratios = [1.0, *(moment / other.rough_moment(1.0) for other in others)]
    return min(ratios), max(ratios)
