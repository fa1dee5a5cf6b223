"""The paper's findings by both methods, and what the short end of the hazard leaves open."""

import pandas as pd

from jtdvol.analysis.cross_section import ALL
from jtdvol.analysis.survivors import ALIKE, FINDINGS
from jtdvol.exhibits.labels import count
from jtdvol.exhibits.table import Panel, Table, number

RULE = (
    "A sign survives if the direct fit's mean has it, its interval excludes zero, and every "
    "short-end hazard agrees. A size survives if the interval for the difference lies within "
    f"{ALIKE:.0%} of the paper's method's value, and depends on the method if it lies wholly "
    "beyond that. A number is not identified if the short-end hazards change its sign, or for a "
    f"size, move it by over {2 * ALIKE:.0%} of that value, or if on most days f rests on prices "
    "below every quoted strike. With too few days for an interval, the means alone decide, "
    "and the verdict describes those days only."
)


def shown_rows(data: pd.DataFrame) -> pd.DataFrame:
    """All names together if they are many, and else each name."""
    return data[data.ticker == ALL] if (data.ticker == ALL).any() else data


def span(low: float, high: float) -> str:
    return "n/a" if pd.isna(low) else f"{number(low, '.2f')} to {number(high, '.2f')}"


def survivors_table(data: pd.DataFrame, level: float, multiples: tuple[float, ...]) -> Table:
    panels = [
        Panel(
            f"{ticker} ({count(own.days.max(), 'day')})",
            [
                [
                    FINDINGS[row.item].claim,
                    row.verdict,
                    *(number(v, ".2f") for v in (row.paper_method, row.direct, row.difference)),
                    span(row.difference_low, row.difference_high),
                    span(row.short_end_least, row.short_end_most),
                ]
                for row in own.itertuples()
            ],
        )
        for ticker, own in shown_rows(data).groupby("ticker", sort=False)
    ]
    held = " and ".join(f"{multiple:g}" for multiple in multiples)
    notes = [
        "Means over the days on which both methods have a surface, whatever their R². The rise "
        "is that of log f(t) from the first maturity to the last, by Table 5's regression.",
        f"The difference is direct less the paper's method, with a {level:.0%} bootstrap interval.",
        f"The last column is the direct fit's range when the hazard at time 0 is moved towards "
        f"{held} times its fitted value, as far as the CDS curve and the options allow."
        if multiples
        else "direct.short_end is empty, so this run cannot tell what is not identified.",
        RULE,
    ]
    columns = ["", "verdict", "paper's method", "direct", "difference", "interval", "short ends"]
    panels = panels or [Panel("No day has a surface by both methods", [])]
    title = "Which of the paper's findings survive"
    return Table(title, data, columns, panels, notes, text_columns=2)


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
        f"agree. Means are over {count(data.days.max(), 'day')}."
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
