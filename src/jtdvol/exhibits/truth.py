"""Estimated against true parameters, on the synthetic market."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jtdvol.exhibits.labels import PARAMETERS, count, symbol
from jtdvol.exhibits.style import COLOURS, new_figure
from jtdvol.exhibits.table import Panel, Table, number


def with_truth(days: pd.DataFrame, files: list[Path]) -> pd.DataFrame:
    truth = pd.concat(pd.DataFrame(json.loads(path.read_bytes())) for path in files)
    return days.merge(truth, on=["ticker", "date"], suffixes=("", "_true"))


def truth_table(days: pd.DataFrame) -> Table:
    records = []
    for name in PARAMETERS:
        error = (days[name] - days[f"{name}_true"]).dropna()
        records.append(
            {
                "parameter": name,
                "true_std": days[f"{name}_true"].std(),
                "median_error": error.median(),
                "median_abs_error": error.abs().median(),
                "rmse": np.sqrt((error**2).mean()),
                "days": len(error),
            }
        )
    rows = [
        [symbol(name), *map(number, values), str(n)]
        for name, *values, n in map(dict.values, records)
    ]
    columns = ["", "true std", "median error", "median |error|", "RMS error", "days"]
    spikes = count((days.mishap == "CDS spike").sum(), "day")
    note = f"Quotes carry noise and ticks, and on {spikes} the whole CDS curve is wrong on purpose."
    return Table(
        "Estimated less true parameters", pd.DataFrame(records), columns, [Panel("", rows)], [note]
    )


def truth_figure(days: pd.DataFrame) -> Figure:
    figure = new_figure(4.4)
    spike = days.mishap == "CDS spike"
    for ax, name in zip(figure.subplots(2, 3).ravel(), PARAMETERS, strict=True):
        true, fitted = days[f"{name}_true"], days[name]
        dots = {"markersize": 2, "markeredgewidth": 0, "rasterized": True}
        ax.plot(true[~spike], fitted[~spike], "o", color=COLOURS[0], label="ordinary day", **dots)
        ax.plot(
            true[spike], fitted[spike], "x", color=COLOURS[1], markersize=4, label="wrong CDS curve"
        )
        ax.plot([true.min(), true.max()], [true.min(), true.max()], "-", color="0.2", linewidth=0.5)
        ax.set(xlabel=f"true {symbol(name)}", ylabel=f"estimated {symbol(name)}")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
