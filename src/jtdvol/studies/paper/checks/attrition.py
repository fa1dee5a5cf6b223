"""Count the rows, quotes and days that the sample loses, and list the worst-fitted days."""

from typing import Any

import pandas as pd

from jtdvol.models.market.quote_limits import FILTERS
from jtdvol.report.labels import count
from jtdvol.report.table import Panel, Table, number
from jtdvol.studies.common.flags import FLAGS, READING_FLAGS
from jtdvol.studies.common.study import Study

WORST = 5


def attrition_table(study: Study, audit: dict[str, Any] | None = None) -> Table:
    """Tabulate the losses by reason. Given the `audit`, begin with the rows dropped on reading."""
    audit = audit or {"tables": {}}
    days = study.days
    filtered = days.quotes_used.notna()
    lost = days[days.status != "ok"].astype({"status": str}).groupby(["status", "reason"]).size()
    stages: dict[str, list[tuple[str, float]]] = {
        "Rows, on reading": [
            line
            for table, rows in audit["tables"].items()
            for line in [
                (f"{table}: read", rows["read"]),
                *(
                    (f"{table}: dropped, {d['reason']}", d["rows"])
                    for d in audit["dropped"]
                    if d["table"] == table
                ),
            ]
        ],
        "Option quotes": [
            ("read and kept", days.quotes.sum()),
            ("on a day that stopped before the filters", days.quotes[~filtered].sum()),
            *((reason, study.totals[f"dropped_{name}"]) for name, reason in FILTERS.items()),
            ("usable, on a day with no surface", days.quotes_used[days.status != "ok"].sum()),
            ("used for a surface", days.quotes_used[days.status == "ok"].sum()),
        ],
        "CDS quotes": [
            ("tenor too long or not standard", study.totals.cds_dropped_tenor),
            ("usable", study.totals.cds_used),
        ],
        "Ticker-days": [
            ("seen", len(days)),
            *((f"{status}: {reason}", n) for (status, reason), n in lost.items()),
            ("with a surface", (days.status == "ok").sum()),
        ],
        "Flagged ticker-days, which are kept": [
            (FLAGS[flag], n) for flag, n in study.flag_counts.items() if flag not in READING_FLAGS
        ],
    }
    data = pd.DataFrame(
        [(stage, item, int(n)) for stage, lines in stages.items() for item, n in lines],
        columns=["table", "item", "count"],
    )
    panels = [
        Panel(stage, [[item, f"{int(n):,}"] for item, n in lines])
        for stage, lines in stages.items()
        if lines
    ]
    notes = ["A quote counts under the first filter that it fails."]
    notes += [
        f"Flagged on reading, and kept: {READING_FLAGS[flag]} ({count(n, 'day')})."
        for flag, n in study.flag_counts.items()
        if flag in READING_FLAGS
    ]
    return Table("The sample's attrition", data, ["", "count"], panels, notes)


def worst_days(days: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the days with the largest errors in volatility, in CDS spreads and in repricing."""
    repricing = days[["reprice_call_error", "reprice_survival_error"]].max(axis=1)
    errors = {
        "vol_rmse": days.vol_rmse,
        "cds_rmse_bp": days.cds_rmse_bp,
        "reprice_error": repricing,
    }
    places = {name: error.dropna().nlargest(WORST).index for name, error in errors.items()}
    return {name: days.loc[i].assign(reprice_error=repricing[i]) for name, i in places.items()}


def worst_days_table(study: Study) -> Table:
    measures = {"vol_rmse": "volatility", "cds_rmse_bp": "CDS", "reprice_error": "repricing"}
    worst = worst_days(study.days)
    panels = [
        Panel(
            f"By {measures[name]} error",
            [
                [
                    *(day.ticker, day.date, day.flags.replace(" ", ", ")),
                    number(100 * day.vol_rmse, ".2f"),
                    number(day.cds_rmse_bp, ".1f"),
                    number(day.reprice_error, ".1e"),
                ]
                for day in days.itertuples()
            ],
        )
        for name, days in worst.items()
    ]
    columns = ["", "", "flags", "volatility points", "CDS (bp)", "repricing"]
    note = "Draw any day with: jtdvol day RESULTS TICKER DATE."
    return Table(
        "The worst days", pd.concat(worst.values()), columns, panels, [note], text_columns=3
    )
