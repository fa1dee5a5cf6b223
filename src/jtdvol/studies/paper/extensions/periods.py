"""One method's results within each named period, and the differences between periods."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.config import Config
from jtdvol.config.analysis import BootstrapSettings
from jtdvol.config.periods import NamedPeriod
from jtdvol.stats.difference import NoTest, PeriodMean, mean_difference
from jtdvol.stats.intervals import FEWEST_DATES, MIN_BLOCKS
from jtdvol.stats.panel import day_numbers
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper.regress import SPECIFICATIONS

HEADLINE = "variance_share"
SLOPES = {
    f"{name}_{term}": (name, term)
    for name in ("log_share", "log_hazard")
    for term in SPECIFICATIONS[name].terms[1:]
}
"""The four main slopes, each with its specification and its regressor."""


def within(rows: pd.DataFrame, period: NamedPeriod) -> pd.DataFrame:
    """Return the rows whose date lies in the period."""
    dates, inside = day_numbers(rows.date), np.ones(len(rows), bool)
    if period.start:
        inside &= dates >= np.datetime64(period.start)
    if period.end:
        inside &= dates <= np.datetime64(period.end)
    return rows[inside].reset_index(drop=True)


def study_within(study: Study, period: NamedPeriod) -> Study:
    """Return the study of the period's days alone. It has no `totals`, which cannot be split."""
    days, regressions = within(study.days, period), within(study.regressions, period)
    return replace(study, days=days, regressions=regressions, totals=pd.Series())


class PeriodSample:
    """The means of the headline and the main slopes in one period, for each firm and for all."""

    def __init__(self, study: Study, shares: pd.DataFrame, tickers: list[str]) -> None:
        """`study` and `shares` hold the period's days. `tickers` are those of the whole run."""
        self.means: dict[tuple[str, str], PeriodMean] = {}
        """By measure and ticker."""
        self.shape_assumed: set[tuple[str, str]] = set()
        """The keys of the means that rest on any CDS curve whose shape is assumed."""
        self._tickers, self._settings = pd.Index(tickers), study.config.bootstrap
        self._add(HEADLINE, shares, HEADLINE, study)
        sample = study.for_tables
        kept = sample.regressions[sample.regressions.kept.astype(bool)]
        for measure, (name, term) in SLOPES.items():
            self._add(measure, kept[kept.specification == name], term, sample)

    def _add(self, measure: str, rows: pd.DataFrame, column: str, study: Study) -> None:
        values, dates = rows[column].to_numpy(float), day_numbers(rows.date)
        firms = self._tickers.get_indexer(rows.ticker)
        self.means[measure, ALL] = PeriodMean.of(
            values, firms, dates, len(self._tickers), self._settings
        )
        for ticker, places in rows.groupby("ticker", observed=True).indices.items():
            self.means[measure, ticker] = PeriodMean.of(
                values[places], np.zeros(len(places), int), dates[places], 1, self._settings
            )
        assumed = {*study.days.ticker[study.shape_assumed & (study.days.status == "ok")]}
        self.shape_assumed |= {(measure, ticker) for ticker in [*assumed, *[ALL] * bool(assumed)]}


def differences(
    samples: Mapping[str, PeriodSample], tickers: list[str], config: Config
) -> Iterator[dict[str, Any]]:
    """Yield a row for each pair of periods, measure and firm. The one named first is the base."""
    for baseline, period in combinations(samples, 2):
        pair = samples[baseline], samples[period]
        for ticker in [*paper_order(tickers), ALL]:
            for measure in (HEADLINE, *SLOPES):
                first, second = (s.means.get((measure, ticker), PeriodMean()) for s in pair)
                found = mean_difference(first, second, config.bootstrap.level)
                means = {baseline: first, period: second}
                yield {
                    "baseline": baseline,
                    "period": period,
                    "ticker": ticker,
                    "measure": measure,
                    "baseline_mean": first.mean,
                    "mean": second.mean,
                    "difference": found.difference,
                    "low": found.low,
                    "high": found.high,
                    "p_value": found.p_value,
                    "baseline_days": first.count,
                    "days": second.count,
                    "reason": _reason(found.no_test, means, config.bootstrap),
                    "cds_shape_assumed": any((measure, ticker) in s.shape_assumed for s in pair),
                }


def _reason(
    why: NoTest | None, means: Mapping[str, PeriodMean], settings: BootstrapSettings
) -> str:
    """Say why there is no test. The words before the colon are enough for a table's cell."""
    match why:
        case None:
            return ""
        case NoTest.NO_DAYS:
            empty = " or in ".join(name for name, mean in means.items() if not mean.count)
            detail = f"there is no value in {empty}"
        case NoTest.OVERLAP:
            detail = "a test needs periods that share no days"
        case NoTest.TOO_SHORT:
            short = " and in ".join(n for n, mean in means.items() if mean.projections is None)
            detail = f"a test needs {length_needed(settings)} in {short}"
        case NoTest.CONSTANT:
            detail = "the series does not vary within either period"
    return f"{why.value}: {detail}"


def length_needed(settings: BootstrapSettings) -> str:
    return f"{FEWEST_DATES} dates that span {MIN_BLOCKS * settings.block_days} trading days"
