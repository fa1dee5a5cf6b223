"""Write the report's sentences on its results and its checks, from the run's numbers."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from jtdvol.io.csvfile import csv_blocks
from jtdvol.report.labels import count, names
from jtdvol.report.page.abstract import Tables
from jtdvol.report.table import number
from jtdvol.studies.common.flags import FLAGS
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.common.shape_notes import table_notes
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper.checks.published import TICKERS, published_table, why_not_graded
from jtdvol.studies.paper.extensions.cross_section_exhibits import with_interval


def paper_findings(study: Study, table: Tables) -> Iterator[str]:
    """Yield the sentences on the results of the paper's method."""
    if (study.days.status == "ok").any():
        yield from table_notes(study, study.days.ticker.unique())
        yield from _elasticities(study, table("tables/elasticities"), table("tables/cross_section"))
        if study.config.cds.curve == "weibull":
            yield _weibull_shape(study.for_tables, table("tables/cross_section"))
    yield _against_paper(study, table("tables/published"))


def checks(study: Study, table: Tables, direct_days: Path | None) -> Iterator[str]:
    """Yield the sentences on the sample, the fits and the flags, for each method that was run."""
    yield from _sample(study)
    if (study.days.status == "ok").any():
        yield _repricing(study)
    yield from _flags("the paper's method", study.flag_counts.to_dict())
    if direct_days:
        yield _direct_fit(table("direct/fit"))
        flags: Counter[str] = Counter()
        for block in csv_blocks(direct_days):
            flags.update(" ".join(block["flags"]).split())
        yield from _flags("the direct fit", flags)


def _flags(method: str, days: dict[str, int]) -> Iterator[str]:
    if ordered := sorted(days, key=lambda flag: (-days[flag], flag)):
        listed = "; ".join(f"{FLAGS[flag]} ({count(days[flag], 'day')})" for flag in ordered)
        yield f"Flagged by {method}, and kept: {listed}."


def _direct_fit(rows: pd.DataFrame) -> str:
    paper, direct = rows.itertuples()
    if not direct.days_both:
        return "No day has a surface by both methods."
    inside = (
        f", and {number(direct.inside_spread, '.0%')} of its prices lie within bid and ask, "
        f"against {number(paper.inside_spread, '.0%')}"
    )
    return (
        f"The direct fit has a surface on {count(direct.days_ok, 'day')}. On the median day its "
        f"option error is {100 * direct.vol_rmse:.2f} volatility points, against "
        f"{100 * paper.vol_rmse:.2f} by the paper's method"
        f"{inside * bool(pd.notna(direct.inside_spread))}."
    )


def _weibull_shape(study: Study, across: pd.DataFrame) -> str:
    pooled = across[(across.group == ALL) & (across.specification == "log_hazard")]
    slope = pooled.set_index("term")["mean"]["log_maturity"]
    shape = study.days.a[study.days.status == "ok"].mean() - 1
    here = (
        f" Here the slope averages {number(slope, '.2f')}, and a less one {number(shape, '.2f')}."
    )
    return (
        "Table 5's slope on log maturity is no finding: by construction it is close to the "
        f"Weibull shape a less one, whatever the truth.{here * bool(pd.notna(slope))}"
    )


def _sample(study: Study) -> Iterator[str]:
    days, statuses = study.days, study.days.status.value_counts()
    first, last = days.date.min(), days.date.max()
    period = f"on {first}" if first == last else f"from {first} to {last}"
    yield (
        f"The sample has {count(len(days), 'ticker-day')} of "
        f"{names(paper_order(days.ticker.unique()))}, {period}: {statuses.get('ok', 0):,} with a "
        f"surface, {statuses.get('skipped', 0):,} skipped and {statuses.get('failed', 0):,} "
        f"failed. A survival curve was fitted on {count(days.cds_rmse_bp.notna().sum(), 'day')}."
    )
    errors = days.vol_rmse[days.status == "ok"]
    if days.cds_rmse_bp.isna().all():
        return
    options = (
        f", and the median option error {100 * errors.median():.2f} volatility points."
        if len(errors)
        else ". No day has a surface, so only Table 1 has numbers."
    )
    cds = f"{days.cds_rmse_bp.median():.1f} basis points"
    yield f"By the paper's method the median CDS error is {cds}{options}"


def _repricing(study: Study) -> str:
    fitted, tolerance = study.days.status == "ok", study.config.reprice.tolerance
    calls, survival = study.days.reprice_call_error, study.days.reprice_survival_error
    passed = ((calls < tolerance) & (survival < tolerance)).sum()
    return (
        f"A forward PDE fed the recovered σ(S, t) and f(t) returns calls and survival to within "
        f"{tolerance:g} on {passed:,} of {count(fitted.sum(), 'day')} "
        f"({number(passed / fitted.sum(), '.1%')}). The largest errors are "
        f"{number(calls.max(), '.1e')} of spot and {number(survival.max(), '.1e')}."
    )


def _elasticities(study: Study, by_name: pd.DataFrame, across: pd.DataFrame) -> Iterator[str]:
    rows = across[across.kind == "pooled"].assign(ticker=ALL) if study.many_names else by_name
    for ticker in paper_order(rows.ticker):
        yield _slopes(ticker, rows[rows.ticker == ticker])
    strike = across[(across.specification == "log_share") & (across.term == "log_strike")].dropna(
        subset="mean"
    )
    for kind, heading in (("credit", "by the day's CDS spread"), ("year", "by year")):
        if study.many_names and len(group_rows := strike[strike.kind == kind]) > 1:
            ends = (
                group_rows.loc[place]
                for place in (group_rows["mean"].idxmin(), group_rows["mean"].idxmax())
            )
            listed = " to ".join(f"{with_interval(row)} for {row.group}" for row in ends)
            yield f"Split {heading}, the share's elasticity to strike runs from {listed}."
    if rows.low.notna().any():
        yield f"Brackets hold {100 * study.config.bootstrap.level:g}% intervals."


def _slopes(ticker: str, rows: pd.DataFrame) -> str:
    rows = rows.set_index(["specification", "term"])

    def slope(name: str, term: str) -> str:
        return with_interval(rows.loc[(name, term)], ".3f")

    share = (
        f"the default share of variance has an elasticity of {slope('log_share', 'log_strike')} to "
        f"strike and {slope('log_share', 'log_maturity')} to maturity"
        if rows.loc["log_share"].days_kept.any()
        else "no regression of the log default share passes the R² threshold"
    )
    hazard = (
        f"log f(t) has slopes of {slope('log_hazard', 'maturity')} on maturity and "
        f"{slope('log_hazard', 'log_maturity')} on its log"
        if rows.loc["log_hazard"].days_kept.any()
        else "no regression of log f(t) passes the R² threshold"
    )
    return f"For {ticker}, by the paper's method, {share}; {hazard}."


def _against_paper(study: Study, published: pd.DataFrame) -> str:
    published_slopes = " and ".join(
        number(published_table(4).log_strike[t, "mean"], ".3f") for t in TICKERS
    )
    erratum = (
        f"The paper's strike elasticities, {published_slopes} for GM and Ford, cannot come from "
        "the regression that it describes, so Table 4 is given in three specifications."
    )
    if reason := why_not_graded(study):
        return f"This run is not graded against the paper: {reason}. {erratum}"
    parts = [
        f"Table {n}{f' ({name})' * bool(name)}, "
        f"{(cell_verdicts == 'reproduced').sum()} of {len(cell_verdicts)}"
        for (n, name), cell_verdicts in published.fillna({"specification": ""})
        .groupby(["table", "specification"])
        .verdict
    ]
    return f"Published cells reproduced within tolerance: {'; '.join(parts)}. {erratum}"
