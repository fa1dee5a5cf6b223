"""The table and figure of the estimates of the hazard's power p and the elasticities behind it."""

import json

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jtdvol.report.labels import count
from jtdvol.report.style import COLOURS, empty_figure, new_figure
from jtdvol.report.table import Panel, Table, chance, number, span
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.direct.hazard_power import TOGETHER


def config_line(data: pd.DataFrame) -> str:
    """Return the config line that sets p to its estimates, or an empty string if there are none."""
    found = data[(data.tenor == TOGETHER) & data.p.notna()]
    values = {
        "default" if row.ticker == ALL else row.ticker: min(round(row.p, 2), 0.0) + 0.0
        for row in found.itertuples()
    }
    return f"p: {json.dumps(values, ensure_ascii=False)}" if values else ""


def overall(data: pd.DataFrame) -> pd.Series | None:
    """Return the row of the estimate from all tenors and firms, or None if there is no estimate."""
    found = data[(data.tenor == TOGETHER) & data.p.notna()]
    return found.iloc[-1] if len(found) else None


def why_not(data: pd.DataFrame) -> str:
    """Return the most common reason why a firm has no estimate."""
    reasons = data.reason[(data.tenor == TOGETHER) & (data.reason != "")]
    return str(reasons.mode().iloc[0]) if len(reasons) else "no name has a close"


def estimate_table(data: pd.DataFrame, level: float, caveat: str) -> Table:
    tickers = paper_order(data.ticker[data.ticker != ALL])
    shown = data[data.p.notna() | data.observed.notna()]
    order = [ALL] if len(tickers) > FEW_NAMES else [*tickers, ALL]
    panels = [
        Panel(ticker, [_row(row) for _, row in firm_rows.iterrows()])
        for ticker in order
        if len(firm_rows := shown[shown.ticker == ticker])
    ]
    firm_reasons = data.reason[(data.tenor == TOGETHER) & data.p.isna()].value_counts()
    notes = [f"No estimate for {count(n, 'name')}: {reason}." for reason, n in firm_reasons.items()]
    unmatched_tenors = shown[shown.p.isna() & (shown.tenor != TOGETHER) & shown.ticker.isin(order)]
    notes += [
        f"No p at {count(n, 'tenor')}: {why}."
        for why, n in unmatched_tenors.reason.value_counts().items()
    ]
    if panels:
        notes += [
            "The observed elasticity of a spread to the stock allows for quotes that lag. The "
            "model's is at this run's p, and the estimate is the p at which the two match. "
            f"Intervals are {level:.0%} ones. The tests give p-values: for the paper's −1.5, and "
            "for one p at all tenors. The model itself needs p to be at most 0.",
            *filter(None, [caveat]),
        ]
    columns = ["tenor", "observed", "model", "p", "interval", "test of −1.5", "test of one p"]
    return Table("The power p, estimated through time", data, columns, panels, notes)


def _row(row: pd.Series) -> list[str]:
    numbers = (number(value, ".2f") for value in (row.observed, row.model_at_run, row.p))
    tests = map(chance, (row.p_value_paper, row.p_value_tenors))
    return [row.tenor, *numbers, span(row.low, row.high), *tests]


def estimate_figure(data: pd.DataFrame) -> Figure:
    shown = data[data.observed.notna()].assign(years=data.tenor.map(TENORS) / 12)
    if shown.empty:
        return empty_figure(f"No observed elasticity: {why_not(data)}.")
    tickers = paper_order(shown.ticker)
    panels = {ticker: shown[shown.ticker == ticker] for ticker in tickers}
    bars = "of two standard errors"
    if len(tickers) > FEW_NAMES:
        by_tenor = shown.groupby("years")[["observed", "model_at_run", "model_at_estimate"]]
        quartile_range = by_tenor.quantile(0.75).observed - by_tenor.quantile(0.25).observed
        medians = by_tenor.median().assign(std_error=quartile_range / 4).reset_index()
        panels, bars = (
            {f"Median of {len(tickers)} names": medians},
            "as long as the quartiles' range",
        )
    figure = new_figure(2.9)
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, (title, panel_rows) in zip(axes, panels.items(), strict=True):
        _draw(ax, panel_rows.astype({"model_at_run": float, "model_at_estimate": float}), bars)
        ax.set(title=title, xlabel="tenor (years)")
    axes[0].set_ylabel("elasticity of the spread to the stock")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _draw(ax: Axes, tenor_rows: pd.DataFrame, bars: str) -> None:
    errors, label = 2 * np.asarray(tenor_rows.std_error, float), f"observed, with bars {bars}"
    ax.errorbar(
        tenor_rows.years,
        tenor_rows.observed,
        errors,
        fmt="o",
        color="0.15",
        markersize=3,
        linewidth=0.7,
        label=label,
    )
    ax.plot(
        tenor_rows.years,
        tenor_rows.model_at_run,
        color=COLOURS[1],
        linestyle="--",
        label="model, at this run's p",
    )
    ax.plot(
        tenor_rows.years,
        tenor_rows.model_at_estimate,
        color=COLOURS[0],
        linestyle="-",
        label="model, at the estimate",
    )
