"""Tables of the verdicts on the paper's findings, and of f's slopes under other early hazards."""

import pandas as pd

from jtdvol.config.analysis import BootstrapSettings
from jtdvol.report.labels import count, listed
from jtdvol.report.table import Panel, Table, number, span
from jtdvol.stats.intervals import interval_note
from jtdvol.studies.common.names import ALL
from jtdvol.studies.direct.verdicts import ASSUMPTIONS, FINDINGS, SIZE_TOLERANCE

RULE = (
    "A sign survives or is reversed only if it holds over its interval and all the ranges "
    "together. A size is judged by the difference between the methods on the same forwards and "
    f"quotes: it survives within {SIZE_TOLERANCE:.0%} of the larger value, and depends on the "
    "method beyond that. "
    "A finding is not identified if the ranges leave it open, or if most days rest on the "
    "tail or have puts that contradict the CDS curve. With no interval there is no verdict. "
    "A day on which the CDS curve's shape is assumed gives no verdict on a slope in maturity. "
    "By construction means that the model gives this sign on almost any quotes."
)


def shown_rows(data: pd.DataFrame) -> pd.DataFrame:
    """Return the pooled rows if there are any, and otherwise each firm's rows."""
    return data[data.ticker == ALL] if (data.ticker == ALL).any() else data


def survivors_table(data: pd.DataFrame, settings: BootstrapSettings) -> Table:
    panels = [
        Panel(
            f"{ticker} ({count(firm_rows.days.max(), 'day')}, "
            f"{firm_rows.days_refitted.max():,} refitted)",
            [_finding_row(row) for _, row in firm_rows.iterrows()],
        )
        for ticker, firm_rows in shown_rows(data).groupby("ticker", sort=False)
    ]
    notes = [
        "Means over the days on which both methods have a surface, whatever their R², less "
        "those that rest on the tail or contradict the puts, unless most do. The rise "
        "is that of log f(t) from the first maturity to the last, by Table 5's regression. The "
        "range is the direct fit's over p, recovery, the tail, the short end and any assumed "
        "shape of the CDS curve together.",
        interval_note(settings),
        RULE,
    ]
    columns = ["", "verdict", "paper's method", "direct", "its interval", "its range"]
    columns += ["difference on the same quotes"]
    panels = panels or [Panel("No day has a surface by both methods", [])]
    title = "Which of the paper's findings survive"
    return Table(title, data, columns, panels, notes, text_columns=2)


def _finding_row(row: pd.Series) -> list[str]:
    least, most = (
        row.direct + sum(row[f"{name}_{end}"] - row.direct for name in ASSUMPTIONS)
        for end in ("least", "most")
    )
    depends = f": depends on {listed(row.depends_on.split('; '))}" * bool(row.depends_on)
    return [
        FINDINGS[row["item"]].claim,
        row.verdict + depends,
        *(number(value, ".2f") for value in (row.paper_method, row.direct)),
        span(row.direct_low, row.direct_high),
        span(least, most),
        number(row.same_difference, ".2f"),
    ]


def short_end_table(data: pd.DataFrame) -> Table:
    rows = [
        [
            "as fitted" if row.multiple == 1 else f"towards {row.multiple:g} times",
            number(row.multiple_used, ".2f"),
            *(number(v, ".3f") for v in (row.maturity, row.log_maturity)),
            number(100 * row.vol_rmse, ".2f"),
            number(row.inside_spread, ".1%"),
            f"{row.days_moved:,}" * (row.multiple != 1),
        ]
        for row in data.itertuples()
    ]
    notes = [
        "No CDS matures in the first months, so many hazards reprice one curve. Each row holds "
        "the hazard at time 0 to a multiple of its fitted value, reprices every CDS, and fits the "
        "options again. Where they then fit clearly worse, the multiple retreats towards 1. So the "
        "quotes cannot tell these rows apart, and the slopes are known no better than the rows "
        f"agree. Means are over {count(data.days.max(), 'refitted day')}."
    ]
    columns = [
        "hazard at 0",
        "mean multiple",
        "slope on t",
        "slope on log t",
        "option error (points)",
    ]
    columns += ["within bid and ask", "days moved"]
    title = "Table 5's slopes across hazards that all reprice the CDS curve"
    return Table(title, data, columns, [Panel("", rows)], notes)
