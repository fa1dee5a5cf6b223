"""The days whose CDS curve is suspect beside those of the days around it."""

import copy

import numpy as np
from numpy.typing import NDArray

from jtdvol.data.canonical.collector import Collector
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.merge import settle
from jtdvol.data.canonical.rows import CDS, Rows, keys_of, starts_of
from jtdvol.models.arrays import Array, Mask
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.cds_quotes import conventional_spreads
from jtdvol.models.market.curves import Curve

# A spike lies this factor from the quotes on both sides, which lie within BACK of each other.
SPIKE, BACK = 2.0, 1.5
LONGEST_SPIKE, LONGEST_SPAN_DAYS = 5, 45
BENCHMARK_MONTHS, USUAL_RECOVERY = 60, 0.4
SUMMARY = np.dtype([("key", np.int64), ("rank", np.int64), ("tenor", float), ("spread", float)])


class CurveFlags:
    """Makes its own pass over the CDS rows, since a day's neighbours may be in another batch."""

    def __init__(self, collector: Collector, ledger: Ledger) -> None:
        # The rows are counted when their days are assembled, and not here.
        aside = copy.deepcopy(ledger)
        parts = [_summary(settle(CDS, b["cds"], aside)[0]) for b in collector.batches([CDS])]
        days = np.concatenate([np.empty(0, SUMMARY), *parts])
        self._flagged = {
            "cds_curve_changed": days["key"][_changes(days, collector.curves)],
            "cds_spike": days["key"][_spikes(days)],
        }

    def of(self, keys: NDArray[np.int64]) -> list[str]:
        """Each day's flags, separated by spaces."""
        flags = np.full(len(keys), "", object)
        for name, flagged in self._flagged.items():
            flags[np.isin(keys, flagged)] += f" {name}"
        return [text.strip() for text in flags]


def _summary(quotes: Rows) -> Rows:
    """For each day, its kind of curve and the spread nearest to five years."""
    keys = keys_of(quotes)
    distance = np.abs(quotes["tenor_months"] - BENCHMARK_MONTHS)
    nearest = np.lexsort([distance, keys])[starts_of(keys)]
    days = np.empty(len(nearest), SUMMARY)
    days["key"], days["rank"] = keys[nearest], quotes["rank"][nearest]
    days["tenor"], days["spread"] = quotes["tenor_months"][nearest], _spreads(quotes[nearest])
    return days


def _spreads(quotes: Rows) -> Array:
    """An upfront's is rough, since no rates are known yet, but a spike is a factor of two."""
    spreads, priced = quotes["spread"].copy(), np.isnan(quotes["spread"])
    for months in np.unique(quotes["tenor_months"][priced]):
        own = quotes[places := priced & (quotes["tenor_months"] == months)]
        legs = CdsLegs.continuous(months / 12, Curve.flat(0.0))
        recovery = np.nan_to_num(own["recovery"], nan=USUAL_RECOVERY)
        spreads[places], _ = conventional_spreads(
            legs, recovery, own["coupon"], own["spread"], own["upfront"]
        )
    return spreads


def _changes(days: Rows, curves: dict[int, str]) -> Mask:
    ranks, rank = np.unique(days["rank"], return_inverse=True)
    # A running coupon changes how a contract is quoted, and not what it protects against.
    contracts = [curves[one].partition(" coupon ")[0] for one in ranks.tolist()]
    contract = np.unique(contracts, return_inverse=True)[1][rank]
    changed = np.zeros(len(days), np.bool_)
    changed[1:] = (np.diff(contract) != 0) & (np.diff(days["key"] >> 32) == 0)
    return changed


def _spikes(days: Rows) -> Mask:
    level, spikes = np.log(days["spread"]), np.zeros(len(days), np.bool_)
    for length in range(1, min(LONGEST_SPIKE, len(days) - 2) + 1):
        before = np.arange(len(days) - length - 1)
        after = before + length + 1
        # Keys of different tickers lie billions apart.
        back = days["key"][after] - days["key"][before] <= LONGEST_SPAN_DAYS
        back &= np.abs(level[after] - level[before]) < np.log(BACK)
        back &= days["tenor"][after] == days["tenor"][before]
        # The ordinary days between two short spikes are no dip.
        back &= ~(spikes[before] & spikes[after])
        for step in range(1, length + 1):
            moves = (np.abs(level[before + step] - level[side]) for side in (before, after))
            back &= np.minimum(*moves) >= np.log(SPIKE)
            back &= days["tenor"][before + step] == days["tenor"][before]
        for step in range(1, length + 1):
            spikes[before[back] + step] = True
    return spikes
