"""From par yields and swap rates to continuous zero rates."""

from collections import defaultdict

import numpy as np

from jtdvol.data.canonical.dividends import YEAR
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.rows import ANNUAL, RATES, Rows, groups
from jtdvol.data.cells.units import exact
from jtdvol.models.arrays import Array, Mask

NEWTON_STEPS = 12


def stripped(rates: Rows, ledger: Ledger) -> Rows:
    """Settled rates with zero rates in place of par yields, less any that has no zero rate."""
    if not rates["par"].any():
        return rates
    # Days with the same instruments are stripped together.
    alike = defaultdict(list)
    for day in groups(rates["date"]):
        if rates["par"][day].any():
            alike[rates["days"][day].tobytes(), rates["par"][day].tobytes()].append(day)
    for days in alike.values():
        index, one = np.array(days), rates[days[0]]
        annual = bool((one["par"] == ANNUAL).any())
        zero = zero_rates(one["days"] / YEAR, rates["rate"][index], one["par"] > 0, annual)
        rates["rate"][index] = exact(zero)
    ledger.mark(rates, np.isnan(rates["rate"]), "no zero rate fits it and the shorter yields")
    ledger.drop(RATES, rates.compress(rates["reason"] != 0))
    return rates.compress(rates["reason"] == 0)


def zero_rates(times: Array, quoted: Array, par: Mask, annual: bool = False) -> Array:
    """Zero rates at `times`, in years, for each row of `quoted`. NaN where none fits.

    Where `par`, the quote is the coupon at which a semiannual bond is worth 1. Its coupons are
    discounted as `Curve` does it, linear in the zero rate and flat before the first time, so the
    curve that is stored prices each bond at par. Other quotes are zero rates already.
    With `annual` the bond pays once a year on Actual/360, as a SOFR swap does.
    """
    period, accrual = (1.0, 365 / 360) if annual else (0.5, 1.0)
    zero = np.where(par, 2 * np.log1p(quoted / 2), quoted)
    for last in np.flatnonzero(par & (times > 0.5)).tolist():
        paid = np.arange(times[last], 0.01, -period)[::-1]
        flows = quoted[:, [last]] * accrual * np.diff(paid, prepend=0.0)
        flows[:, -1] += 1
        shares = [np.interp(paid, times[: last + 1], knot) for knot in np.eye(last + 1)]
        settled = sum(zero[:, [knot]] * shares[knot] for knot in range(last))
        with np.errstate(all="ignore"):
            for _ in range(NEWTON_STEPS):
                values = flows * np.exp(-paid * (settled + zero[:, [last]] * shares[last]))
                excess = values.sum(axis=1) - 1
                zero[:, last] += excess / (values * paid * shares[last]).sum(axis=1)
            zero[~(np.abs(excess) < 1e-10), last] = np.nan
    return zero
