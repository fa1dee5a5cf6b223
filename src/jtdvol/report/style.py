"""The style that all figures share, and the function that saves them."""

import io
import textwrap
from collections.abc import Sequence
from pathlib import Path

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from jtdvol.io.files import atomic

TEXT_WIDTH = 6.5  # inches: a journal page
# Okabe and Ito's palette suits colour-blind readers, and the dashes tell lines apart in grey print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)), (0, (1, 3)))

mpl.rcParams.update(
    {
        "font.size": 8,
        "axes.titlesize": 8.5,
        "legend.fontsize": 7,
        "legend.frameon": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
        "lines.linewidth": 1.2,
        # Labels use Unicode, so a "$" in a ticker or a folder's name stays a dollar sign.
        "text.parse_math": False,
        "pdf.fonttype": 42,
    }
)


def new_figure(height: float, width: float = TEXT_WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def save_figure(
    figure: Figure, stem: Path, source: str, formats: Sequence[str] = ("pdf", "png")
) -> None:
    """Save `stem`.pdf and `stem`.png, with `source` saying underneath where the data came from."""
    # Matplotlib's own wrapping would read a pair of dollar signs as mathematics.
    lines = textwrap.fill(source, int(19 * figure.get_figwidth()))
    figure.supxlabel(lines, fontsize=7, color="0.3", style="italic")
    # The layout is computed once here, or else each save would draw the figure twice.
    if figure.axes and (engine := figure.get_layout_engine()):
        engine.execute(figure)
    figure.set_layout_engine(None)
    for suffix in formats:
        # The date is left out, so that the same numbers give the same bytes.
        metadata = {"CreationDate": None} if suffix == "pdf" else {}
        # The figure is drawn in memory, because the PDF writer obscures the error of a full disk.
        figure.savefig(image := io.BytesIO(), format=suffix, dpi=200, metadata=metadata)
        with atomic(stem.with_name(f"{stem.name}.{suffix}")) as scratch:
            scratch.write_bytes(image.getvalue())


def empty_figure(message: str) -> Figure:
    """Return a figure that shows only `message`, in place of one that the data cannot fill."""
    figure = new_figure(1.2)
    figure.text(0.5, 0.6, message, ha="center")
    return figure


def shade(ax: Axes, x: ArrayLike, ends: Sequence[ArrayLike], colour: ColorType) -> None:
    """Shade the band between the low and the high curve in `ends`."""
    ax.fill_between(x, ends[0], ends[1], color=colour, alpha=0.18, linewidth=0)


def plain_log_axis(axis: Axis) -> None:
    """Label a log axis without the mathematical markup that is switched off above."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
