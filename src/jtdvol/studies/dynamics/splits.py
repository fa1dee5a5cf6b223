"""Tell a stock split from a crash by the option contracts.

After a crash the exchange keeps every contract at its strike. After a split it divides the strikes
by the split's ratio, or else replaces the contracts with new ones.
"""

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.studies.dynamics.later_quotes import Listing

_FORWARD_RATIOS = np.array([5 / 4, 4 / 3, 3 / 2, 5 / 2, *range(2, 11), 12, 15, 20, 25, 30, 40, 50])
SPLIT_RATIOS = np.append(_FORWARD_RATIOS, 1 / _FORWARD_RATIOS)
# A ratio is tried if it leaves the stock a smaller move than before, and under this one in logs.
LARGEST_MOVE_LEFT = 0.2
# The strikes were divided if this share of the contracts is found again at the divided strikes.
# The contracts were replaced if less than the second share is found at the same strikes.
SHARE_DIVIDED, SHARE_KEPT = 0.8, 0.5
# Divided strikes are rounded to a cent.
STRIKE_TOLERANCE = 0.0101


def contracts_show_split(first: Listing, later: Listing, log_move: float) -> bool:
    """Whether the contracts show that a move of `log_move` in the close includes a split.

    Only expiries that are listed on both days count. Without any, nothing shows a split.
    """
    move_left = np.abs(log_move + np.log(SPLIT_RATIOS))
    ratios = SPLIT_RATIOS[move_left < min(abs(log_move), LARGEST_MOVE_LEFT)]
    if not ratios.size or not (expiries := np.intersect1d(first.expiry, later.expiry)).size:
        return False
    strikes = [
        (np.unique(first.strike[first.expiry == day]), later.strike[later.expiry == day])
        for day in expiries
    ]

    def share_found(ratio: float) -> float:
        return float(np.concatenate([_among(old / ratio, new) for old, new in strikes]).mean())

    kept, divided = share_found(1.0), max(map(share_found, ratios))
    return kept < SHARE_KEPT or (divided > kept and divided >= SHARE_DIVIDED)


def _among(strikes: Array, listed: Array) -> np.ndarray:
    return np.abs(strikes[:, None] - listed).min(1) < STRIKE_TOLERANCE
