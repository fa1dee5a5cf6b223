"""Carr and Madan's Tables 1 to 5 as claims."""

from math import isnan

from jtdvol.analysis.claims import Claim
from jtdvol.analysis.study import Study
from jtdvol.exhibits.published import comparison, why_not_graded


def claims(study: Study) -> list[Claim]:
    reason = why_not_graded(study)
    note = f"Not graded: {reason}." if reason else ""
    return [
        Claim(
            f"Table {cell.table}",
            " ".join(filter(None, (cell.ticker, cell.statistic, cell.term, cell.specification))),
            cell.published,
            cell.computed,
            cell.tolerance,
            "This run has too few days for it." if isnan(cell.computed) else note,
            graded=not reason,
        )
        for cell in comparison(study).itertuples()
    ]
