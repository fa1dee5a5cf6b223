"""The headline elasticities under each changed choice."""

import pandas as pd
from matplotlib.figure import Figure

from jtdvol.report.labels import symbol
from jtdvol.report.style import COLOURS, empty_figure, new_figure
from jtdvol.report.table import Panel, Table, number
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.names import ALL
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.common.shape_notes import rests_on_shape
from jtdvol.studies.paper.regress import SPECIFICATIONS, TERMS

TITLES = {
    "log_share": "log share",
    "log_vol_ratio": "log volatility ratio",
    "printed_share": "share as printed",
    "log_hazard": "log f(t)",
}
CHOICES = {
    "r2_threshold": "R² above",
    "p": "p =",
    "curve": "curve:",
    "weights": "weights:",
    "negative_puts": "negative puts:",
    "prefer": "prefer:",
    "forwards": "forwards:",
    "exercise_premium": "exercise premium:",
}


def _labels(means: pd.DataFrame) -> pd.Series:
    choice = means.choice.map(lambda name: CHOICES.get(name, name))
    return (choice + " " + means.value.str.replace("-", "−")).str.strip()


def _shown(means: pd.DataFrame) -> pd.DataFrame:
    """Many names are pooled, each weighted by its regressions kept."""
    if means.ticker.nunique() <= FEW_NAMES:
        return means
    keys, slopes = ["specification", "choice", "value"], list(TERMS[1:])
    weighted = means.assign(**{term: means[term] * means.days_kept for term in slopes})
    sums = weighted.groupby(keys, sort=False)[[*slopes, "days_kept", "days"]].sum(min_count=1)
    sums[slopes] = sums[slopes].div(sums.days_kept, axis=0)
    return sums.reset_index().assign(ticker=ALL)


def robustness_table(means: pd.DataFrame) -> Table:
    panels = []
    for ticker, own in _shown(means).groupby("ticker", sort=False):
        rows = []
        for label, variant in own.groupby(_labels(own), sort=False):
            by_name = variant.set_index("specification")
            slopes = [
                number(by_name.loc[name, term], ".3f")
                for name, specification in SPECIFICATIONS.items()
                for term in specification.terms[1:]
            ]
            rows.append([label, *slopes, str(by_name.days.iloc[0])])
        panels.append(Panel(ticker, rows))
    notes = [
        "Mean slopes over the regressions kept, with one choice changed at a time.",
        "K and t stand for log strike and log maturity, and T for maturity.",
        "The CSV gives the number kept, and lost_days.csv the days without a surface.",
    ]
    if assumed := list(means.ticker[means[SHAPE_ASSUMED]].unique()):
        notes.insert(0, rests_on_shape(assumed))
    groups = [*((TITLES[name], 2) for name in SPECIFICATIONS), ("", 1)]
    columns = ["", *("K", "t") * 3, "T", "t", "days"]
    return Table("Robustness of the elasticities", means, columns, panels, notes, groups=groups)


def robustness_figure(means: pd.DataFrame) -> Figure:
    if not means.days.any():
        return empty_figure("No day has a surface under any variant.")
    means = _shown(means)
    labels = _labels(means)
    order = list(labels.unique())
    tickers = list(means.ticker.unique())
    figure = new_figure(1.6 + 0.3 * len(order))
    axes = figure.subplots(2, len(SPECIFICATIONS), sharey=True)
    for column, (name, specification) in zip(axes.T, SPECIFICATIONS.items(), strict=True):
        column[0].set_title(TITLES[name])
        for ax, term in zip(column, specification.terms[1:], strict=True):
            for i, ticker in enumerate(tickers):
                own = means[(means.specification == name) & (means.ticker == ticker)]
                colour = COLOURS[min(i, 1)]
                label = ticker if i == 0 or len(tickers) == 2 else "other names" if i == 1 else None
                ax.plot(
                    own[term],
                    range(len(own)),
                    "os"[min(i, 1)],
                    color=colour,
                    markersize=3,
                    label=label,
                )
                if len(tickers) <= 2:
                    ax.axvline(own[term].iloc[0], color=colour, linewidth=0.4, linestyle="-")
            ax.locator_params("x", nbins=3)
            ax.set_xlabel(f"slope on {symbol(term)}")
    axes[0, 0].set_yticks(range(len(order)), order)
    axes[0, 0].set_ylim(len(order) - 0.5, -0.5)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
