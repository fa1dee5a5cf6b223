"""Mean slopes under each variant of the study."""

import datetime as dt
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import attrgetter
from typing import Any

import pandas as pd

from jtdvol.config import Config
from jtdvol.engine.layout import Record, Results
from jtdvol.engine.outcome import Stopped
from jtdvol.studies.common.names import paper_order
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.paper import regress
from jtdvol.studies.paper.outputs import REGRESSIONS
from jtdvol.studies.robustness.outputs import LOST_DAYS
from jtdvol.studies.robustness.vary_choices import Variant, variants


def summarise(results: Results, config: Config) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Mean slopes for each variant, ticker and specification, and each variant's lost days."""
    listed = variants(config)
    kinds: dict[str, dict[bool, set[dt.date]]] = defaultdict(lambda: defaultdict(set))
    for day in results.merged("fit_weibull"):
        if not isinstance(day.result, Stopped):
            kinds[day.ticker][bool(day.result.shape)].add(day.date)

    def summarised(ticker: str, days: Iterable[Record[Any]]) -> tuple[list[Any], list[Any]]:
        """On the days of Tables 4 and 5: those with a whole CDS curve, if the firm has any."""
        own = kinds.pop(ticker, defaultdict(set))
        left_out = own[True] if own[False] else set()
        means, lost = _summarise_ticker(ticker, [d for d in days if d.date not in left_out], listed)
        return [row | {SHAPE_ASSUMED: bool(own[True]) and not own[False]} for row in means], lost

    by_ticker = {
        ticker: summarised(ticker, days)
        for ticker, days in itertools.groupby(results.merged("vary_choices"), attrgetter("ticker"))
    }
    means, lost = zip(*map(by_ticker.__getitem__, paper_order(by_ticker)), strict=True)
    return (
        pd.DataFrame(itertools.chain(*means)),
        pd.DataFrame(itertools.chain(*lost), columns=LOST_DAYS.names),
    )


def _summarise_ticker(
    ticker: str, days: list[Record[Any]], listed: list[Variant]
) -> tuple[list[dict[str, Any]], list[tuple[str, str, str, str, int]]]:
    means, lost = [], []
    for i, (choice, value, config) in enumerate(listed):
        outcomes = [
            day.result if isinstance(day.result, Stopped) else day.result[i] for day in days
        ]
        reasons = Counter(fits.reason for fits in outcomes if isinstance(fits, Stopped))
        lost += [(ticker, choice, value, *count) for count in sorted(reasons.items())]
        rows = (
            row
            for day, fits in zip(days, outcomes, strict=True)
            if not isinstance(fits, Stopped)
            for row in regress.rows(day, fits, config.r2_threshold)
        )
        ran = pd.DataFrame(rows, columns=REGRESSIONS.names)
        for name in regress.SPECIFICATIONS:
            own = ran[ran.specification == name]
            kept = own.loc[own.kept.astype(bool), list(regress.TERMS[1:])].astype(float)
            place = {"specification": name, "ticker": ticker, "choice": choice, "value": value}
            means.append({**place, **kept.mean(), "days_kept": len(kept), "days": len(own)})
    return means, lost
