"""The table and figure of the mean regression slopes, with one setting changed at a time."""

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

SPECIFICATION_TITLES = {
    "log_share": "log share",
    "log_vol_ratio": "log volatility ratio",
    "printed_share": "share as printed",
    "log_hazard": "log f(t)",
}
CHOICE_LABELS = {
    "r2_threshold": "R² above",
    "p": "p =",
    "curve": "curve:",
    "weights": "weights:",
    "negative_puts": "negative puts:",
    "prefer": "prefer:",
    "forwards": "forwards:",
    "exercise_premium": "exercise premium:",
    "liquidity_share": "liquidity's share of the spread:",
}


def _variant_labels(means: pd.DataFrame) -> pd.Series:
    choice = means.choice.map(lambda name: CHOICE_LABELS.get(name, name))
    return (choice + " " + means.value.str.replace("-", "−")).str.strip()


def _pooled_if_many_firms(means: pd.DataFrame) -> pd.DataFrame:
    """With many firms, pool their mean slopes, weighting each by its number of regressions kept."""
    if means.ticker.nunique() <= FEW_NAMES:
        return means
    keys, slopes = ["specification", "choice", "value"], list(TERMS[1:])
    weighted = means.assign(**{term: means[term] * means.days_kept for term in slopes})
    sums = weighted.groupby(keys, sort=False)[[*slopes, "days_kept", "days"]].sum(min_count=1)
    sums[slopes] = sums[slopes].div(sums.days_kept, axis=0)
    return sums.reset_index().assign(ticker=ALL)


def robustness_table(means: pd.DataFrame) -> Table:
    panels = []
    for ticker, firm_means in _pooled_if_many_firms(means).groupby("ticker", sort=False):
        rows = []
        for label, variant in firm_means.groupby(_variant_labels(firm_means), sort=False):
            by_specification = variant.set_index("specification")
            slopes = [
                number(by_specification.loc[name, term], ".3f")
                for name, specification in SPECIFICATIONS.items()
                for term in specification.terms[1:]
            ]
            rows.append([label, *slopes, str(by_specification.days.iloc[0])])
        panels.append(Panel(ticker, rows))
    notes = [
        "Mean slopes over the regressions kept, with one choice changed at a time.",
        "K and t stand for log strike and log maturity, and T for maturity.",
        "The CSV gives the number kept, and lost_days.csv the days without a surface.",
    ]
    if tickers_with_assumed_shape := list(means.ticker[means[SHAPE_ASSUMED]].unique()):
        notes.insert(0, rests_on_shape(tickers_with_assumed_shape))
    groups = [*((SPECIFICATION_TITLES[name], 2) for name in SPECIFICATIONS), ("", 1)]
    columns = ["", *("K", "t") * 3, "T", "t", "days"]
    return Table("Robustness of the elasticities", means, columns, panels, notes, groups=groups)


def variance_share_table(shares: pd.DataFrame, assumed_shape: list[str]) -> Table:
    """Tabulate the headline under each variant. `assumed_shape` lists firms that rest on one."""
    shown = shares.assign(label=_variant_labels(shares), total=shares.variance_share * shares.days)
    if shares.ticker.nunique() > FEW_NAMES:
        shown = shown.assign(ticker=ALL)
    sums = shown.groupby(["label", "ticker"], sort=False)[["total", "days"]].sum()
    tickers, rows = list(shown.ticker.unique()), []
    for label in shown.label.unique():
        firms = sums.loc[label]
        means = firms.total / firms.days.where(firms.days > 0)
        rows.append([label, *(number(means[t], ".1%") for t in tickers), f"{firms.days.sum():,}"])
    notes = [rests_on_shape(assumed_shape)] if assumed_shape else []
    notes.append(
        "Default's risk-neutral share of the year's variance, by the paper's method, as a mean "
        "over days. Each row changes one choice and fits every day again."
    )
    title = "Robustness of default's share of variance"
    return Table(title, shares, ["", *tickers, "days"], [Panel("", rows)], notes)


def robustness_figure(means: pd.DataFrame) -> Figure:
    if not means.days.any():
        return empty_figure("No day has a surface under any variant.")
    means = _pooled_if_many_firms(means)
    labels = _variant_labels(means)
    order = list(labels.unique())
    tickers = list(means.ticker.unique())
    figure = new_figure(1.6 + 0.3 * len(order))
    axes = figure.subplots(2, len(SPECIFICATIONS), sharey=True)
    for column, (name, specification) in zip(axes.T, SPECIFICATIONS.items(), strict=True):
        column[0].set_title(SPECIFICATION_TITLES[name])
        for ax, term in zip(column, specification.terms[1:], strict=True):
            for i, ticker in enumerate(tickers):
                firm_slopes = means[(means.specification == name) & (means.ticker == ticker)]
                colour = COLOURS[min(i, 1)]
                label = ticker if i == 0 or len(tickers) == 2 else "other names" if i == 1 else None
                ax.plot(
                    firm_slopes[term],
                    range(len(firm_slopes)),
                    "os"[min(i, 1)],
                    color=colour,
                    markersize=3,
                    label=label,
                )
                if len(tickers) <= 2:
                    ax.axvline(
                        firm_slopes[term].iloc[0], color=colour, linewidth=0.4, linestyle="-"
                    )
            ax.locator_params("x", nbins=3)
            ax.set_xlabel(f"slope on {symbol(term)}")
    axes[0, 0].set_yticks(range(len(order)), order)
    axes[0, 0].set_ylim(len(order) - 0.5, -0.5)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
