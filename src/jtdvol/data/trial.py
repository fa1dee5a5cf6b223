"""Trying each day before a run: its sources against each other, and against what a fit needs."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from jtdvol.config.method import QuoteSettings
from jtdvol.data.audit import Audit
from jtdvol.data.day import MarketDay
from jtdvol.data.quotes import close_contradicts_options, parity_pairs
from jtdvol.models.market.curves import Market

# A forward is wrong if it lies this fraction from parity's, for each year or part of the first,
# and also so many of its standard errors.
FORWARDS_APART, STANDARD_ERRORS = 0.02, 3
CLOSE = "the close contradicts put-call parity"
FORWARDS = (
    "the forwards contradict put-call parity (wrong dividends or rates, or a cost of borrowing)"
)


@dataclass(frozen=True)
class Trial:
    """How `check` tries each day that has all four inputs."""

    quotes: QuoteSettings
    skipped: Callable[[MarketDay], str]
    """Why a run would not fit the day, or nothing."""

    def run(self, days: Iterable[MarketDay], audit: Audit) -> None:
        """Add the findings to the audit, and count no skipped day there as complete."""
        entries = {entry["ticker"]: entry for entry in audit.coverage}
        found: dict[tuple[str, str], list[dt.date]] = defaultdict(list)
        for day in days:
            if day.spot is None or day.rates is None or day.option_problem or not len(day.options):
                continue
            if fault := self._against_parity(day, Market(day.spot, day.rates, day.dividends)):
                found[day.ticker, fault].append(day.date)
            if len(day.cds) and (reason := self.skipped(day)):
                found[day.ticker, f"a run would skip the day ({reason})"].append(day.date)
                entries[day.ticker]["complete"] -= 1
        audit.findings = [
            f"{ticker}: {fault} on {dates[0]}" + f" and {len(dates) - 1:,} more" * (len(dates) > 1)
            for (ticker, fault), dates in sorted(found.items())
        ]

    def _against_parity(self, day: MarketDay, market: Market) -> str:
        if close_contradicts_options(day.options, market, self.quotes):
            return CLOSE
        implied = parity_pairs(day.options, self.quotes).tree_forwards(market)
        forward = implied.market.forward(implied.maturity)
        apart = FORWARDS_APART * np.maximum(implied.maturity, 1) * forward
        allowed = np.maximum(apart, STANDARD_ERRORS * implied.std_error)
        return FORWARDS * bool((np.abs(market.forward(implied.maturity) - forward) > allowed).any())
