"""The paper's findings, and the rule by which the evidence on each gives a verdict."""

from typing import NamedTuple

import numpy as np

# Two values of a slope agree if they differ by at most this fraction of the larger.
SIZE_TOLERANCE = 0.25
# If a larger share of days has warnings that f is not identified, no finding is identified either.
MAX_SHARE_WITH_WARNINGS = 0.5
ASSUMPTIONS = ("p", "recovery", "tail", "short_end", "shape")
ASSUMPTION_LABELS = {
    "p": "p",
    "recovery": "recovery",
    "tail": "the tail",
    "short_end": "the short end",
    "shape": "the CDS curve's assumed shape",
}
CONTRADICTED = "a CDS curve that the puts contradict"


class Finding(NamedTuple):
    claim: str
    specification: str
    term: str
    """The regressor whose slope is meant, or `rise` for the fitted change over all maturities."""
    sign: int
    """The sign that the paper claims, or 0 if the claim is about size."""
    by_construction: bool = False
    """True if the model gives this sign on almost any quotes."""

    @property
    def is_about_maturity(self) -> bool:
        """Where the CDS curve's shape is assumed, such a finding only repeats that assumption."""
        return self.term != "log_strike"


FINDINGS = {
    "share_falls_with_strike": Finding(
        "The default share falls with strike", "log_share", "log_strike", -1, True
    ),
    "share_rises_with_maturity": Finding(
        "The default share rises with maturity", "log_share", "log_maturity", 1, True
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
    """The means and intervals behind one verdict. An interval is NaN if the days are too few."""

    paper_method: float
    direct: float
    direct_low: float
    direct_high: float
    same_difference: float
    """The direct fit's value less the paper's method's, on the same forwards and quotes."""
    same_difference_low: float
    same_difference_high: float
    moves: dict[str, tuple[float, float]]
    """The least and greatest change in `direct` under each assumption, or NaN without a refit."""
    share_on_tail: float
    share_contradicted: float
    share_unsound: float
    """The shares of days flagged `f_rests_on_tail`, `cds_contradicts_puts`, and either."""
    shape_assumed: bool = False
    """True if none of the days has a whole CDS curve."""


class Verdict(NamedTuple):
    verdict: str
    depends_on: tuple[str, ...] = ()


def verdict(finding: Finding, found: Evidence) -> Verdict:
    """Apply the rule that docs/verdicts.md states."""
    if np.isnan(found.direct):
        return Verdict("no days")
    if found.shape_assumed and finding.is_about_maturity:
        return Verdict("no verdict", (ASSUMPTION_LABELS["shape"],))
    if finding.by_construction and finding.sign * found.direct > 0:
        return Verdict("by construction")
    ends = np.array(
        [found.direct_low, found.direct_high]
        if finding.sign
        else [found.same_difference_low, found.same_difference_high]
    )
    if np.isnan(ends).any():
        return Verdict("no verdict")
    if found.share_unsound > MAX_SHARE_WITH_WARNINGS:
        shares = {
            ASSUMPTION_LABELS["tail"]: found.share_on_tail,
            CONTRADICTED: found.share_contradicted,
        }
        return Verdict("not identified", tuple(name for name in shares if shares[name] > 0.25))

    def decided(*changes: np.ndarray) -> str:
        low, high = ends + sum(changes)
        if finding.sign:
            agrees = finding.sign * low > 0
            return "" if not low * high > 0 else "survives" if agrees else "reversed"
        margin = SIZE_TOLERANCE * max(abs(found.paper_method), abs(found.direct))
        if -margin <= low and high <= margin:
            return "survives"
        return "depends on the method" if low > margin or high < -margin else ""

    moves = {name: np.array(move) for name, move in found.moves.items()}
    if not finding.sign:
        # The methods are compared only at the run's p, so the range must include that value.
        moves["p"] = np.array([np.minimum(moves["p"][0], 0), np.maximum(moves["p"][1], 0)])
    if outcome := decided(*moves.values()):
        return Verdict(outcome)
    # An estimate of p shifts the range as well as widening it. Only the width is uncertainty.
    centre = np.full(2, np.nan_to_num(moves["p"].mean()))
    moves["p"] = moves["p"] - centre
    widths = {name: np.nan_to_num(np.ptp(move), nan=np.inf) for name, move in moves.items()}
    if not decided(centre) and sum(widths.values()) <= np.ptp(ends):
        return Verdict("inconclusive")
    each_leaves_open = [
        name for name, move in moves.items() if decided(centre) and not decided(centre, move)
    ]
    widest = [name for name, width in widths.items() if width >= max(widths.values()) / 4]
    return Verdict(
        "not identified", tuple(ASSUMPTION_LABELS[name] for name in each_leaves_open or widest)
    )
