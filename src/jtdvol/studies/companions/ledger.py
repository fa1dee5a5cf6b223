"""Writes claims.csv, which sets each published number beside ours, and tabulates its verdicts."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from jtdvol.io.csvfile import write_csv
from jtdvol.report.table import Panel, Table, number
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions.outputs import CLAIMS

VERDICTS = ("reproduced", "differs", "not graded", "not computable")


def write_claims(path: Path, paper: str, claims: Sequence[Claim]) -> None:
    write_csv(
        path, CLAIMS.names, ({**vars(c), "paper": paper, "verdict": c.verdict} for c in claims)
    )


def verdict_table(claims: pd.DataFrame) -> Table:
    counts = pd.crosstab(claims.paper, claims.verdict)
    counts = counts.reindex(claims.paper.unique(), columns=VERDICTS, fill_value=0)
    rows = [[paper, *map(str, row)] for paper, *row in counts.itertuples()]
    note = (
        "Each published number counts once. It is not graded when our inputs stand in for the "
        "paper's, or when a wrong model could pass too. claims.csv has each one."
    )
    return Table(
        "Published numbers by verdict",
        counts.reset_index(),
        ["", *VERDICTS],
        [Panel("", rows)],
        [note],
    )


def differing_table(claims: pd.DataFrame) -> Table:
    differing = claims[claims.verdict == "differs"]
    panels = [
        Panel(
            f"{paper}, {exhibit}. {note}",
            [
                [
                    row.item,
                    *(number(v, ".6g") for v in (row.published, row.computed, row.tolerance)),
                ]
                for row in group.itertuples()
            ],
        )
        for (paper, exhibit, note), group in differing.groupby(
            ["paper", "exhibit", "note"], sort=False
        )
    ]
    return Table(
        "Published numbers that do not reproduce",
        differing,
        ["", "published", "computed", "tolerance"],
        panels,
    )
