"""Compare the estimates with a synthetic market's true parameters, or with its true σ and f."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jtdvol.report.labels import PARAMETERS, count, symbol
from jtdvol.report.style import COLOURS, new_figure
from jtdvol.report.table import Panel, Table, number

TRUE_SLOPES = ["maturity_true", "log_maturity_true"]


def with_truth(days: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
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


def surface_truth_table(errors: dict[str, pd.DataFrame]) -> Table:
    """Tabulate each method's `surface_errors`, over the days that every method has fitted."""
    days = _common_days(errors)
    grouped = days.drop(columns="date").groupby(["ticker", "model"], sort=False)
    data = grouped.median().assign(days=grouped.size()).reset_index()
    panels = [
        Panel(
            f"{ticker} ({count(firm_rows.days.iloc[0], 'day')})",
            [
                [
                    row.model,
                    *(number(v, ".1%") for v in (row.local_vol_median, row.local_vol_max)),
                    *(number(v, ".1%") for v in (row.hazard_median, row.hazard_max)),
                    *(number(v, ".3f") for v in (row.maturity, row.log_maturity)),
                ]
                for row in firm_rows.itertuples()
            ]
            + [["truth", *[""] * 4, *(number(v, ".3f") for v in firm_rows.iloc[0][TRUE_SLOPES])]],
        )
        for ticker, firm_rows in data.groupby("ticker")
    ]
    notes = [
        "Medians over days of the typical and the largest relative error on the grid. The largest",
        "in σ is often near the earnings bump, which is narrower than the gap between expiries.",
    ]
    return Table(
        "Errors against the known σ and f",
        data,
        ["", *("median", "largest") * 2, "on t", "on log t"],
        panels or [Panel("No day has a surface", [])],
        notes,
        groups=[("local volatility", 2), ("f(t)", 2), ("slopes of log f", 2)],
    )


def surface_truth_figure(errors: dict[str, pd.DataFrame]) -> Figure:
    figure, days = new_figure(2.8), _common_days(errors)
    measures = {"local_vol_median": "median error in σ", "hazard_max": "largest error in f(t)"}
    for ax, (column, title) in zip(figure.subplots(1, 2), measures.items(), strict=True):
        for method, method_days in days.groupby("model", sort=False):
            ax.ecdf(100 * method_days[column], label=method)
        ax.set(xlabel=f"{title} on a day (%)", ylabel="share of days", xlim=(0, None))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _common_days(errors: dict[str, pd.DataFrame]) -> pd.DataFrame:
    days = pd.concat(frame.assign(model=method) for method, frame in errors.items())
    return days[days.groupby(["ticker", "date"]).model.transform("size") == len(errors)]
