"""From vendors' identifiers to the study's tickers."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from typing import Any

import numpy as np

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.canonical.collector import CODED, bare
from jtdvol.data.canonical.rows import PERMNO_BASE, Ints, day_keys, groups, split_keys
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.readers import securities

SECIDS = {105175: "GM", 104939: "F"}
IDENTIFIERS = {"CGM": "GM", "CFM": "F"}

History = dict[int, dict[int, str]]


def number_name(secid: int) -> str:
    return f"PERMNO{secid - PERMNO_BASE}" if secid > PERMNO_BASE else f"SECID{secid}"


class Directory:
    """For each secid, its ticker from each date on: as quote files show it, or as secnmd does."""

    def __init__(self) -> None:
        self._quoted: History = {}
        self._listed: History = {}

    def learn(self, secid: int, since: int, ticker: str, listed: bool = False) -> None:
        history = (self._listed if listed else self._quoted).setdefault(secid, {})
        history[since] = min(ticker, history.get(since, ticker))

    def entries(self) -> list[tuple[int, int, str, bool]]:
        """The arguments of `learn` that would make this directory again."""
        return [
            (secid, since, ticker, listed)
            for listed, histories in ((False, self._quoted), (True, self._listed))
            for secid, history in histories.items()
            for since, ticker in history.items()
        ]

    def on(self, secid: int, dates: Iterable[int]) -> list[str]:
        """The ticker on each date, or blanks for an unknown secid."""
        history = self._history(secid) or {0: ""}
        starts = sorted(history)
        return [history[starts[max(bisect_right(starts, date) - 1, 0)]] for date in dates]

    def confirms(self, secid: int, first: int, last: int, ticker: str) -> bool:
        """Whether the secid has this ticker on every date from `first` to `last`."""
        changes = [since for since in self._history(secid) if first < since <= last]
        return set(self.on(secid, [first, *changes])) == {ticker}

    def _history(self, secid: int) -> dict[int, str]:
        return self._quoted.get(secid) or self._listed.get(secid, {})


class Names:
    """Secids are looked up in `directory`, or without one in what has been `learned` so far."""

    def __init__(self, settings: IngestSettings, directory: Directory | None = None) -> None:
        self.identifiers = settings.identifiers
        permnos = {
            PERMNO_BASE + int(name[6:]): ticker
            for name, ticker in self.identifiers.items()
            if re.fullmatch(r"PERMNO\d{1,6}", name)
        }
        self.stated = SECIDS | settings.secids | permnos
        self.learned = Directory()
        self._directory = directory or self.learned
        # For each secid, the first and last date of each ticker that it was given.
        self._answers: dict[int, list[tuple[int, int, str]]] = {}
        self.unnamed: set[int] = set()
        self.firms: dict[str, str] = {}
        """The name of the firm behind a ticker or one of ICE's codes, where a file gives it."""

    def of(self, security: securities.Stock | securities.Option | securities.Cds) -> str:
        """The ticker of a security's firm. A vendor's code for it is kept apart from tickers."""
        name, known = security.name, self.identifiers
        if isinstance(security, securities.Cds) and security.coded:
            return known.get(f"{name} CDS") or (IDENTIFIERS | known).get(name, name + CODED)
        return known.get(name, name)

    def of_code(self, code: str) -> str:
        """The config's ticker for one of ICE's codes, which ends in `CODED`, or else that code."""
        return self.identifiers.get(f"{bare(code)} CDS") or self.identifiers.get(bare(code), code)

    def ticker(self, text: str, derivative: type | None = None) -> str:
        """The ticker in a cell, or "" for a blank. NA, NAN, ND and NM are real tickers.

        A Bloomberg name gives its ticker, if it names a stock or the table's `derivative`.
        """
        if is_missing(text) and text not in ("NA", "NAN", "ND", "NM"):
            return ""
        name = text.upper().rstrip(".")
        name = name if name in self.identifiers else name.removesuffix(".US")
        if "\ufffd" in name:
            raise BadCell("is not a ticker")
        if name not in self.identifiers and (security := securities.parse(name, {})):
            if isinstance(security, securities.Rate) or type(security) not in (
                securities.Stock,
                derivative,
            ):
                raise BadCell("is not a stock; for Bloomberg data, name columns as its fields")
            return self.of(security)
        return self.identifiers.get(name, name)

    def resolve(
        self, secids: Ints, dates: Ints, given: Ints, texts: list[str]
    ) -> tuple[Ints, list[str]]:
        """Each row's ticker, as an index into the list returned; `given` indexes `texts` alike.

        The config's name for a secid comes first, since tickers get reused. Then come the row's
        own ticker, the one that other files give the secid on that date, and the bare secid.
        """
        names, result = list(texts), given.astype(np.int64)
        named = np.array([bool(text) for text in texts])[given]
        pairs, inverse = np.unique(day_keys(secids, given), return_inverse=True)
        first = np.full(len(pairs), dates.max())
        np.minimum.at(first, inverse, dates)
        for secid, text, since in zip(*split_keys(pairs), first.tolist(), strict=True):
            if secid > 0 and texts[text]:
                self.learned.learn(int(secid), since, texts[text])
        for rows in groups(secids):
            secid = int(secids[rows[0]])
            if secid in self.stated:
                result[rows] = len(names)
                names.append(self.stated[secid])
            elif secid > 0 and (blank := rows[~named[rows]]).size:
                days, day = np.unique(dates[blank], return_inverse=True)
                result[blank] = len(names) + day
                names += self._on(secid, days.tolist())
        return result, names

    def export(self) -> dict[str, Any]:
        """What one file taught and took, as JSON can hold it."""
        return {
            "learned": self.learned.entries(),
            "answers": [(secid, *one) for secid, own in self._answers.items() for one in own],
            "unnamed": sorted(self.unnamed),
            "firms": self.firms,
        }

    def _on(self, secid: int, dates: list[int]) -> list[str]:
        tickers, answers = self._directory.on(secid, dates), self._answers.setdefault(secid, [])
        for date, ticker in zip(dates, tickers, strict=True):
            first, last, _ = (
                answers.pop() if answers and answers[-1][2] == ticker else (date, date, "")
            )
            answers.append((min(first, date), max(last, date), ticker))
        if tickers[0]:
            return tickers
        self.unnamed.add(secid)
        return [number_name(secid)] * len(dates)
