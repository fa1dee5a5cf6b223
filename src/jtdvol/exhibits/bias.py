"""The bias that Weibull and VGSSD interpolation add to a known f and σ."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jtdvol.data.folder import Source
from jtdvol.exhibits.style import new_figure
from jtdvol.exhibits.table import Panel, Table, number
from jtdvol.models.recovery import Recovery, paper_grid
from jtdvol.study.known_truth import BETA, VOL, A, C

SOURCE = Source(
    f"Synthetic data: noise-free JDCEV quotes with b = 0, β = {number(BETA, 'g')}, c = {C} "
    f"and a volatility of {VOL:.0%} at the spot.",
    synthetic=True,
)


def bias_table(recoveries: dict[str, Recovery]) -> Table:
    strike, t = paper_grid()
    records = []
    for case, model in recoveries.items():
        errors = {
            "hazard_scale": model.hazard_scale(t[:, 0]) / (C * A**2) - 1,
            "local_vol": model.surface(strike, t).local_vol / (A * strike**BETA) - 1,
        }
        record: dict[str, object] = {"case": case}
        for name, error in errors.items():
            record |= {f"{name}_mean": error.mean(), f"{name}_max": np.abs(error).max()}
        records.append(record)
    rows = [
        [str(case), *(number(v, ".0e" if abs(v) < 5e-5 else ".2%") for v in values)]
        for case, *values in pd.DataFrame(records).itertuples(index=False)
    ]
    return Table(
        "Relative error of the recovery where the truth is known",
        pd.DataFrame(records),
        ["inputs", *("mean", "largest") * 2],
        [Panel("", rows)],
        ["Over the paper's grid. The first row is the recovery's own error."],
        groups=[("f(t)", 2), ("local volatility", 2)],
    )


def bias_figure(recoveries: dict[str, Recovery]) -> Figure:
    strike, t = paper_grid(shape=(39, 41))
    figure = new_figure(2.7)
    left, *right = figure.subplots(1, 3)
    truth = {"color": "0.8", "linewidth": 4, "linestyle": "-"}
    left.plot(t[:, 0], np.full(len(t), C * A**2), label="truth", **truth)
    for case, model in recoveries.items():
        left.plot(t[:, 0], model.hazard_scale(t[:, 0]), label=case)
    left.set(xlabel="maturity t (years)", ylabel="f(t)")
    for ax, row in zip(right, (8, -1), strict=True):
        ax.plot(strike[row], A * strike[row] ** BETA, **truth)
        for model in recoveries.values():
            ax.plot(strike[row], model.surface(strike[row], t[row]).local_vol)
        ax.set(xlabel="strike (spot = 100)", ylabel=f"local volatility at t = {t[row, 0]:.2f}")
    figure.legend(loc="outside upper center", ncols=5, columnspacing=1.2)
    return figure
