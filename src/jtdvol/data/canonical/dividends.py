"""Term dividend yields q(T), such that the forward is S exp((r(T) - q(T)) T)."""

import datetime as dt

import numpy as np

from jtdvol.data.canonical.rows import REGULAR, SPECIAL, SPLIT, Rows
from jtdvol.data.cells.dates import number
from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.curves import Curve

YEAR = 365.0
FREQUENCIES = np.array([1.0, 2.0, 4.0, 12.0])
# A regular dividend is taken to have stopped after this many periods without another.
LAPSE = 1.5
# The Options Clearing Corporation cuts strikes by a special dividend of 12.5 cents a share or
# more. Before February 2009 it did so for any dividend above a tenth of the price.
NEW_RULE_FROM, LEAST_SPECIAL, LARGEST_SHARE = number(dt.date(2009, 2, 1)), 0.125, 0.1


class UnknownForward(Exception):
    """The dividends known on a day give no forward. The message says why."""


def from_forwards(forwards: Rows, spot: float, rates: Curve) -> tuple[Array, Array]:
    days, first = np.unique(forwards["days"], return_index=True)
    times = days / YEAR
    return times, (rates.integral(times) - np.log(forwards["forward"][first] / spot)) / times


def cuts_strikes(payments: Rows, date: int, spot: float) -> Mask:
    """Which payments are declared and still to come on `date`, and will be taken off the strikes.

    The holder of an option loses nothing by them, so they must not lower its forward.
    """
    amount, kind = payments["amount"], payments["kind"]
    pending = (payments["known"] <= date) & (payments["date"] > date) & (kind != SPLIT)
    special = (kind == SPECIAL) & (amount >= LEAST_SPECIAL)
    large = amount > LARGEST_SHARE * spot
    return pending & (amount < spot) & np.where(payments["known"] >= NEW_RULE_FROM, special, large)


def from_payments(
    payments: Rows, closes: Rows, date: int, days: Array, spot: float, rates: Curve, project: bool
) -> tuple[Array, Array] | None:
    """Yields to each of `days` from the distributions known on `date`; None if they say nothing.

    Declared dividends count as cash. After them the last regular one repeats as a constant
    fraction of the price, which is the assumption behind OptionMetrics' implied volatilities.
    """
    known = payments.compress((payments["known"] <= date) & ~cuts_strikes(payments, date, spot))
    cash = known.compress(known["kind"] != SPLIT)
    pending = cash.compress(cash["date"] > date)
    regular = cash.compress(cash["kind"] == REGULAR)
    omitted = len(regular) > 0 and regular["amount"][-1] == 0
    period = _period(regular) if project and not omitted else np.nan
    repeats = len(regular) > 0 and date - regular["date"][-1] <= LAPSE * period
    if not (len(pending) or omitted or repeats):
        return None

    splits = known.compress(known["kind"] == SPLIT)
    waits = pending["date"] - date
    amounts = [_per_share(row["amount"], row["date"], date, splits, closes) for row in pending]
    present = np.array(amounts) * rates.discount(waits / YEAR) / spot
    paid = np.append(0.0, np.cumsum(present))[waits.searchsorted(days, "right")]
    count, fraction = np.zeros(len(days)), 0.0
    if repeats:
        last = int(regular["date"][-1])
        amount = regular["amount"][regular["date"] == last].sum()
        fraction = _per_share(amount, last, date, splits, closes) / spot
        missed = max(0, (date - last) // period)
        count = np.maximum(0, (date + days - last) // period - missed)
    if max(paid[-1], fraction) >= 1:
        raise UnknownForward("the dividends known on the day exceed the close")
    times = days / YEAR
    return times, -(np.log1p(-paid) + count * np.log1p(-fraction)) / times + 0.0


def _period(regular: Rows) -> float:
    """Days between regular dividends: as stated, else as the last two suggest, else NaN."""
    if len(regular) and regular["per_year"][-1] > 0:
        return YEAR / float(regular["per_year"][-1])
    dates = np.unique(regular["date"])
    if len(dates) < 2:
        return np.nan
    fitting = FREQUENCIES[np.abs((dates[-1] - dates[-2]) * FREQUENCIES / YEAR - 1) < 0.25]
    return YEAR / float(fitting[0]) if fitting.size else np.nan


def _per_share(amount: float, ex_date: int, date: int, splits: Rows, closes: Rows) -> float:
    """A dividend in terms of the shares that trade on `date`."""
    early, late = sorted((ex_date, date))
    factors = splits["factor"][(splits["date"] > early) & (splits["date"] <= late)]
    factor = float(np.prod(factors))
    # The closes' own factors serve where the payments give none, or tell of no split at all.
    if (np.isnan(factor) or not len(factors)) and ex_date < date:
        then, now = closes["date"].searchsorted([ex_date, date], "right") - 1
        if then >= 0 and closes["date"][then] >= ex_date - 7:
            ratio = closes["factor"][now] / closes["factor"][then]
            comparable = np.isfinite(ratio) and closes["rank"][now] == closes["rank"][then]
            factor = ratio if comparable else factor
    if np.isnan(factor):
        raise UnknownForward("a split between the day and a dividend has no adjustment factor")
    return float(amount / factor if ex_date < date else amount * factor)
