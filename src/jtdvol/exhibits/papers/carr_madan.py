"""Carr and Madan's Tables 1 to 5 as claims."""

from jtdvol.exhibits.papers.claims import Claim
from jtdvol.exhibits.published import comparison, why_not_graded
from jtdvol.study.finished import Study


def claims(study: Study) -> list[Claim]:
    reason = why_not_graded(study)
    return [
        Claim(
            f"Table {cell.table}",
            " ".join(filter(None, (cell.ticker, cell.statistic, cell.term, cell.specification))),
            cell.published,
            cell.computed,
            cell.tolerance,
            f"Not graded: {reason}." if reason else "",
            graded=not reason,
        )
        for cell in comparison(study).itertuples()
    ]
