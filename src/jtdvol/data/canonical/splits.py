"""Yahoo divides closes and dividends by every later split. Strikes are as they were quoted."""

import numpy as np

from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.rows import ALL_YAHOO, SPLIT, YAHOO, Ints, Rows, groups
from jtdvol.data.cells.dates import as_date

# Days between two closes that should be alike, if both are divided by the same splits.
SEAM = 7


def undo_splits(closes: Rows, payments: Rows, ledger: Ledger) -> None:
    """A split that any of Yahoo's files lists is undone in all of them, unless their closes show
    that a file was saved before it."""
    splits = payments[(payments["kind"] == SPLIT) & (payments["rank"] == YAHOO)]
    if not len(splits):
        return
    prices_of, payments_of = _by_ticker(closes), _by_ticker(payments)
    for ticker in np.unique(splits["ticker"]).tolist():
        own, paid = splits[splits["ticker"] == ticker], payments_of[ticker]
        prices = prices_of.get(ticker, paid[:0])
        saved = closes[prices]
        for sheet in np.union1d(saved["sheet"], payments["sheet"][paid]).tolist():
            listed = own["date"][own["sheet"] == sheet]
            mine, others = saved[saved["sheet"] == sheet], own[~np.isin(own["date"], listed)]
            unlisted = others[others["date"] > mine["date"].min(initial=2**30)]
            undivided = _saved_before(mine, saved, unlisted, ledger) if len(unlisted) else []
            for date, factor in sorted(dict(own[["date", "factor"]].tolist()).items()):
                before = prices[(saved["sheet"] == sheet) & (saved["date"] < date)]
                closes["factor"][before] /= factor
                if date not in undivided:
                    closes["close"][before] *= factor
                    earlier = (payments["sheet"][paid] == sheet) & (payments["date"][paid] < date)
                    payments["amount"][paid[earlier]] *= factor


def _by_ticker(rows: Rows) -> dict[int, Ints]:
    """The indices of each ticker's rows from Yahoo."""
    own = np.flatnonzero(np.isin(rows["rank"], ALL_YAHOO))
    return {int(rows["ticker"][own[one[0]]]): own[one] for one in groups(rows["ticker"][own])}


def _saved_before(mine: Rows, closes: Rows, splits: Rows, ledger: Ledger) -> list[int]:
    """The dates of those of other files' `splits` by which the closes `mine` are not divided."""
    last, name = mine[mine["date"].argmax()], ledger.sheets[mine["sheet"][0]]
    later = dict(splits[splits["date"] > last["date"]][["date", "factor"]].tolist())
    if not later:
        return []
    theirs = closes[closes["sheet"] == splits["sheet"][splits["date"].argmax()]]
    gaps = np.abs(theirs["date"] - last["date"])
    if not (gaps <= SEAM).any():
        ledger.note(
            f"{name} is taken to be divided by the split of {as_date(min(later))}, which "
            "another file lists. If it was saved before then, download it again."
        )
        return []
    # It was saved between two splits, and lacks the last few.
    jump, dates = np.log(last["close"] / theirs["close"][gaps.argmin()]), sorted(later)[::-1]
    lacking = np.cumsum([0.0, *(np.log(later[date]) for date in dates)])
    return dates[: np.abs(lacking - jump).argmin()]
