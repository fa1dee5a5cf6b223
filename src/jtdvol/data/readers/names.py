"""From vendors' identifiers to the study's tickers."""

import re
from bisect import bisect_right

import numpy as np

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.canonical.rows import Ints, day_keys, split_keys, starts_of
from jtdvol.data.cells.column import BadCell, is_missing
from jtdvol.data.readers import securities

SECIDS = {105175: "GM", 104939: "F"}
IDENTIFIERS = {"CGM": "GM", "CFM": "F"}

# CRSP's permnos are named as secids are, and are kept apart from them by adding this.
PERMNO_BASE = 2 * 10**9

History = dict[int, dict[int, str]]


class Names:
    def __init__(self, settings: IngestSettings) -> None:
        self.identifiers = IDENTIFIERS | settings.identifiers
        permnos = {
            PERMNO_BASE + int(name[6:]): ticker
            for name, ticker in self.identifiers.items()
            if re.fullmatch(r"PERMNO\d{1,6}", name)
        }
        self._secids = SECIDS | settings.secids | permnos
        # For each secid, its ticker from each date on: as quote files show it, and as secnmd does.
        self._quoted: History = {}
        self._listed: History = {}
        self.unnamed: set[int] = set()
        self.permnos: set[str] = set()
        self.stems: set[str] = set()
        """Stems of Bloomberg CDS tickers that stand in for a ticker, for want of a better one."""

    def ticker(self, text: str, derivative: type | None = None) -> str:
        """The ticker in a cell, or "" for a blank. NA, NAN, ND and NM are real tickers.

        A Bloomberg name gives its ticker, if it names a stock or the table's `derivative`.
        """
        if is_missing(text) and text not in ("NA", "NAN", "ND", "NM"):
            return ""
        name = text.upper().rstrip(".")
        if "\ufffd" in name:
            raise BadCell("is not a ticker")
        if name not in self.identifiers and (security := securities.parse(name, {})):
            if isinstance(security, securities.Rate) or type(security) not in (
                securities.Stock,
                derivative,
            ):
                raise BadCell("is not a stock; for Bloomberg data, name columns as its fields")
            name = security.name
        return self.identifiers.get(name, name)

    def learn(self, secid: int, since: int, ticker: str, listed: bool = False) -> None:
        history = (self._listed if listed else self._quoted).setdefault(secid, {})
        history[since] = min(ticker, history.get(since, ticker))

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
                self.learn(int(secid), since, texts[text])
        order = np.argsort(secids, kind="stable")
        for rows in np.split(order, starts_of(secids[order])[1:]):
            secid = int(secids[rows[0]])
            if secid in self._secids:
                result[rows] = len(names)
                names.append(self._secids[secid])
            elif secid > 0 and (blank := rows[~named[rows]]).size:
                days, day = np.unique(dates[blank], return_inverse=True)
                result[blank] = len(names) + day
                names += self._on(secid, days.tolist())
        return result, names

    def _on(self, secid: int, dates: list[int]) -> list[str]:
        history = self._quoted.get(secid) or self._listed.get(secid)
        if not history and secid > PERMNO_BASE:
            self.permnos.add(name := f"PERMNO{secid - PERMNO_BASE}")
            return [name] * len(dates)
        if not history:
            self.unnamed.add(secid)
            return [f"SECID{secid}"] * len(dates)
        starts = sorted(history)
        return [history[starts[max(bisect_right(starts, date) - 1, 0)]] for date in dates]
