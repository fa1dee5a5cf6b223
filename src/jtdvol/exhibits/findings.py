"""The report's opening sentences, written from the run's own numbers."""

from collections.abc import Iterator

import pandas as pd

from jtdvol.analysis.study import Study
from jtdvol.analysis.summary import paper_order
from jtdvol.exhibits.attrition import describe_flag
from jtdvol.exhibits.labels import count, names
from jtdvol.exhibits.published import TICKERS, published_table, why_not_graded
from jtdvol.exhibits.table import number

NAMES_SPELLED_OUT = 2


def findings(study: Study, elasticities: pd.DataFrame, published: pd.DataFrame) -> Iterator[str]:
    days, fitted = study.days, study.fitted
    first, last = days.date.min(), days.date.max()
    period = f"on {first}" if first == last else f"from {first} to {last}"
    yield (
        f"The sample has {count(len(days), 'ticker-day')} of {names(paper_order(days.ticker))}, "
        f"{period}: {len(fitted):,} with a surface, {(days.status == 'skipped').sum():,} skipped "
        f"and {(days.status == 'failed').sum():,} failed. A survival curve was fitted on "
        f"{count(days.cds_rmse_bp.notna().sum(), 'day')}."
    )
    yield f"The median CDS error is {days.cds_rmse_bp.median():.1f} basis points" + (
        f", and the median option error {100 * fitted.vol_rmse.median():.2f} volatility points."
        if len(fitted)
        else ". No day has a surface, so only Table 1 has numbers."
    )
    if len(fitted):
        yield _repricing(study)
    for ticker in paper_order(fitted.ticker)[:NAMES_SPELLED_OUT]:
        yield _slopes(ticker, elasticities[elasticities.ticker == ticker])
    if elasticities.low.notna().any():
        yield f"Brackets hold {100 * study.config.bootstrap.level:g}% block-bootstrap intervals."
    if len(flags := study.flag_counts):
        listed = "; ".join(
            f"{describe_flag(flag)} ({count(n, 'day')})" for flag, n in flags.items()
        )
        yield f"Flagged and kept: {listed}."
    yield _against_paper(study, published)


def _repricing(study: Study) -> str:
    fitted, tolerance = study.fitted, study.config.reprice.tolerance
    calls, survival = fitted.reprice_call_error, fitted.reprice_survival_error
    passed = ((calls < tolerance) & (survival < tolerance)).sum()
    return (
        f"A forward PDE fed the recovered σ(S, t) and f(t) returns calls and survival to within "
        f"{tolerance:g} on {passed:,} of {count(len(fitted), 'day')} "
        f"({passed / len(fitted):.1%}). The largest errors are {number(calls.max(), '.1e')} of "
        f"spot and {number(survival.max(), '.1e')}."
    )


def _slopes(ticker: str, rows: pd.DataFrame) -> str:
    rows = rows.set_index(["specification", "term"])

    def slope(name: str, term: str) -> str:
        row = rows.loc[(name, term)]
        interval = f" [{number(row.low, '.3f')}, {number(row.high, '.3f')}]"
        return number(row["mean"], ".3f") + interval * bool(pd.notna(row.low))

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
    return f"For {ticker}, {share}; {hazard}."


def _against_paper(study: Study, published: pd.DataFrame) -> str:
    theirs = " and ".join(number(published_table(4).log_strike[t, "mean"], ".3f") for t in TICKERS)
    erratum = (
        f"The paper's strike elasticities, {theirs} for GM and Ford, cannot come from the "
        "regression that it describes, so Table 4 is given in three specifications."
    )
    if reason := why_not_graded(study):
        return f"This run is not graded against the paper: {reason}. {erratum}"
    parts = [
        f"Table {n}{f' ({name})' * bool(name)}, {(own == 'reproduced').sum()} of {len(own)}"
        for (n, name), own in published.fillna({"specification": ""})
        .groupby(["table", "specification"])
        .verdict
    ]
    return f"Published cells reproduced within tolerance: {'; '.join(parts)}. {erratum}"
