"""How far each refitted day's findings move with the assumptions that its quotes do not fix."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.special import expit, logit

from jtdvol.config import Config
from jtdvol.io.largecsv import read_large_csv
from jtdvol.models.arrays import Array, Mask
from jtdvol.stats.panel import DayIndex, mean
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.direct.collect_variants import SLOPES
from jtdvol.studies.direct.matching import TOGETHER
from jtdvol.studies.direct.results import POWERS
from jtdvol.studies.direct.verdicts import ASSUMPTIONS, FINDINGS, Finding

# A finding's extremes are sought at these fractions of the way along a range of p.
P_RANGE_FRACTIONS = np.linspace(0, 1, 7)
SHARES = ["variance_share", "default_share"]


def finding_value(slopes: pd.DataFrame, finding: Finding, years: tuple[float, float]) -> Array:
    """Return the finding's value in each row of `slopes`, which has a column for each regressor."""
    if finding.term != "rise":
        return slopes[finding.term].to_numpy(float)
    first, last = years
    return slopes[["maturity", "log_maturity"]].to_numpy(float) @ [
        last - first,
        np.log(last / first),
    ]


class Sampled(NamedTuple):
    """The refitted days' results.

    The arrays have a row for each ticker-day in `keys`. Those with columns have one for each
    finding, then one for `variance_share`, and a last one for the local default share.
    """

    keys: pd.DataFrame
    sound: Mask
    """True for a day without warnings, which has none of the flags in `UNSOUND`."""
    moves: dict[str, Array]
    """The least and the greatest change from the original fit, for each assumption."""
    same_difference: Array
    """The direct fit's value less the paper's method's, when both are fitted to the same quotes."""
    share: Array
    """The default share as fitted."""
    shape_assumed: Mask
    variance_share: Array = np.empty(0)
    """Default's share of the year's variance, as fitted."""

    def mean_of(self, values: Array, days: np.ndarray, share_assumed: float) -> Array:
        """Average each column of `values` over the refitted `days`.

        Days with an assumed shape are sampled apart from the others, so each kind is weighted by
        its share of all days, and not of the refits. `share_assumed` is that share.
        """
        assumed = self.shape_assumed[days]
        if assumed.all() or not assumed.any():
            return mean(values[days])
        by_kind = mean(values[days[~assumed]]), mean(values[days[assumed]])
        return np.average(by_kind, axis=0, weights=[1 - share_assumed, share_assumed])

    def mean_moves(self, days: np.ndarray, share_assumed: float) -> dict[str, Array]:
        """Average `moves` in that way, keeping the two ends and the columns apart."""
        return {
            name: np.array([self.mean_of(end, days, share_assumed) for end in ends])
            for name, ends in self.moves.items()
        }


def sampled(path: Path, power: pd.DataFrame, config: Config) -> Sampled:
    """Read the refits from direct/variants.csv at `path`. `power` holds the estimates of p."""
    kept = ["ticker", "date", "choice", "value", "sound", *SHARES, *SLOPES, SHAPE_ASSUMED]
    rows = read_large_csv(path, lambda block: block[kept], ["ticker", "date", "choice"])
    columns = [
        finding_value(_slopes(rows, finding.specification), finding, config.grid.years)
        for finding in FINDINGS.values()
    ]
    values, is_original = (
        np.column_stack([*columns, rows[SHARES].to_numpy(float)]),
        rows.choice == "as fitted",
    )
    keys = rows.loc[is_original, ["ticker", "date"]].astype(str).reset_index(drop=True)
    day, fitted = DayIndex(keys).require(rows), values[is_original]

    def each_day(chosen: pd.Series) -> Array:
        table = np.full(fitted.shape, np.nan)
        table[day[chosen]] = values[chosen]
        return table

    def extremes(choice: str) -> Array:
        chosen, ends = (rows.choice == choice).to_numpy(bool), np.full((2, *fitted.shape), np.nan)
        # A move that the quotes rule out leaves the day as it was fitted.
        ends[:, day[chosen]] = 0 * fitted[day[chosen]]
        for end, pick in zip(ends, (np.fmin, np.fmax), strict=True):
            pick.at(end, day[chosen], values[chosen] - fitted[day[chosen]])
        return ends

    by_p = np.array([each_day((rows.choice == "p") & (rows.value == p)) for p in sorted(POWERS)])
    # The shares are interpolated in log odds, so that they stay between 0 and 1 at any p.
    changes, shares = by_p - fitted, fitted[:, -2:]
    with np.errstate(invalid="ignore"):
        changes[..., -2:] = logit(by_p[..., -2:]) - logit(shares)
    moves = {"p": _extremes_over_p(changes, p_ranges(keys.ticker, power, config))}
    moves["p"][..., -2:] = expit(logit(shares) + moves["p"][..., -2:]) - shares
    moves |= {name: extremes(name.replace("_", " ")) for name in ASSUMPTIONS[1:]}
    direct, paper = (each_day(rows.choice == f"same quotes, {m}") for m in ("direct", "paper"))
    sound, assumed = (rows[name][is_original].to_numpy(bool) for name in ("sound", SHAPE_ASSUMED))
    moves["shape"][:, ~assumed] = 0 * fitted[~assumed]
    return Sampled(keys, sound, moves, direct - paper, shares[:, 1], assumed, shares[:, 0])


def p_ranges(tickers: pd.Series, power: pd.DataFrame, config: Config) -> Array:
    """Return each ticker's range of p, capped at zero, or `direct.p_range` if it has no estimate.

    The range holds the firm's interval and its controlled interval. If one p is rejected, it holds
    the intervals of every tenor and period too.
    """
    rows = power[power.tenor == TOGETHER].set_index("ticker")
    whole_ranges = rows.reindex(columns=["range_low", "range_high"]).astype(float)
    intervals = whole_ranges.set_axis(["low", "high"], axis=1).fillna(
        rows[["low", "high"]].astype(float)
    )
    ends = np.minimum(intervals.reindex(tickers).to_numpy(), 0)
    # An interval with no lower end reaches at least as far as the refits do.
    ends[:, 0] = np.where(np.isnan(ends[:, 0]), np.minimum(ends[:, 1], min(POWERS)), ends[:, 0])
    return np.where(np.isnan(ends), config.direct.p_range, ends)


def _extremes_over_p(changes: Array, ranges: Array) -> Array:
    """Return the least and the greatest of `changes` over each day's range of p.

    The axes of `changes` are p, day and column. A cubic spline interpolates between values of p.
    """
    trial_powers = ranges[:, :1] + np.diff(ranges) * P_RANGE_FRACTIONS
    ends, known = np.full((2, *changes.shape[1:]), np.nan), np.isfinite(changes[..., -1]).T
    for pattern in np.unique(known, axis=0):
        if pattern.sum() < 3:
            continue
        days, nodes = (known == pattern).all(1), np.array(sorted(POWERS))[pattern]
        weights = CubicSpline(nodes, np.eye(len(nodes)), bc_type="natural")(trial_powers[days])
        curves = np.einsum("dap,pdc->adc", weights, changes[pattern][:, days])
        ends[:, days] = curves.min(0), curves.max(0)
    return ends


def _slopes(rows: pd.DataFrame, specification: str) -> pd.DataFrame:
    term_of_column = {key: term for key, (name, term) in SLOPES.items() if name == specification}
    return rows[list(term_of_column)].rename(columns=term_of_column)
