"""Section 3.3's survival scheme on the thesis's few nodes, with or without its code's slip."""

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.companions.zhou.local import LocalCreditGrades
from jtdvol.models.solvers.crank_nicolson import Chain

TIME_STEPS = 800


def survival_on_strikes(
    model: LocalCreditGrades, strikes: Array, stock: float, horizon: float, *, squared: bool = True
) -> float:
    """The probability of surviving `horizon` years from `stock`, at the mean barrier.

    The nodes are zero and `strikes`, and a stock that reaches the last one survives. The PDE's
    variance is σ² (S + D)². Without `squared` it is σ² (S + D), as in Appendix B's code.
    """
    market, nodes = model.market, np.append(0, strikes)
    times = np.linspace(0, horizon, TIME_STEPS + 1)
    middle, growth = (times[1:] + times[:-1])[:, None] / 2, market.forward(times) / market.spot
    firm = nodes + model.barrier * market.forward(middle) / market.spot
    firm_vol = model.firm_vol(np.maximum(nodes, strikes[0]), middle)
    variance = firm_vol**2 * (firm**2 if squared else firm)
    drift = (np.diff(np.log(growth)) / np.diff(times))[:, None] * nodes
    chain = Chain.of_diffusion(nodes, times, drift, variance)
    return float(np.interp(stock, nodes, chain.backward(np.ones(nodes.size), upper=1.0)[0]))
