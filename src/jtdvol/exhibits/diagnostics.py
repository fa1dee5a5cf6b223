"""Parameters and fit errors over time."""

from collections.abc import Mapping

import matplotlib.dates as mdates
import pandas as pd
from matplotlib.figure import Figure

from jtdvol.analysis.study import Study
from jtdvol.analysis.summary import two_groups
from jtdvol.exhibits.labels import PARAMETERS, names, symbol
from jtdvol.exhibits.style import COLOURS, new_figure, plain_log_axis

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
    groups = [group for group in two_groups(study.days.ticker) if group]
    size = 1.5 if len(dates) > 100 else 6
    for ax, (column, label) in zip(axes, columns.items(), strict=True):
        for tickers, colour in zip(groups, COLOURS, strict=False):
            own = study.days.ticker.isin(tickers)
            style = {"markersize": size, "markeredgewidth": 0, "color": colour, "rasterized": True}
            ax.plot(dates[own], study.days[column][own], "o", label=names(tickers), **style)
        if study.days[column].isna().all():
            ax.text(0.5, 0.5, "no fits", ha="center", transform=ax.transAxes)
            ax.set_yticks([])
        ax.set_title(label, loc="left")
    margin = max((dates.max() - dates.min()) / 50, pd.Timedelta(days=3))
    axes[0].set_xlim(dates.min() - margin, dates.max() + margin)
    locator = mdates.AutoDateLocator(minticks=3, maxticks=7)
    axes[0].xaxis.set(major_locator=locator, major_formatter=mdates.ConciseDateFormatter(locator))
    handles = axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside upper center", ncols=2, markerscale=5 / size)
    return figure
