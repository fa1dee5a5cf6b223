"""The report's first figure, and the table behind its headline."""

from dataclasses import replace
from pathlib import Path

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from jtdvol.config import Config
from jtdvol.io.outputs import Output
from jtdvol.report.style import COLOURS, DASHES, empty_figure, new_figure, save_figure, shade
from jtdvol.report.table import Panel, Table, number, save_table, span
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.names import ALL
from jtdvol.studies.common.shape_notes import assumed_shape_note, source_line
from jtdvol.studies.common.study import Study
from jtdvol.studies.common.variance_share import BAND, daily_shares, mean_shares

FEWEST_DATES, MOST_FIRMS_NAMED = 3, 20
SHARE_LABEL = "share of the year's variance"


def save_variance_share(
    study: Study, method: str, results: Path, days_file: Output, table: Output, figure: Output
) -> pd.DataFrame:
    """Save one method's `table` and `figure` from its `days_file`, and return the table's rows."""
    days, config = daily_shares(days_file.under(results)), study.config
    means = mean_shares(days, config).reindex(columns=table.measures)
    shown = _table(means, config, method, BAND[0] in days)
    shown = replace(shown, notes=[*shown.notes, *filter(None, [assumed_shape_note(study)])])
    save_table(shown, table, results, study.source)
    save_figure(_figure(days, means, config, method), figure.under(results), source_line(study))
    return means


def _table(means: pd.DataFrame, config: Config, method: str, has_bands: bool) -> Table:
    firms = max(len(means) - 1, 0)
    shown = means.iloc[-1:] if firms > MOST_FIRMS_NAMED else means.iloc[: firms + (firms > 1)]
    rows = [
        [
            row.ticker,
            number(row.variance_share, ".1%"),
            span(row.low, row.high, ".1%"),
            span(row.recovery_least, row.recovery_most, ".1%"),
            number(row.share_contradicted, ".0%"),
            f"{row.days:,}",
        ]
        for row in shown.itertuples()
    ]
    level = f"{config.bootstrap.level:.0%}"
    notes = [
        "Default is a return of −100%, and this is its share of the next year's expected squared "
        "returns, as a mean over days. It is risk-neutral, so it includes what investors charge "
        "for bearing default risk. The range over recovery rates scales the hazard, and fits "
        "nothing again. The puts contradict a CDS curve when one of them costs less than default "
        "alone would make it worth."
    ]
    columns = ["", "share", f"a day's {level} band" if has_bands else f"{level} interval"]
    columns += [f"with {recoveries_in_words(config)}", "days that the puts contradict", "days"]
    title = f"Default's share of the year's variance, by the {method}"
    return Table(title, means, columns, [Panel("" if rows else "No day has a fit", rows)], notes)


def recoveries_in_words(config: Config) -> str:
    if not (rates := config.direct.recovery):
        return "the quoted recovery"
    return f"recovery of {' to '.join(dict.fromkeys(f'{r:.0%}' for r in (min(rates), max(rates))))}"


def _figure(days: pd.DataFrame, means: pd.DataFrame, config: Config, method: str) -> Figure:
    """Draw a few firms through time. Many firms, or a few dates, are drawn firm by firm."""
    if days.empty:
        return empty_figure("No day has a fit; days.csv gives the reasons.")
    figure, firms = new_figure(3.3, 4.2), means[means.ticker != ALL]
    ax, level = figure.subplots(), f"{config.bootstrap.level:.0%}"
    band = f"a day's {level} band" if BAND[0] in days else f"{level} interval for the mean"
    if len(firms) <= FEW_NAMES and days.date.nunique() >= FEWEST_DATES:
        _through_time(ax, days, list(firms.ticker))
        ax.legend(title=f"Shading: {band}" if BAND[0] in days else None, ncols=2, alignment="left")
    else:
        _across_firms(ax, firms.sort_values("variance_share"), band)
    ax.set(ylabel=SHARE_LABEL, ylim=(0, None))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_title(f"Default's risk-neutral share of variance, by the {method}")
    return figure


def _through_time(ax: Axes, days: pd.DataFrame, tickers: list[str]) -> None:
    for ticker, colour, dashes in zip(tickers, COLOURS, DASHES, strict=False):
        rows = days[days.ticker == ticker]
        dates, few = pd.to_datetime(rows.date.astype(str)), len(rows) < 40
        style = (
            {"linestyle": dashes, "marker": "."} if few else {"linestyle": "-", "linewidth": 0.7}
        )
        ax.plot(dates, rows.variance_share, color=colour, label=ticker, **style)
        if BAND[0] in rows:
            shade(ax, dates, [rows[end] for end in BAND], colour)
    locator = mdates.AutoDateLocator(minticks=3, maxticks=7)
    ax.xaxis.set(major_locator=locator, major_formatter=mdates.ConciseDateFormatter(locator))
    ax.margins(y=0.25)  # Room for the legend.


def _across_firms(ax: Axes, firms: pd.DataFrame, band: str) -> None:
    places, named = np.arange(1, len(firms) + 1), len(firms) <= MOST_FIRMS_NAMED
    ax.plot(places, firms.variance_share, "o", color=COLOURS[0], markersize=4 if named else 1.5)
    if firms.low.notna().any():
        ends = firms.low.astype(float), firms.high.astype(float)
        ax.vlines(
            places, *ends, color=COLOURS[0], alpha=0.35, linewidth=2 if named else 0.6, label=band
        )
        ax.legend(loc="upper left")
    if named:
        ax.set_xticks(places, list(firms.ticker), rotation=90 * (len(firms) > 8))
    ax.set(xlim=(0.5, len(firms) + 0.5), xlabel="firms, in order of their mean share")
