"""The table and figure of the estimates of the hazard's power p and the elasticities behind it."""

import json

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jtdvol.report.labels import count, listed
from jtdvol.report.style import COLOURS, empty_figure, new_figure
from jtdvol.report.table import MISSING, Panel, Table, chance, number, span
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.direct.hazard_power import TESTS, Estimates
from jtdvol.studies.direct.matching import TOGETHER


def config_line(data: pd.DataFrame) -> str:
    """Return the config line that sets p to its estimates, or "" if none can be offered.

    There is no line if one p is rejected for the run. Among many firms, a few are rejected by
    chance, and the line then only leaves those out.
    """
    if is_rejected(data):
        return ""
    found = data[(data.tenor == TOGETHER) & data.p.notna() & (_rejections(data) == "")]
    values = {
        "default" if row.ticker == ALL else row.ticker: min(round(row.p, 2), 0.0) + 0.0
        for row in found.itertuples()
    }
    return f"p: {json.dumps(values, ensure_ascii=False)}" if values else ""


def _rejections(data: pd.DataFrame) -> pd.Series:
    return data.reindex(columns=["one_p_rejected"]).one_p_rejected.astype(object).fillna("")


def rejected_firms(data: pd.DataFrame) -> pd.DataFrame:
    """Return the row `all` of each firm for which one p is rejected."""
    return data[(_rejections(data) != "") & (data.ticker != ALL)]


def is_rejected(data: pd.DataFrame) -> bool:
    """Say whether one p is rejected for the run as a whole."""
    pooled = (data.ticker == ALL) & (data.tenor == TOGETHER)
    return bool((_rejections(data)[pooled if pooled.any() else data.index] != "").any())


def rejection_sentence(data: pd.DataFrame) -> str:
    """Say for which firms one p is rejected and in what way, or return "" if it is for none."""
    rejected, parts = rejected_firms(data), []
    if rejected.empty:
        return ""
    for test, way in TESTS.items():
        tickers = paper_order(rejected.ticker[rejected.one_p_rejected.str.contains(way)])
        tested = int(data[test][data.tenor == TOGETHER].notna().sum())
        firms = listed(tickers) if tested <= FEW_NAMES else f"{len(tickers)} of {tested} names"
        parts += [f"{way} for {firms}"] * bool(tickers)
    by_chance = ", which is no more than chance would give" * (not is_rejected(data))
    return f"A single p is rejected {', and '.join(parts)}{by_chance}."


def config_advice(data: pd.DataFrame) -> str:
    """Explain why the config line is missing or leaves some firms out, or return ""."""
    if not (sentence := rejection_sentence(data)):
        return ""
    if is_rejected(data):
        return f"{sentence} So no value is offered for the config file."
    return f"{sentence} Those names get no value of their own in the line below."


def overall(data: pd.DataFrame) -> pd.Series | None:
    """Return the row of the estimate from all tenors and firms, or None if there is no estimate."""
    found = data[(data.tenor == TOGETHER) & data.p.notna()]
    return found.iloc[-1] if len(found) else None


def why_not(data: pd.DataFrame) -> str:
    """Return the most common reason why a firm has no estimate."""
    reasons = data.reason[(data.tenor == TOGETHER) & (data.reason != "")]
    return str(reasons.mode().iloc[0]) if len(reasons) else "no name has a close"


def estimate_table(data: pd.DataFrame, level: float, caveat: str) -> Table:
    tickers = paper_order(data.ticker[data.ticker != ALL])
    shown = data[data.p.notna() | data.observed.notna()]
    order = [ALL] if len(tickers) > FEW_NAMES else [*tickers, ALL]
    if order == [ALL]:
        shown = _with_median_elasticities(shown)
    panels = [
        Panel(ticker, [_row(row) for _, row in firm_rows.iterrows()])
        for ticker in order
        if len(firm_rows := shown[shown.ticker == ticker])
    ]
    firm_reasons = data.reason[(data.tenor == TOGETHER) & data.p.isna()].value_counts()
    notes = [f"No estimate for {count(n, 'name')}: {reason}." for reason, n in firm_reasons.items()]
    unmatched_tenors = shown[shown.p.isna() & (shown.tenor != TOGETHER) & shown.ticker.isin(order)]
    notes += [
        f"No p at {count(n, 'tenor')}: {why}."
        for why, n in unmatched_tenors.reason.value_counts().items()
    ]
    if panels:
        notes += [
            "The observed elasticity of a spread to the stock allows for quotes that lag. The "
            "model's is at this run's p, and the estimate is the p at which the two match. "
            f"Intervals are {level:.0%} ones. The tests give p-values: for the paper's −1.5, for "
            "one p at all tenors, and for one p in all periods. The model itself needs p to be at "
            "most 0.",
            *["The elasticities are medians across names."] * (order == [ALL]),
            *_control_notes(data),
            *filter(None, [rejection_sentence(data), caveat]),
        ]
    columns = ["tenor", "observed", "model", "p", "interval", "test of −1.5", "of tenors"]
    columns += ["of periods", "controlled p", "its interval"]
    return Table("The power p, estimated through time", data, columns, panels, notes)


def _with_median_elasticities(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the pooled row of each tenor, with the firms' median elasticities filled in."""
    tenors = [tenor for tenor in (*TENORS, TOGETHER) if (rows.tenor == tenor).any()]
    pooled = rows[rows.ticker == ALL].set_index("tenor").reindex(tenors)
    medians = rows.groupby("tenor")[["observed", "model_at_run"]].median()
    return pooled.assign(
        ticker=ALL, observed=medians.observed, model_at_run=medians.model_at_run
    ).reset_index()


def _control_notes(data: pd.DataFrame) -> list[str]:
    notes = [
        f"The controlled p holds the moves of {market} fixed."
        for market in data.market[data.p_controlled.notna()].unique()
    ]
    firms = data[(data.tenor == TOGETHER) & (data.ticker != ALL) & data.p.notna()]
    reasons = firms.reason_controlled[firms.p_controlled.isna()].value_counts()
    return notes + [
        f"No estimate controls for the market for {count(n, 'name')}: {reason}."
        for reason, n in reasons.items()
    ]


def _row(row: pd.Series) -> list[str]:
    numbers = (number(value, ".2f") for value in (row.observed, row.model_at_run, row.p))
    tests = map(chance, (row.p_value_paper, row.p_value_tenors, row.p_value_periods))
    controlled = number(row.p_controlled, ".2f"), span(row.low_controlled, row.high_controlled)
    return [row.tenor, *numbers, span(row.low, row.high), *tests, *controlled]


def period_table(estimates: Estimates, level: float, caveat: str) -> Table:
    """Show each period's observed elasticities by tenor, and its p from all tenors together."""
    whole_sample, data = estimates
    tickers = paper_order(data.ticker[data.observed.notna()])
    notes = [
        "The columns for tenors hold the observed elasticities, which need no options. The "
        f"estimate of p uses all tenors, and has a {level:.0%} interval."
    ]
    panels = []
    if len(tickers) > FEW_NAMES:
        panels.append(Panel(ALL, _period_rows(data, data[data.ticker == ALL])))
        notes.append(
            "Elasticities are medians across names, and p is pooled. The CSV has each name."
        )
    elif tickers:
        for ticker in tickers:
            rows = data[data.ticker == ticker]
            tests = whole_sample[whole_sample.ticker == ticker].set_index("tenor")
            by_tenor = map(chance, tests.p_value_observed_periods.reindex([*TENORS]))
            test_row = ["test of no change", *by_tenor, chance(tests.p_value_periods[TOGETHER]), ""]
            panels.append(Panel(ticker, [*_period_rows(rows, rows), test_row]))
        notes.append("The last row gives the p-values of the tests that all periods are alike.")
    else:
        notes = ["No name has enough changes in its spreads to divide them into periods."]
    missing = data[(data.tenor == TOGETHER) & data.p.isna()].reason.value_counts()
    notes += [f"No p in {count(n, 'period')} of a name: {why}." for why, n in missing.items()]
    columns = ["period", *TENORS, "p", "interval"]
    return Table("The power p, by period", data, columns, panels, [*notes, *filter(None, [caveat])])


def _period_rows(elasticities: pd.DataFrame, estimates: pd.DataFrame) -> list[list[str]]:
    rows = []
    for (start, end), period in elasticities.groupby(["start", "end"]):
        medians = period.dropna(subset="observed").groupby("tenor")["observed"].median()
        cells = [number(medians.get(tenor), ".2f") for tenor in TENORS]
        found = estimates[(estimates.start == start) & (estimates.end == end)]
        found = found[found.tenor == TOGETHER]
        estimate = [MISSING, MISSING]
        for row in found.itertuples():
            estimate = [number(row.p, ".2f"), span(row.low, row.high)]
        rows.append([f"{str(start)[:7]} to {str(end)[:7]}", *cells, *estimate])
    return rows


def estimate_figure(data: pd.DataFrame) -> Figure:
    shown = data[data.observed.notna()].assign(years=data.tenor.map(TENORS) / 12)
    if shown.empty:
        return empty_figure(f"No observed elasticity: {why_not(data)}.")
    tickers = paper_order(shown.ticker)
    panels = {ticker: shown[shown.ticker == ticker] for ticker in tickers}
    bars = "of two standard errors"
    if len(tickers) > FEW_NAMES:
        by_tenor = shown.groupby("years")[["observed", "model_at_run", "model_at_estimate"]]
        quartile_range = by_tenor.quantile(0.75).observed - by_tenor.quantile(0.25).observed
        medians = by_tenor.median().assign(std_error=quartile_range / 4).reset_index()
        panels, bars = (
            {f"Median of {len(tickers)} names": medians},
            "as long as the quartiles' range",
        )
    figure = new_figure(2.9)
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, (title, panel_rows) in zip(axes, panels.items(), strict=True):
        _draw(ax, panel_rows.astype({"model_at_run": float, "model_at_estimate": float}), bars)
        ax.set(title=title, xlabel="tenor (years)")
    axes[0].set_ylabel("elasticity of the spread to the stock")
    fullest = max(axes, key=lambda ax: len(ax.lines))
    figure.legend(*fullest.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _draw(ax: Axes, tenor_rows: pd.DataFrame, bars: str) -> None:
    errors, label = 2 * np.asarray(tenor_rows.std_error, float), f"observed, with bars {bars}"
    ax.errorbar(
        tenor_rows.years,
        tenor_rows.observed,
        errors,
        fmt="o",
        color="0.15",
        markersize=3,
        linewidth=0.7,
        label=label,
    )
    if tenor_rows.model_at_run.isna().all():
        return
    ax.plot(
        tenor_rows.years,
        tenor_rows.model_at_run,
        color=COLOURS[1],
        linestyle="--",
        label="model, at this run's p",
    )
    ax.plot(
        tenor_rows.years,
        tenor_rows.model_at_estimate,
        color=COLOURS[0],
        linestyle="-",
        label="model, at the estimate",
    )
