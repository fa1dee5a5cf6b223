"""Tables and a figure of the bias that Weibull and VGSSD interpolation add to a known f and σ."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jtdvol.config.method import GridSettings
from jtdvol.data.origin import Source
from jtdvol.models.arrays import Array
from jtdvol.models.market.survival import Weibull
from jtdvol.models.paper.recovery import Recovery, paper_grid
from jtdvol.report.style import new_figure
from jtdvol.report.table import Panel, Table, number
from jtdvol.studies.common.results import GridSurface
from jtdvol.studies.paper.checks.bias import (
    BETA,
    EXACT,
    MARKETS,
    Fitted,
    Methods,
    jdcev,
    recoveries,
)
from jtdvol.studies.paper.extensions.cross_section_exhibits import SLOPES
from jtdvol.studies.paper.regress import regress

SOURCE = Source(
    f"Synthetic data: noise-free JDCEV quotes with b = 0 and β = {number(BETA, 'g')}.",
    synthetic=True,
)


def _truth(vol: float, c: float, strike: Array, t: Array) -> tuple[Array, Array]:
    """Return the true f at each maturity, and the true σ over the grid."""
    model = jdcev(vol, c)
    return model.intensity(1.0, t[:, 0]), model.local_vol(strike, t)


def _market_title(vol: float, c: float) -> str:
    return f"Volatility {vol:.0%} and hazard {c * vol**2:.1%} at the spot"


def bias_tables(others: Methods) -> dict[str, Table]:
    """Tabulate the errors in f and σ, and their effect on the slopes of Tables 4 and 5."""
    models = {market: recoveries(*market, others) for market in MARKETS}
    return {"bias": _errors_table(models), "bias_slopes": _slopes_table(models)}


def _errors_table(models: dict[tuple[float, float], dict[str, Fitted]]) -> Table:
    strike, t = paper_grid()
    records, panels = [], []
    for (vol, c), cases in models.items():
        f, sigma = _truth(vol, c, strike, t)
        rows = []
        for case, model in cases.items():
            errors = (
                model.hazard_scale(t[:, 0]) / f - 1,
                model.surface(strike, t).local_vol / sigma - 1,
            )
            values = [v for error in errors for v in (error.mean(), np.abs(error).max())]
            records.append((case, vol, c, *values))
            rows.append([case, *(number(v, ".0e" if abs(v) < 5e-5 else ".2%") for v in values)])
        panels.append(Panel(_market_title(vol, c), rows))
    measures = ["hazard_scale_mean", "hazard_scale_max", "local_vol_mean", "local_vol_max"]
    return Table(
        "Relative error of the recovery where the truth is known",
        pd.DataFrame(records, columns=["case", "vol", "c", *measures]),
        ["inputs", *("mean", "largest") * 2],
        panels,
        [
            "Over the paper's grid. Each first row is the recovery's own error.",
            "These are examples, not bounds.",
        ],
        groups=[("f(t)", 2), ("local volatility", 2)],
    )


def _slopes_table(models: dict[tuple[float, float], dict[str, Fitted]]) -> Table:
    strike, t = paper_grid()
    records, panels = [], []
    for (vol, c), cases in models.items():
        rows = []
        for case, model in cases.items():
            surface = GridSurface(model.hazard_scale(t[:, 0]), *model.surface(strike, t))
            fits = regress(surface, GridSettings())
            slopes = [fits[name].coefficients[term] for name, term in SLOPES]
            curve = model.curve if isinstance(model, Recovery) else None
            a_less_one = curve.a - 1 if isinstance(curve, Weibull) else np.nan
            label = "truth" if case == EXACT else case
            records.append((label, vol, c, *slopes, a_less_one))
            rows.append([label, *(number(v, ".3f") for v in (*slopes, a_less_one))])
        panels.append(Panel(_market_title(vol, c), rows))
    columns = ["case", "vol", "c", *(f"{name}_{term}" for name, term in SLOPES), "a_less_one"]
    note = (
        "The true f is constant, so both its slopes are zero. Through Weibull, the slope on log t "
        "follows the fitted shape a less one."
    )
    return Table(
        "True and estimated slopes of Tables 4 and 5",
        pd.DataFrame(records, columns=columns),
        ["inputs", "log K", "log t", "t", "log t", "a − 1"],
        panels,
        [note],
        groups=[("log default share", 2), ("log f(t)", 2), ("", 1)],
    )


def bias_figure(others: Methods) -> Figure:
    """Draw the true and the recovered f and σ for the first of `MARKETS`."""
    strike, t = paper_grid(shape=(39, 41))
    models, (f, sigma) = recoveries(*MARKETS[0], others), _truth(*MARKETS[0], strike, t)
    figure = new_figure(2.9)
    left, *right = figure.subplots(1, 3)
    truth = {"color": "0.8", "linewidth": 4, "linestyle": "-"}
    left.plot(t[:, 0], f, label="truth", **truth)
    for case, model in models.items():
        left.plot(t[:, 0], model.hazard_scale(t[:, 0]), label=case)
    left.set(xlabel="maturity t (years)", ylabel="f(t)")
    for ax, row in zip(right, (8, -1), strict=True):
        ax.plot(strike[row], sigma[row], **truth)
        for model in models.values():
            ax.plot(strike[row], model.surface(strike[row], t[row]).local_vol)
        ax.set(xlabel="strike (spot = 100)", ylabel=f"local volatility at t = {t[row, 0]:.2f}")
    figure.legend(
        loc="outside upper center", ncols=3, columnspacing=1.2, title=_market_title(*MARKETS[0])
    )
    return figure
