"""Draw one ticker-day by both methods: its CDS curve, hazard, surface and volatility smiles."""

import itertools
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from jtdvol.models.arrays import Array
from jtdvol.report.page.day_view import DayView, MethodView, Smile
from jtdvol.report.style import COLOURS, new_figure, shade
from jtdvol.studies.common.names import DIRECT, PAPER
from jtdvol.studies.common.results import GridSurface

STYLES: dict[str, dict[str, Any]] = {
    PAPER: {"color": COLOURS[1], "linestyle": "--", "linewidth": 1.0},
    DIRECT: {"color": COLOURS[0], "linestyle": "-", "linewidth": 1.0},
}
PANELS_PER_ROW = 4


def day_figure(view: DayView) -> Figure:
    """Draw the day. A panel for which neither method has a result is marked "not reached"."""
    rows = -(-len(view.smiles) // PANELS_PER_ROW)
    figure = new_figure(4.6 + 1.75 * rows, 9.0)
    cells = figure.add_gridspec(2 + rows, PANELS_PER_ROW)
    axes = [figure.add_subplot(cells[i]) for i in range(2 * PANELS_PER_ROW + len(view.smiles))]
    for name, method in view.methods.items():
        _draw_method(axes[: 2 * PANELS_PER_ROW], view, method, STYLES[name])
    if view.cds_maturity.size:
        axes[0].plot(view.cds_maturity, view.cds_quoted_bp, "o", color="0.2", markersize=2.5)
    shown = [f"t = {t:.2f}" for t in view.t[list(view.slices)]]
    labels = [("CDS spread (bp)", "maturity"), ("f(t), at a spot of 100", "t")]
    for title in ("local volatility", "default share"):
        labels += [(f"{title}, {t}", "strike (spot = 100)") for t in shown]
    for ax, (title, across) in zip(axes, labels, strict=False):
        ax.set(title=title, xlabel=across)
        if not ax.has_data():
            ax.text(0.5, 0.5, "not reached", ha="center", color="0.4")
            ax.set(xticks=[], yticks=[])
    axes[1].set_ylim(bottom=0)
    for ax, smile in zip(axes[2 * PANELS_PER_ROW :], view.smiles, strict=True):
        _draw_smile(ax, smile)
    _heading(figure, view)
    return figure


def _draw_method(
    axes: list[Axes], view: DayView, method: MethodView, style: dict[str, Any]
) -> None:
    if method.cds_bp.size:
        axes[0].plot(view.cds_maturity, method.cds_bp, **style)
    if method.surface:
        for ax, line in zip(axes[1:], _lines(view, method.surface), strict=True):
            ax.plot(*line, **style)
    if method.band:
        lows, highs = (_lines(view, end) for end in method.band)
        for ax, low, high in zip(axes[1:], lows, highs, strict=True):
            shade(ax, low[0], [low[1], high[1]], style["color"])


def _lines(view: DayView, surface: GridSurface) -> list[tuple[Array, Array]]:
    by_strike = itertools.product((surface.local_vol, surface.default_share), view.slices)
    return [(view.t, surface.hazard_scale), *((view.strike[i], z[i]) for z, i in by_strike)]


def _draw_smile(ax: Axes, smile: Smile) -> None:
    ax.vlines(smile.strike, smile.bid, smile.ask, color="0.65", linewidth=2.5)
    single = np.isnan(smile.ask)
    ax.plot(smile.strike[single], smile.mid[single], "o", color="0.2", markersize=2)
    for name, vols in smile.fitted.items():
        ax.plot(smile.strike, vols, marker="." * (len(vols) == 1), **STYLES[name])
    ax.set(title=f"implied volatility, {365 * smile.maturity:.0f} days", xlabel="strike")


def _heading(figure: Figure, view: DayView) -> None:
    lines = [textwrap.fill(f"{name}: {m.summary}", 150) for name, m in view.methods.items()]
    keys = [Line2D([], [], label=name, **style) for name, style in STYLES.items()]
    keys.append(Line2D([], [], color="0.65", linewidth=4, linestyle="-", label="bid to ask"))
    keys.append(
        Line2D([], [], color="0.2", marker="o", linestyle="", markersize=2.5, label="quote")
    )
    band = Patch(
        color=COLOURS[0], alpha=0.2, linewidth=0, label="its band, with p and recovery fixed"
    )
    title = "\n".join([f"{view.ticker}, {view.date}", *lines])
    figure.legend(
        handles=[*keys[:2], band, *keys[2:]], loc="outside upper center", ncols=5, title=title
    )
