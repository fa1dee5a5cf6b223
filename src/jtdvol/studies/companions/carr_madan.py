"""Sets each number in Carr and Madan's Tables 1 to 5 beside ours."""

from math import isnan

import pandas as pd

from jtdvol.studies.common.claims import Claim
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper.checks.published import comparison, why_not_graded


def claims(study: Study) -> list[Claim]:
    """Return one claim for each published cell.

    Table 4 is graded as the paper's text describes it. We estimate three specifications of it,
    but taking the closest would give each cell three chances, so the other two go in the note.
    """
    reason = why_not_graded(study)
    cells = comparison(study).groupby(["table", "ticker", "statistic", "term"], sort=False)
    return [_claim(specifications, reason) for _, specifications in cells]


def _claim(specifications: pd.DataFrame, reason: str) -> Claim:
    cell, *others = specifications.itertuples()
    notes = [f"Not graded: {reason}."] if reason else []
    if isnan(cell.computed):
        notes = ["This run has too few days for it."]
    notes += [
        f"Read as {other.specification}, ours is {other.computed:.4g}."
        for other in others
        if not isnan(other.computed)
    ]
    return Claim(
        f"Table {cell.table}",
        " ".join(filter(None, (cell.ticker, cell.statistic, cell.term, cell.specification))),
        cell.published,
        cell.computed,
        cell.tolerance,
        " ".join(notes),
        graded=not reason,
    )
