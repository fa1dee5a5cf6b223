"""Check each day before a run: that its sources agree, and that it has what a fit needs."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from jtdvol.config import Config
from jtdvol.data.audit import Audit
from jtdvol.data.day import MarketDay
from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.models.market.quote_filters import close_contradicts_options, parity_pairs
from jtdvol.studies.common.assumed_shape import is_to_be_completed
from jtdvol.studies.common.market import day_market, missing_input, too_few
from jtdvol.studies.paper import fit_weibull
from jtdvol.studies.paper.fit_vgssd import quote_inputs
from jtdvol.studies.paper.quotes import PaperQuotes

# A forward contradicts put-call parity if the gap exceeds both this fraction for each year to
# expiry (counting at least one year) and this many standard errors.
FORWARD_TOLERANCE, STANDARD_ERRORS = 0.02, 3
CLOSE = "the close contradicts put-call parity"
SHORT_CURVE = "too few CDS tenors are quoted, so a run would assume the shape of the curve"
FORWARDS = (
    "the forwards contradict put-call parity (wrong dividends or rates, or a cost of borrowing)"
)


def try_days(config: Config, days: Iterable[MarketDay], audit: Audit) -> None:
    """Add the findings to the audit, and no longer count a day that a run skips as complete."""
    entries = {entry["ticker"]: entry for entry in audit.coverage}
    dates_by_fault: dict[tuple[str, str], list[dt.date]] = defaultdict(list)
    for day in days:
        if missing_input(day):
            continue
        if fault := _parity_fault(day, config):
            dates_by_fault[day.ticker, fault].append(day.date)
        if len(day.cds) and (reason := _skip_reason(day, config)):
            dates_by_fault[day.ticker, f"a run would skip the day ({reason})"].append(day.date)
            entries[day.ticker]["complete"] -= 1
        elif is_to_be_completed(day, config.cds):
            dates_by_fault[day.ticker, SHORT_CURVE].append(day.date)
    audit.findings = [
        f"{ticker}: {fault} on {dates[0]}" + f" and {len(dates) - 1:,} more" * (len(dates) > 1)
        for (ticker, fault), dates in sorted(dates_by_fault.items())
    ]


def _parity_fault(day: MarketDay, config: Config) -> str:
    market = day_market(day)
    if close_contradicts_options(day.options, market, config.quotes.limits):
        return CLOSE
    implied = parity_pairs(day.options, config.quotes.limits).tree_forwards(market)
    forward = implied.market.forward(implied.maturity)
    tolerance = FORWARD_TOLERANCE * np.maximum(implied.maturity, 1) * forward
    allowed = np.maximum(tolerance, STANDARD_ERRORS * implied.std_error)
    return FORWARDS * bool((np.abs(market.forward(implied.maturity) - forward) > allowed).any())


def _skip_reason(day: MarketDay, config: Config) -> str:
    """Say why the paper's method would skip the day, or return "" if it would fit it."""
    if isinstance(credit := fit_weibull.run(day, config, Cache()), Stopped):
        return credit.reason
    if isinstance(used := attempt(PaperQuotes.of, *quote_inputs(day, config, credit)), Stopped):
        return used.reason
    return too_few(used.quotes.maturity, config.vgssd.min_quotes)
