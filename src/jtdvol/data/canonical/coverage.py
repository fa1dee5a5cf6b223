"""Which names and dates the data covers, and what it lacks."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.canonical.days import Days
from jtdvol.data.canonical.rows import CDS, groups
from jtdvol.data.cells.dates import as_date

COUNTS = ("days", "with_options", "with_cds", "with_close", "with_rates", "complete")


class Coverage:
    def __init__(self, tickers: list[str], curves: dict[int, str], settings: IngestSettings):
        self._tickers, self._curves, self._settings = tickers, curves, settings
        self._entries: dict[str, dict[str, Any]] = {}
        self._gaps: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._carried: Counter[str] = Counter()

    def add(self, days: Days) -> None:
        problems = np.array(days.option_problem, object)
        usable = problems == ""
        options, cds = (days.options.sizes > 0) & usable, days.cds.sizes > 0
        close, rates = ~np.isnan(days.spot), days.rate_rows[1] > 0
        masks = (np.ones_like(cds), options, cds, close, rates, options & cds & close & rates)
        source = np.array(days.dividend_source, object)
        gaps = {
            "no usable options": ~options,
            "no usable CDS curve": ~cds,
            f"fewer than {CDS.enough} CDS tenors": cds & (days.cds.sizes < CDS.enough),
            **{
                f"options unusable ({problem})": problems == problem
                for problem in set(problems[~usable & (days.options.sizes > 0)])
            },
            "options but no close": (days.options.sizes > 0) & ~close,
            "no zero curve": ~rates,
            "a zero curve that starts beyond one year": days.first_rate_days > 366,
            "options but no dividend information (the yield is zero)": options & (source == "none"),
        }
        self._carried["zero curve"] += int((days.rates_age > 0).sum())
        self._carried["dividend yield"] += int(((days.yield_age > 0) & (source == "yield")).sum())
        for own in groups(days.tickers):
            ticker = self._tickers[days.tickers[own[0]]]
            entry = self._entry(ticker, days.dates[own[0]])
            entry["last"] = str(as_date(days.dates[own[-1]]))
            for name, mask in zip(COUNTS, masks, strict=True):
                entry[name] += int(mask[own].sum())
            kinds = days.options.rows["rank"][days.options.offsets[own[options[own]]]]
            entry["options"].update(self._settings.option_sources[rank] for rank in kinds)
            curves = days.cds.rows["rank"][days.cds.offsets[own[cds[own]]]]
            entry["cds"].update(self._curves[rank] for rank in curves)
            entry["dividends"].update(source[own[options[own]]])
            for gap, mask in gaps.items():
                if (dates := days.dates[own[mask[own]]]).size:
                    count, first, _ = self._gaps[ticker, gap] or (0, dates[0], 0)
                    self._gaps[ticker, gap] = [count + dates.size, first, dates[-1]]

    def _entry(self, ticker: str, first: int) -> dict[str, Any]:
        empty = {"ticker": ticker, "first": str(as_date(first)), "last": ""}
        sources: dict[str, Counter[str]] = {k: Counter() for k in ("options", "cds", "dividends")}
        return self._entries.setdefault(ticker, empty | dict.fromkeys(COUNTS, 0) | sources)

    def entries(self) -> list[dict[str, Any]]:
        return [
            {k: dict(sorted(v.items())) if isinstance(v, Counter) else v for k, v in entry.items()}
            for entry in self._entries.values()
        ]

    def missing(self) -> list[str]:
        lines = []
        for (ticker, gap), (count, first, last) in sorted(self._gaps.items()):
            total = self._entries[ticker]["days"]
            if count == total:
                when = "any day" if gap.startswith("no ") else "every day"
            elif count == 1:
                when = str(as_date(first))
            else:
                when = f"{count:,} of {total:,} days, between {as_date(first)} and {as_date(last)}"
            lines.append(f"{ticker}: {gap} on {when}")
        return lines

    def notes(self) -> list[str]:
        return [
            f"Ticker-days that use an earlier day's {what}: {count:,}."
            for what, count in self._carried.items()
            if count
        ]
