"""Plot the fitted parameters and the errors of the fits through time."""

from collections.abc import Mapping
from typing import Any

import matplotlib.dates as mdates
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jtdvol.report.labels import PARAMETERS, names, symbol
from jtdvol.report.style import COLOURS, new_figure, plain_log_axis
from jtdvol.studies.common.names import two_groups
from jtdvol.studies.common.study import Study

FEWEST_DATES = 3
ERRORS = {
    "cds_rmse_bp": "CDS error (bp)",
    "vol_rmse": "volatility error",
    "reprice_call_error": "repricing error: calls / spot",
    "reprice_survival_error": "repricing error: survival",
}


def parameters_figure(study: Study) -> Figure:
    return _over_time(study, {name: symbol(name) for name in PARAMETERS})


def errors_figure(study: Study) -> Figure:
    figure = _over_time(study, ERRORS)
    for ax, column in zip(figure.axes, ERRORS, strict=True):
        if column.startswith("reprice"):
            ax.axhline(study.config.reprice.tolerance, color="0.3", linewidth=0.6, linestyle="--")
        if (study.days[column] > 0).any():
            ax.set_yscale("log")
            plain_log_axis(ax.yaxis)
    return figure


def _over_time(study: Study, columns: Mapping[str, str]) -> Figure:
    figure = new_figure(0.5 + 0.8 * len(columns))
    axes = figure.subplots(len(columns) // 2, 2, sharex=True).ravel()
    dates = pd.to_datetime(study.days.date)
    few_dates = dates.nunique() < FEWEST_DATES
    draw = (
        _draw_few_dates if few_dates else _draw_monthly_band if study.many_names else _draw_each_day
    )
    for ax, (column, label) in zip(axes, columns.items(), strict=True):
        draw(ax, study.days, dates, column)
        if study.days[column].isna().all():
            ax.text(0.5, 0.5, "no fits", ha="center", transform=ax.transAxes)
            ax.set_yticks([])
        ax.set_title(label, loc="left")
    if few_dates:
        return figure
    margin = max((dates.max() - dates.min()) / 50, pd.Timedelta(days=3))
    axes[0].set_xlim(dates.min() - margin, dates.max() + margin)
    locator = mdates.AutoDateLocator(minticks=3, maxticks=7)
    axes[0].xaxis.set(major_locator=locator, major_formatter=mdates.ConciseDateFormatter(locator))
    handles = axes[0].get_legend_handles_labels()
    figure.legend(
        *handles, loc="outside upper center", ncols=2, markerscale=1 if len(dates) <= 100 else 3
    )
    return figure


def _draw_few_dates(ax: Axes, days: pd.DataFrame, dates: pd.Series, column: str) -> None:
    """Draw each date as a labelled category, since one or two are too few for a time axis."""
    labels = days.groupby("date").ticker.agg(lambda tickers: names(list(tickers)))
    ax.plot(labels.index.get_indexer(days.date), days[column], "o", markersize=4, alpha=0.6)
    ax.set_xticks(range(len(labels)), [f"{who}\n{date}" for date, who in labels.items()])
    ax.set_xlim(-0.5, len(labels) - 0.5)


def _draw_each_day(ax: Axes, days: pd.DataFrame, dates: pd.Series, column: str) -> None:
    size = 1.5 if len(dates) > 100 else 6
    for tickers, colour in zip(filter(None, two_groups(days.ticker)), COLOURS, strict=False):
        in_group = days.ticker.isin(tickers)
        style: dict[str, Any] = {
            "markersize": size,
            "markeredgewidth": 0,
            "color": colour,
            "rasterized": True,
        }
        ax.plot(dates[in_group], days[column][in_group], "o", label=names(tickers), **style)


def _draw_monthly_band(ax: Axes, days: pd.DataFrame, dates: pd.Series, column: str) -> None:
    month = dates.to_numpy().astype("datetime64[M]")
    middle, by_month = dates.groupby(month).mean(), days[column].groupby(month)
    low, median, high = (by_month.quantile(q) for q in (0.1, 0.5, 0.9))
    ax.plot(middle, median, ".", markersize=2, label="each month's median, over names and days")
    ax.vlines(middle, low, high, COLOURS[0], alpha=0.3, label="10th to 90th percentile")
