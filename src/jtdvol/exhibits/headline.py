"""The figure that carries the result, and the default share under each assumption."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.special import expit, logit

from jtdvol.analysis.assumptions import Sampled
from jtdvol.analysis.cross_section import mean
from jtdvol.analysis.headline import at_the_money
from jtdvol.analysis.verdicts import NAMED
from jtdvol.csvfile import write_csv
from jtdvol.data.origin import Source
from jtdvol.exhibits.labels import count
from jtdvol.exhibits.style import COLOURS, DASHES, empty_figure, new_figure, save_figure, shade
from jtdvol.exhibits.surface_figures import NO_SURFACE
from jtdvol.exhibits.table import Panel, Table, number, share_in_words, source_cell, span
from jtdvol.steps.inputs import SPOT


def save_headline(
    curves: pd.DataFrame, stem: Path, source: Source, method: str, band: str, line: str
) -> None:
    """The figure, and its numbers as CSV. `band` explains the shading, and `line` goes below."""
    save_figure(_figure(curves, method, band), stem, line)
    data = curves.assign(source=source_cell(source))
    write_csv(stem.with_suffix(".csv"), list(data.columns), data.to_dict("records"))


def _figure(curves: pd.DataFrame, method: str, band: str) -> Figure:
    if curves["mean"].isna().all():
        return empty_figure(NO_SURFACE)
    figure = new_figure(3.3, 4.2)
    ax = figure.subplots()
    for i, (t, own) in enumerate(curves.groupby("maturity")):
        style: dict[str, Any] = {"color": COLOURS[1 - i], "linestyle": DASHES[1 - i]}
        ax.plot(own.strike, own["mean"], label=f"{12 * t:.0f} months out", linewidth=1.6, **style)
        shade(ax, own.strike, [own.low, own.high], COLOURS[1 - i])
    if np.isfinite(share := at_the_money(curves)["mean"]):
        ax.plot(SPOT, share, "o", color=COLOURS[0], markersize=4)
        ax.annotate(share_in_words(share), (SPOT, share), (5, 5), textcoords="offset points")
    ax.set(xlabel="strike, with the stock at 100", ylabel="share of variance", ylim=(0, None))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_title(f"How much of volatility is default, by the {method}")
    ax.legend(title=f"Shading: {band}" if curves.low.notna().any() else None, alignment="left")
    return figure


def share_table(curves: pd.DataFrame, sample: Sampled, level: float, share_assumed: float) -> Table:
    """`share_assumed` is the share of the days whose CDS curve has an assumed shape."""
    fitted = at_the_money(curves)
    days = sample.sound if sample.sound.any() else ~sample.sound
    ranges = {"quotes": (fitted.low, fitted.high)}
    for name, ends in sample.moves.items():
        if name == "shape" and not share_assumed:
            continue
        weight = share_assumed if name == "shape" else 1
        # The refitted days have a mean of their own, so their change is carried over in log odds.
        shares = np.column_stack([sample.share, *(sample.share + ends[..., -1])])[days]
        odds = logit(mean(shares[np.isfinite(shares).all(1)]))
        ranges[name] = tuple(expit(logit(fitted["mean"]) + weight * (odds[1:] - odds[0])))
    data = pd.DataFrame(
        [(name, fitted["mean"], *ends) for name, ends in ranges.items()],
        columns=["item", "default_share", "least", "most"],
    )
    banded = "the quotes and the assumed shape" if share_assumed else "the quotes"
    named = {"quotes": f"{banded}: a day's {level:.0%} band", **NAMED}
    rows = [[named[row.item], span(row.least, row.most, ".1%")] for row in data.itertuples()]
    note = (
        f"The mean share is {number(fitted['mean'], '.1%')}, at the spot and the grid's last "
        "maturity. p runs over each name's estimated interval, or else over direct.p_range. The "
        f"rows after the first come from {count(days.sum(), 'refitted day')}."
    )
    title = "The default share of variance, and what it depends on"
    return Table(title, data, ["allowing for", "range"], [Panel("", rows)], [note])
