"""Where the sample went: rows, quotes and days, by reason."""

from typing import Any

import pandas as pd

from jtdvol.analysis.study import Study
from jtdvol.data.day import READING_FLAGS
from jtdvol.data.quotes import FILTERS
from jtdvol.exhibits.labels import symbol
from jtdvol.exhibits.table import Panel, Table, number

FLAGS = {
    **READING_FLAGS,
    "assumed_rate": "no zero curve, so the CDS is discounted at cds.assumed_rate",
    "recovery_averaged": "tenors quote different recoveries, whose mean is used",
    "no_dividends": "no dividend information, so the yield is zero",
    "moment_margin_binds": "the fit is held back to keep the power moment finite",
    "poor_cds_fit": "the CDS error is large beside the spreads",
    "poor_fit": "the volatility error is above poor_fit",
    "beyond_last_expiry": "the grid runs past the last quoted expiry",
    "thin_tail": "the law has so little mass at some strike that Dupire volatility is out of range",
    "reprice_failed": "the forward PDE misses its tolerance",
}
WORST = 5


def attrition_table(study: Study, audit: dict[str, Any]) -> Table:
    days = study.days
    filtered = days.quotes_used.notna()
    lost = days[days.status != "ok"].groupby(["status", "reason"]).size()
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
            *((reason, days[f"dropped_{name}"].sum()) for name, reason in FILTERS.items()),
            ("usable, on a day with no surface", days.quotes_used[days.status != "ok"].sum()),
            ("used for a surface", study.fitted.quotes_used.sum()),
        ],
        "CDS quotes": [
            ("tenor too long or not standard", days.cds_dropped_tenor.sum()),
            ("usable", days.cds_used.sum()),
        ],
        "Ticker-days": [
            ("seen", len(days)),
            *((f"{status}: {reason}", n) for (status, reason), n in lost.items()),
            ("with a surface", len(study.fitted)),
        ],
        "Flagged ticker-days, which are kept": [
            (describe_flag(flag), n) for flag, n in study.flag_counts.items()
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
    note = "A quote counts under the first filter that it fails."
    return Table("The sample's attrition", data, ["", "count"], panels, [note])


def describe_flag(flag: str) -> str:
    return FLAGS.get(flag) or f"{symbol(flag.removesuffix('_at_bound'))} ends on a bound"


def worst_days_table(study: Study) -> Table:
    days = study.days.assign(
        reprice_error=study.days[["reprice_call_error", "reprice_survival_error"]].max(axis=1)
    )
    measures = {"vol_rmse": "volatility", "cds_rmse_bp": "CDS", "reprice_error": "repricing"}
    worst = {name: days.dropna(subset=name).nlargest(WORST, name) for name in measures}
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
                for day in own.itertuples()
            ],
        )
        for name, own in worst.items()
    ]
    columns = ["", "", "flags", "volatility points", "CDS (bp)", "repricing"]
    note = "Draw any day with: jtdvol day RESULTS TICKER DATE."
    return Table(
        "The worst days", pd.concat(worst.values()), columns, panels, [note], text_columns=3
    )
