"""Tables and a figure of the mean slopes across firms: by CDS spread, by year and by firm."""

import pandas as pd
from matplotlib.figure import Figure

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.report.style import COLOURS, empty_figure, new_figure
from jtdvol.report.table import Panel, Table, number
from jtdvol.stats.intervals import interval_note

SLOPES = {
    ("log_share", "log_strike"): "share on log K",
    ("log_share", "log_maturity"): "share on log t",
    ("log_hazard", "maturity"): "f on t",
    ("log_hazard", "log_maturity"): "f on log t",
}
KINDS = {"pooled": "Pooled", "credit": "By the day's mean CDS spread", "year": "By year"}


def with_interval(row: pd.Series, form: str = ".2f") -> str:
    ends = f" [{number(row.low, form)}, {number(row.high, form)}]" if pd.notna(row.low) else ""
    return number(row["mean"], form) + ends


def cross_section_table(data: pd.DataFrame, settings: BootstrapSettings) -> Table:
    panels = []
    for kind, heading in KINDS.items():
        rows = []
        for group, group_rows in data[data.kind == kind].groupby("group", sort=False):
            cells = group_rows.set_index(["specification", "term"])
            sizes = f"{group_rows.names.iloc[0]:,}", f"{group_rows.days.iloc[0]:,}"
            rows.append([group, *(with_interval(cells.loc[key]) for key in SLOPES), *sizes])
        panels.append(Panel(heading, rows))
    notes = [
        "Mean slopes of the log default share and of log f(t), over the regressions kept, with "
        "their intervals in brackets.",
        interval_note(settings),
    ]
    columns = ["", *SLOPES.values(), "names", "days"]
    return Table("Elasticities across names", data, columns, panels, notes)


def cross_section_figure(data: pd.DataFrame) -> Figure:
    if data.empty:
        return empty_figure("No day has a surface.")
    labels = list(data.group.unique())
    figure = new_figure(1.0 + 0.19 * len(labels))
    axes = figure.subplots(1, len(SLOPES), sharey=True)
    for ax, ((name, term), title) in zip(axes, SLOPES.items(), strict=True):
        slopes = data[(data.specification == name) & (data.term == term)]
        colours = [COLOURS[list(KINDS).index(kind)] for kind in slopes.kind]
        ax.hlines(range(len(slopes)), slopes.low, slopes.high, colours, linewidth=1)
        ax.scatter(slopes["mean"], range(len(slopes)), s=12, c=colours)
        ax.set_title(title)
    axes[0].set_yticks(range(len(labels)), labels)
    axes[0].set_ylim(len(labels) - 0.5, -0.5)
    return figure


def names_table(data: pd.DataFrame) -> Table:
    slopes = [f"{name}_{term}" for name, term in SLOPES]
    rows = [
        [
            row["ticker"],
            *(f"{row[name]:d}" for name in ("days", "days_ok", "days_flagged")),
            number(row["cds_mean_bp"], ".0f"),
            number(100 * row["vol_rmse"], ".2f"),
            *(number(row[name], ".2f") for name in slopes),
        ]
        for row in data.to_dict("records")
    ]
    columns = ["name", "days", "with a surface", "flagged", "CDS (bp)", "option error (points)"]
    note = "The spread and the error are medians over days. Slopes are means of those kept."
    return Table("Each name", data, [*columns, *SLOPES.values()], [Panel("", rows)], [note])
