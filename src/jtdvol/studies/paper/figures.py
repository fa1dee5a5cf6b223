"""Section 5: draw f(t) as Figure 1, and local volatility and the default share as Figure 2.

As in the paper, the days are split into subsets by the Weibull scale c and by the default-free
variance σ² + θ²ν. The paper does not say where it splits them, so we use the medians.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jtdvol.models.arrays import Array
from jtdvol.report.labels import count, names
from jtdvol.report.style import COLOURS, DASHES, empty_figure, new_figure, shade
from jtdvol.stats.panel import DayIndex
from jtdvol.studies.common.market import study_grid
from jtdvol.studies.common.names import CREDIT_BANDS, credit_band, two_groups
from jtdvol.studies.common.study import Study

COLUMNS = ("hazard_scale", "local_vol", "default_share")
NO_SURFACE = "No day has a surface; days.csv gives the reasons."


@dataclass(frozen=True, eq=False)
class Subset:
    kind: int
    """The subset's number, from 0 to 3, which sets its colour and its order in the figure."""
    label: str
    means: dict[str, Array]
    """Each column's mean over the subset's days, with a row for each maturity."""

    def band(self, column: str) -> list[Array]:
        """Return the low and high ends of a typical day's band, or nothing if there is no band."""
        return [
            self.means[key] for end in ("low", "high") if (key := f"{column}_{end}") in self.means
        ]


Measures = dict[str, tuple[pd.Series, str]]
"""The two quantities by which days are split. Each label maps to values and a number format."""


def paper_measures(days: pd.DataFrame) -> Measures:
    return {"c": (days.c, ".1f"), "σ² + θ²ν": (days.sigma**2 + days.theta**2 * days.nu, ".3f")}


def subsets(
    study: Study, surfaces: Path, measures: Callable[[pd.DataFrame], Measures]
) -> dict[str, list[Subset]]:
    """Split the days of Table 2's firm, and of Table 3's, at the medians of both `measures`.

    When there are many firms, they are pooled and split by the day's CDS spread instead.
    """
    fitted = (study.days.status == "ok").to_numpy()
    tickers = study.days.ticker[fitted].reset_index(drop=True)
    groups = [list(tickers.unique())] if study.many_names else two_groups(tickers.unique())
    groups = [group for group in groups if group]
    subset_of_day, labels = np.zeros(len(tickers), int), {}
    for g, group in enumerate(groups):
        if study.many_names:
            parts = _split_by_spread(credit_band(study.days)[fitted].reset_index(drop=True))
        else:
            parts = _split_at_medians(
                measures(study.fitted.reset_index(drop=True)[tickers.isin(group)])
            )
        for kind, label, index in parts:
            subset_of_day[index] = 4 * g + kind
            labels[4 * g + kind] = f"{label} ({count(len(index), 'day')})"
    shape = study_grid(study.config.grid)[0].shape
    means = _mean_surfaces(
        surfaces, DayIndex(study.days.loc[fitted, ["ticker", "date"]]), subset_of_day, shape
    )
    return {
        names(group): [
            Subset(key % 4, label, {name: mean[key] for name, mean in means.items()})
            for key, label in labels.items()
            if key // 4 == g
        ]
        for g, group in enumerate(groups)
    }


def _split_at_medians(measures: Measures) -> Iterator[tuple[int, str, pd.Index]]:
    high = [values > values.median() for values, _ in measures.values()]
    kinds = 2 * high[0] + high[1]
    for kind, members in kinds.groupby(kinds):
        parts = []
        for above, (name, (values, form)) in zip(high, measures.items(), strict=True):
            relation = ">" if above[members.index[0]] else "≤" if len(kinds) > 1 else "="
            if values.notna().any():  # only a Weibull curve has a c
                parts.append(f"{name} {relation} {values.median():{form}}")
        yield int(kind), ", ".join(parts), members.index


def _split_by_spread(bands: pd.Series) -> Iterator[tuple[int, str, pd.Index]]:
    for band, members in bands.groupby(bands, observed=True):
        yield CREDIT_BANDS.index(band), str(band), members.index


def _mean_surfaces(
    path: Path, days: DayIndex, subset_of_day: np.ndarray, shape: tuple[int, ...]
) -> dict[str, Array]:
    """Average the surfaces in each subset, reading one Parquet row group of whole days at a time.

    The bands of f and σ have no upper limit, so their ends are averaged as log ratios to the
    estimate. Otherwise one day with a very wide band would dominate the mean.
    """
    with path.open("rb") as stream, pq.ParquetFile(stream) as file:
        columns = [name for name in file.schema_arrow.names if name.startswith(COLUMNS)]
        totals, counts = np.zeros((2, len(columns), 8, *shape))
        centres = {f"{name}_{end}": name for name in COLUMNS[:2] for end in ("low", "high")}
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, ["ticker", "date", *columns])
            keys = table.select(["ticker", "date"])[:: math.prod(shape)].to_pandas().astype(str)
            day_subsets = subset_of_day[days.require(keys)]
            for i, name in enumerate(columns):
                values = table[name].to_numpy().reshape(-1, *shape)
                if name in centres:
                    with np.errstate(divide="ignore", invalid="ignore"):
                        centre = table[centres[name]].to_numpy().reshape(values.shape)
                        values = np.log(values / centre)
                np.add.at(totals[i], day_subsets, np.where(np.isfinite(values), values, 0))
                np.add.at(counts[i], day_subsets, np.isfinite(values))
    means = dict(zip(columns, totals / np.where(counts, counts, np.nan), strict=True))
    return means | {end: means[centres[end]] * np.exp(means[end]) for end in {*centres} & {*means}}


def figure1(study: Study, groups: dict[str, list[Subset]]) -> Figure:
    if not groups:
        return empty_figure(NO_SURFACE)
    t = study_grid(study.config.grid)[1][:, 0]
    figure = new_figure(3.6)
    axes = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for ax, (name, group) in zip(axes, groups.items(), strict=True):
        for subset in group:
            style = {"color": COLOURS[subset.kind], "linestyle": DASHES[subset.kind]}
            ax.plot(t, subset.means["hazard_scale"][:, 0], label=subset.label, **style)
            if band := subset.band("hazard_scale"):
                shade(ax, t, [end[:, 0] for end in band], COLOURS[subset.kind])
        ax.set(title=name, xlabel="maturity t (years)")
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    axes[0].set(ylabel="f(t), at a spot of 100", ylim=(0, None))
    return figure


def figure2(study: Study, groups: dict[str, list[Subset]]) -> Figure:
    if not groups:
        return empty_figure(NO_SURFACE)
    strike, t = study_grid(study.config.grid)
    rows = max(map(len, groups.values()))
    figure = new_figure(1.0 + 1.6 * rows if rows > 1 else 2.9)
    cells = figure.add_gridspec(rows, 2 * len(groups))
    first_axes: dict[int, Axes] = {}
    for g, (name, group) in enumerate(groups.items()):
        for row, subset in enumerate(group):
            for side, column in enumerate(COLUMNS[1:]):
                ax = figure.add_subplot(cells[row, 2 * g + side], sharey=first_axes.get(side))
                first_axes.setdefault(side, ax)
                draw_by_maturity(ax, strike, t[:, 0], subset.means[column], subset.band(column))
                ax.set_ylabel(("local volatility", "local default share")[side])
                if row == len(group) - 1:
                    ax.set_xlabel("strike (spot = 100)")
                if side == 0:
                    ax.set_title(" ")  # keeps the room for a title that spans the pair
                    title = f"{name}: {subset.label}"
                    ax.annotate(
                        title, (0, 1), (-24, 6), "axes fraction", "offset points", in_layout=False
                    )
    first_axes[1].set_ylim(bottom=0)
    figure.legend(*first_axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def draw_by_maturity(ax: Axes, strike: Array, t: Array, values: Array, band: list[Array]) -> None:
    """Draw four maturities of a surface, from the shortest (dark) to the longest (light)."""
    shown = np.unique(np.round(np.array([0, 0.2, 0.5, 1]) * (len(t) - 1)).astype(int))
    for i, row in enumerate(shown):
        colour = mpl.colormaps["viridis"](0.8 * i / (len(shown) - 1))
        ax.plot(
            strike[row], values[row], color=colour, linestyle=DASHES[i], label=f"t = {t[row]:.2f}"
        )
        if band:
            shade(ax, strike[row], [end[row] for end in band], colour)
