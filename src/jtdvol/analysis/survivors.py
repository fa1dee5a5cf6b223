"""Which of the paper's findings survive when the two interpolators are taken away.

Each finding is a number that both methods give for every day. It is averaged over the days on
which both have a surface, with no threshold on R², which would select different days for each.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from jtdvol.analysis.cross_section import ALL, interval, mean
from jtdvol.analysis.study import Study
from jtdvol.analysis.summary import paper_order, seeded
from jtdvol.config import Config
from jtdvol.csvfile import csv_blocks
from jtdvol.models.arrays import Array, Mask

# Two values of a slope are alike within this fraction of the paper's method's.
ALIKE = 0.25


class Finding(NamedTuple):
    claim: str
    specification: str
    term: str
    """A slope, or `rise`: the regression's change from the first maturity to the last."""
    sign: int
    """What the paper claims of the sign, or 0 if the claim is about size."""


FINDINGS = {
    "share_falls_with_strike": Finding(
        "The default share falls with strike", "log_share", "log_strike", -1
    ),
    "share_rises_with_maturity": Finding(
        "The default share rises with maturity", "log_share", "log_maturity", 1
    ),
    "f_rises": Finding("f(t) rises with maturity", "log_hazard", "rise", 1),
    "share_on_log_strike": Finding(
        "The size of the share's slope on log strike", "log_share", "log_strike", 0
    ),
    "share_on_log_maturity": Finding(
        "The size of the share's slope on log maturity", "log_share", "log_maturity", 0
    ),
    "f_on_maturity": Finding("The size of f's slope on maturity", "log_hazard", "maturity", 0),
    "f_on_log_maturity": Finding(
        "The size of f's slope on log maturity", "log_hazard", "log_maturity", 0
    ),
}


class Evidence(NamedTuple):
    """Means over the same days. An interval is NaN when the days are too few for one."""

    paper_method: float
    direct: float
    direct_low: float
    direct_high: float
    difference: float
    difference_low: float
    difference_high: float
    short_end_least: float
    short_end_most: float
    """The means of each day's least and greatest value, over hazards that reprice its CDS curve."""
    share_on_tail: float
    """The share of the days that are flagged `f_rests_on_tail`."""


def verdict(finding: Finding, found: Evidence) -> str:
    """The rule that docs/direct.md states. A comparison with a missing interval is false."""
    if np.isnan(found.direct):
        return "no days"
    if found.share_on_tail > 0.5:
        return "not identified"
    if finding.sign:
        if found.short_end_least < 0 < found.short_end_most:
            return "not identified"
        if found.direct_low <= 0 <= found.direct_high:
            return "inconclusive"
        return "survives" if finding.sign * found.direct > 0 else "reversed"
    margin = ALIKE * abs(found.paper_method)
    if found.short_end_most - found.short_end_least > 2 * margin:
        return "not identified"
    low = found.difference if np.isnan(found.difference_low) else found.difference_low
    high = found.difference if np.isnan(found.difference_high) else found.difference_high
    if -margin <= low and high <= margin:
        return "survives"
    return "depends on the method" if low > margin or high < -margin else "inconclusive"


class Daily(NamedTuple):
    """One method's value of each finding: a row for each of `keys`, a column for each finding."""

    keys: pd.DataFrame
    values: Array
    on_tail: Mask

    @classmethod
    def of(cls, study: Study) -> "Daily":
        keys = study.days.loc[fitted := study.days.status == "ok", ["ticker", "date"]]
        on_tail = study.days["flags"][fitted].str.contains("f_rests_on_tail").to_numpy(bool)
        years = study.config.grid.years
        values = [_value(study.slopes(f.specification), f, years) for f in FINDINGS.values()]
        return cls(keys.reset_index(drop=True), np.column_stack(values), on_tail)


def _value(rows: pd.DataFrame, finding: Finding, years: tuple[float, float]) -> Array:
    if finding.term != "rise":
        return rows[finding.term].to_numpy(float)
    first, last = years
    return rows[["maturity", "log_maturity"]].to_numpy(float) @ [last - first, np.log(last / first)]


def short_end_range(direct: Daily, path: Path, years: tuple[float, float]) -> tuple[Array, Array]:
    """Each day's least and greatest value, over its own fit and those in short_end.csv."""
    least, most, days = direct.values.copy(), direct.values.copy(), _Days(direct.keys)
    for block in csv_blocks(path):
        for i, finding in enumerate(FINDINGS.values()):
            rows = block[block.specification == finding.specification]
            places, values = days.find(rows), _value(rows, finding, years)
            np.fmin.at(least[:, i], places, values)
            np.fmax.at(most[:, i], places, values)
    return least, most


def survivors(
    config: Config, paper: Daily, direct: Daily, short_end: Path, pooled: bool
) -> pd.DataFrame:
    """A row for each finding and name, and for all names together if `pooled`."""
    least, most = short_end_range(direct, short_end, config.grid.years)
    places = _Days(paper.keys).find(direct.keys)
    shared = np.flatnonzero(places >= 0)
    keys = direct.keys.iloc[shared]
    (names, tickers), (dates, _) = (pd.factorize(keys[key], sort=True) for key in keys.columns)

    def rows(label: str, own: np.ndarray) -> Iterator[dict[str, object]]:
        days = shared[own]
        on_tail = direct.on_tail[days].mean()
        for i, (key, finding) in enumerate(FINDINGS.items()):
            theirs, ours = paper.values[places[days], i], direct.values[days, i]
            table = np.column_stack([ours, ours - theirs, theirs, least[days, i], most[days, i]])
            table[~np.isfinite(table[:, 1])] = np.nan
            # The same draws for every finding, so that one number never gets two intervals.
            random = seeded(config.seed, label)
            ends = interval(table[:, :2], names[own], dates[own], config.bootstrap, random)
            by_direct, difference, by_paper, *short_ends = mean(table)
            found = Evidence._make(
                [by_paper, by_direct, *ends[:, 0], difference, *ends[:, 1], *short_ends, on_tail]
            )
            yield {"ticker": label, "item": key, **found._asdict()} | {
                "days": int(np.isfinite(table[:, 1]).sum()),
                "verdict": verdict(finding, found),
            }

    parts = [(ALL, np.arange(len(shared)))] * (pooled and len(shared) > 0)
    parts += [(t, np.flatnonzero(names == tickers.get_loc(t))) for t in paper_order(tickers)]
    columns = ["ticker", "item", *Evidence._fields, "days", "verdict"]
    return pd.DataFrame([row for part in parts for row in rows(*part)], columns=columns)


class _Days:
    """Finds rows by ticker and date, in far less memory than an index of pairs would."""

    def __init__(self, keys: pd.DataFrame) -> None:
        self._tickers, self._dates = (pd.Index(keys[name].unique()) for name in ("ticker", "date"))
        self._places = np.full((len(self._tickers) + 1, len(self._dates) + 1), -1, np.int32)
        self._places[self._cell(keys)] = np.arange(len(keys))

    def find(self, rows: pd.DataFrame) -> np.ndarray:
        """Each row's place among the keys, or -1."""
        return self._places[self._cell(rows)]

    def _cell(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        return self._tickers.get_indexer(rows.ticker), self._dates.get_indexer(rows.date)


def short_end_means(direct: Study, path: Path) -> pd.DataFrame:
    """f's slopes and the option errors under each short end, over all days with a surface."""
    slopes, errors = ["maturity", "log_maturity"], ["vol_rmse", "inside_spread"]
    own = direct.slopes("log_hazard")[slopes].assign(multiple_used=1.0)
    own = own.join(direct.days[["ticker", "date", *errors]])
    measures, days = ["multiple_used", *slopes, *errors], _Days(own)
    fitted = own[measures].to_numpy(float)
    multiples = sorted({1.0, *direct.config.direct.short_end})
    # A day that allows no move in one direction counts there as it was fitted.
    changes, moved = np.zeros((len(multiples), len(measures))), np.zeros(len(multiples), int)
    for block in csv_blocks(path):
        rows = block[block.specification == "log_hazard"]
        place = np.searchsorted(multiples, rows.multiple.to_numpy(float) * (1 - 1e-9))
        change = rows[measures].to_numpy(float) - fitted[days.find(rows)]
        np.add.at(changes, place, np.nan_to_num(change))
        np.add.at(moved, place, 1)
    counts = np.maximum(np.isfinite(fitted).sum(0), 1)
    means = pd.DataFrame(mean(fitted) + changes / counts, columns=measures)
    means.insert(0, "multiple", multiples)
    return means.assign(days=len(own), days_moved=moved)
