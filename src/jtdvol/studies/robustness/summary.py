"""Averages the daily regression slopes under each variant of the study."""

import datetime as dt
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.config import Config
from jtdvol.engine.layout import Record, Results
from jtdvol.engine.outcome import Stopped
from jtdvol.studies.common.names import paper_order
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.paper import regress
from jtdvol.studies.paper.outputs import REGRESSIONS
from jtdvol.studies.robustness.outputs import LOST_DAYS, VARIANCE_SHARE
from jtdvol.studies.robustness.vary_choices import Variant, variants


def summarise(results: Results, config: Config) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the mean slopes, and the counts of days without a surface, under each variant."""
    all_variants = variants(config)
    # Each firm's dates are split by whether the shape of the CDS curve is assumed.
    dates_by_shape: dict[str, dict[bool, set[dt.date]]] = defaultdict(lambda: defaultdict(set))
    for day in results.merged("fit_weibull"):
        if not isinstance(day.result, Stopped):
            dates_by_shape[day.ticker][bool(day.result.shape)].add(day.date)

    def summarised(ticker: str, days: Iterable[Record[Any]]) -> tuple[list[Any], list[Any]]:
        """Like Tables 4 and 5, use only the days with a whole CDS curve if the firm has any."""
        dates = dates_by_shape.pop(ticker, defaultdict(set))
        assumed_dates, whole_curve_dates = dates[True], dates[False]
        left_out = assumed_dates if whole_curve_dates else set()
        only_assumed = bool(assumed_dates) and not whole_curve_dates
        means, lost_days = _summarise_ticker(
            ticker, [d for d in days if d.date not in left_out], all_variants
        )
        return [row | {SHAPE_ASSUMED: only_assumed} for row in means], lost_days

    by_ticker = {
        ticker: summarised(ticker, days)
        for ticker, days in itertools.groupby(results.merged("vary_choices"), attrgetter("ticker"))
    }
    means, lost_days = zip(*map(by_ticker.__getitem__, paper_order(by_ticker)), strict=True)
    return (
        pd.DataFrame(itertools.chain(*means)),
        pd.DataFrame(itertools.chain(*lost_days), columns=LOST_DAYS.names),
    )


def variance_shares(results: Results, config: Config) -> pd.DataFrame:
    """Return each firm's mean `variance_share` under each variant, over all its fitted days."""
    all_variants, rows = variants(config), {}
    for ticker, days in itertools.groupby(results.merged("vary_choices"), attrgetter("ticker")):
        shares = pd.DataFrame(
            [
                [np.nan if isinstance(fit, Stopped) else fit.variance_share for fit in day.result]
                for day in days
                if not isinstance(day.result, Stopped)
            ],
            columns=range(len(all_variants)),
            dtype=float,
        )
        rows[ticker] = [
            (ticker, choice, value, shares[i].mean(), shares[i].count())
            for i, (choice, value, _) in enumerate(all_variants)
        ]
    ordered = [row for ticker in paper_order(rows) for row in rows[ticker]]
    return pd.DataFrame(ordered, columns=VARIANCE_SHARE.measures)


def _summarise_ticker(
    ticker: str, days: list[Record[Any]], all_variants: list[Variant]
) -> tuple[list[dict[str, Any]], list[tuple[str, str, str, str, int]]]:
    means, lost_days = [], []
    for i, (choice, value, config) in enumerate(all_variants):
        outcomes = [
            day.result if isinstance(day.result, Stopped) else day.result[i] for day in days
        ]
        reasons = Counter(fits.reason for fits in outcomes if isinstance(fits, Stopped))
        lost_days += [(ticker, choice, value, *count) for count in sorted(reasons.items())]
        rows = (
            row
            for day, fits in zip(days, outcomes, strict=True)
            if not isinstance(fits, Stopped)
            for row in regress.rows(day, fits.regressions, config.r2_threshold)
        )
        all_regressions = pd.DataFrame(rows, columns=REGRESSIONS.names)
        for name in regress.SPECIFICATIONS:
            regressions = all_regressions[all_regressions.specification == name]
            is_kept = regressions.kept.astype(bool)
            kept = regressions.loc[is_kept, list(regress.TERMS[1:])].astype(float)
            row_key = {"specification": name, "ticker": ticker, "choice": choice, "value": value}
            means.append(
                {**row_key, **kept.mean(), "days_kept": len(kept), "days": len(regressions)}
            )
    return means, lost_days
