"""The two methods' fits side by side."""

from typing import Any

import pandas as pd

from jtdvol.analysis.one_day import DIRECT, PAPER
from jtdvol.exhibits.labels import count
from jtdvol.exhibits.table import Panel, Table, number

ERRORS = ("vol_rmse", "inside_spread", "cds_rmse_bp", "quotes_used")


def fit_table(paper: pd.DataFrame, direct: pd.DataFrame) -> Table:
    """From each method's days.csv, which list the same days in the same order."""
    both = (paper.status == "ok") & (direct.status == "ok")
    records: list[dict[str, Any]] = [
        {"model": name, **days.loc[both, list(ERRORS)].astype(float).quantile(0.5)}
        | {f"days_{status}": int((days.status == status).sum()) for status in ("ok", "failed")}
        | {"days_both": int(both.sum())}
        for name, days in ((PAPER, paper), (DIRECT, direct))
    ]
    rows = [
        [
            row["model"],
            number(100 * row["vol_rmse"], ".2f"),
            number(row["inside_spread"], ".1%"),
            number(row["cds_rmse_bp"], ".2f"),
            number(row["quotes_used"], ".0f"),
            *(f"{row[name]:,}" for name in ("days_ok", "days_failed")),
        ]
        for row in records
    ]
    columns = ["", "option error (points)", "within bid and ask", "CDS error (bp)", "quotes used"]
    note = (
        f"Medians over the {count(both.sum(), 'day')} that both fit, each on the quotes that it "
        "uses. The direct fit keeps the last days before expiry and the far wings, where a "
        "volatility is least sure."
    )
    columns += ["days with a surface", "days failed"]
    return Table("The two methods' fits", pd.DataFrame(records), columns, [Panel("", rows)], [note])
