"""Draw the paper's local default share by strike, and save the numbers behind it."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from jtdvol.data.origin import Source
from jtdvol.io.csvfile import write_csv
from jtdvol.io.outputs import Output
from jtdvol.report.style import COLOURS, DASHES, empty_figure, new_figure, shade
from jtdvol.report.table import share_in_words, source_cell
from jtdvol.studies.common.market import SPOT
from jtdvol.studies.paper.extensions.headline import at_the_money
from jtdvol.studies.paper.figures import NO_SURFACE


def save_numbers(curves: pd.DataFrame, output: Output, results: Path, source: Source) -> None:
    rows = curves.assign(source=source_cell(source)).to_dict("records")
    write_csv(output.under(results), output.names, rows)


def headline_figure(curves: pd.DataFrame, method: str, band: str) -> Figure:
    """Draw the default share by strike. `band` is the legend's description of the shading."""
    if curves["mean"].isna().all():
        return empty_figure(NO_SURFACE)
    figure = new_figure(3.3, 4.2)
    ax = figure.subplots()
    for i, (t, curve) in enumerate(curves.groupby("maturity")):
        style: dict[str, Any] = {"color": COLOURS[1 - i], "linestyle": DASHES[1 - i]}
        ax.plot(
            curve.strike, curve["mean"], label=f"{12 * t:.0f} months out", linewidth=1.6, **style
        )
        shade(ax, curve.strike, [curve.low, curve.high], COLOURS[1 - i])
    if np.isfinite(share := at_the_money(curves)["mean"]):
        ax.plot(SPOT, share, "o", color=COLOURS[0], markersize=4)
        ax.annotate(share_in_words(share), (SPOT, share), (5, 5), textcoords="offset points")
    ax.set(
        xlabel="strike, with the stock at 100", ylabel="share of Dupire's variance", ylim=(0, None)
    )
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set_title(f"The local default share, by the {method}")
    ax.legend(title=f"Shading: {band}" if curves.low.notna().any() else None, alignment="left")
    return figure
