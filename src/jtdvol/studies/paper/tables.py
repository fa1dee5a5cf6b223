"""Section 5: lay out Tables 1 to 5 as the paper prints them.

Table 1 summarises the Weibull parameters, and Tables 2 and 3 the VGSSD parameters of GM and of
Ford. Table 4 summarises the regressions of the default share, and Table 5 those of log f(t). One
further table, which is not in the paper, gives confidence intervals for the mean slopes.
"""

from collections.abc import Sequence

import pandas as pd

from jtdvol.report.labels import count, names, power_in_words, symbol
from jtdvol.report.table import Panel, Table, number
from jtdvol.stats.intervals import interval_note
from jtdvol.studies.common.flags import has_flag
from jtdvol.studies.common.names import ALL, paper_order, two_groups
from jtdvol.studies.common.shape_notes import labelled
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper import summary
from jtdvol.studies.paper.regress import SPECIFICATIONS
from jtdvol.studies.paper.summary import pooled

MOST_FIRMS_SIDE_BY_SIDE = 3
VGSSD_COLUMNS = ("sigma", "nu", "theta", "gamma")
TABLE4_NOTE = "The paper's Table 4 cannot be the first specification; it may be either other."
WEIBULL_SLOPE_NOTE = (
    "The slope on log maturity is no finding. Weibull's log hazard is a constant plus (a − 1) "
    "log t, so this slope is close to Table 1's a less one, whatever the true f(t) is."
)
SHORT_END_NOTE = (
    "These slopes rest on the hazard in the first months, when no CDS matures. Other hazards "
    "reprice the same curves and give other slopes."
)


def paper_tables(study: Study, side_by_side: bool = True) -> dict[str, Table]:
    """Build Tables 1 to 5. With many firms they are shown pooled, but the CSV files keep each.

    Table 1 sets a few firms `side_by_side`, as the paper does, or else below each other.
    """
    sample = study.for_tables
    first, others = two_groups(_fitted_tickers(sample))
    tables = {
        "table1": _table1(sample, paper_order(sample.days.ticker.unique()), side_by_side),
        "table2": _table2_or_3(sample, 2, first),
        "table3": _table2_or_3(sample, 3, others),
    }
    tables = {name: labelled(table, study) for name, table in tables.items()}
    return tables | regression_tables(study)


def _table1(study: Study, tickers: list[str], side_by_side: bool) -> Table:
    title = "Table 1. Weibull parameters from CDS curves"
    data = summary.describe(study.days, ("c", "a"), tickers)
    notes = [
        "Survival is exp(−(t/c)^a). Every day with a CDS fit counts.",
        *_bound_note(study, "c", "a"),
    ]
    if poor := study.flag_counts.get("poor_cds_fit", 0):
        notes.append(f"The curve fits poorly on {count(poor, 'day')}.")
    if assumed := study.flag_counts.get("assumed_rate", 0):
        rate = f"{100 * study.config.cds.assumed_rate:g}%"
        notes.append(f"On {count(assumed, 'day')} with no zero curve, a rate of {rate} is assumed.")
    if study.config.cds.curve != "weibull":
        notes = [
            f"This run uses a {study.config.cds.curve} hazard, so it has no Weibull parameters."
        ]
    panels = _ticker_panels(_pooled_if_many(study, data, ("c", "a")), ("c", "a"))
    if len(tickers) > MOST_FIRMS_SIDE_BY_SIDE or not side_by_side:
        return Table(title, data, ["", "c", "a"], panels, notes)
    rows = [
        [rows[0][0], *(cell for row in rows for cell in row[1:])]
        for rows in zip(*(panel.rows for panel in panels), strict=True)
    ]
    groups = [(ticker, 2) for ticker in tickers]
    notes.append(f"The sample is {', '.join(panel.heading for panel in panels)}.")
    return Table(
        title, data, ["", *("c", "a") * len(panels)], [Panel("", rows)], notes, groups=groups
    )


def _table2_or_3(study: Study, n: int, tickers: list[str]) -> Table:
    fitted = study.days.loc[study.days.status == "ok", ["ticker", *VGSSD_COLUMNS]]
    data = summary.describe(fitted, VGSSD_COLUMNS, tickers)
    shown = _pooled_if_many(study, data, VGSSD_COLUMNS) if len(tickers) > 1 else data
    shown = shown.replace({"ticker": {ALL: names(tickers)}})
    title = f"Table {n}. Default-free surface" + f": {names(tickers)}" * bool(tickers)
    notes = ["VGSSD parameters.", *_bound_note(study, *VGSSD_COLUMNS, tickers=tickers)]
    return Table(
        title, data, ["", *map(symbol, VGSSD_COLUMNS)], _ticker_panels(shown, VGSSD_COLUMNS), notes
    )


def regression_tables(study: Study, direct: bool = False) -> dict[str, Table]:
    method = ", by the direct fit" * direct
    is_weibull = study.config.cds.curve == "weibull" and not direct
    tables = {
        "table4": _table4_or_5(
            study.for_tables, 4, f"Regressions of the local default share{method}", TABLE4_NOTE
        ),
        "table5": _table4_or_5(
            study.for_tables,
            5,
            f"Regressions of log f(t){method}",
            WEIBULL_SLOPE_NOTE if is_weibull else SHORT_END_NOTE,
        ),
    }
    return {name: labelled(table, study) for name, table in tables.items()}


def _table4_or_5(study: Study, n: int, title: str, warning: str) -> Table:
    tickers = _fitted_tickers(study)
    specifications = {name: spec for name, spec in SPECIFICATIONS.items() if spec.table == n}
    frames, panels = [], []
    for name, specification in specifications.items():
        frames.append(summary.describe_regressions(study.regressions, name, tickers))
        shown = _pooled_if_many(study, frames[-1], specification.terms) if tickers else frames[-1]
        if study.many_names:
            shown["share_kept"] = shown.days / max((study.days.status == "ok").sum(), 1)
        for ticker, firm_rows in shown.groupby("ticker", sort=False):
            share_kept, days_kept = firm_rows.share_kept.iloc[0], firm_rows.days.iloc[0]
            kept = f"{number(share_kept, '.2%')} kept, {count(days_kept, 'day')}"
            heading = f"{ticker}: {specification.description} ({kept})"
            # The paper puts min before max in these two tables.
            panels.append(Panel(heading, _rows(firm_rows.iloc[[0, 1, 3, 2]], specification.terms)))
    notes = [
        f"One regression a day, at a spot of 100 and {power_in_words(study.config)}.",
        f"Those with R² above {study.config.r2_threshold * 100:g}% are kept.",
        warning,
    ]
    columns = ["", *map(symbol, specification.terms)]
    panels = panels or [Panel("No day has a surface", [])]
    return Table(f"Table {n}. {title}", pd.concat(frames), columns, panels, notes)


def elasticity_table(study: Study, across_names: pd.DataFrame) -> Table:
    """Tabulate the mean slopes. With many firms, show the pooled rows of `across_names`."""
    settings = study.config.bootstrap
    data = summary.elasticities(study.regressions, settings)
    shown = data
    if study.many_names:
        shown = across_names[across_names.kind == "pooled"].assign(ticker=ALL)
    panels = [
        Panel(
            SPECIFICATIONS[str(name)].description,
            [
                [
                    row.ticker,
                    symbol(row.term),
                    *map(number, (row.mean, row.low, row.high)),
                    f"{row.days_kept}",
                ]
                for row in slopes.itertuples()
            ],
        )
        for name, slopes in shown.groupby("specification", sort=False)
    ]
    notes = [interval_note(settings)]
    notes += [WEIBULL_SLOPE_NOTE] * (study.config.cds.curve == "weibull")
    columns = ["", "slope on", "mean", "from", "to", "days kept"]
    panels = panels or [Panel("No day has a surface", [])]
    return Table("Headline elasticities", data, columns, panels, notes, text_columns=2)


def _fitted_tickers(study: Study) -> list[str]:
    return paper_order(study.days.ticker[study.days.status == "ok"].unique())


def _pooled_if_many(study: Study, data: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    return pooled(data, list(columns)) if study.many_names else data


def _ticker_panels(data: pd.DataFrame, columns: Sequence[str]) -> list[Panel]:
    panels = [
        Panel(f"{ticker} ({count(firm_rows.days.iloc[0], 'day')})", _rows(firm_rows, columns))
        for ticker, firm_rows in data.groupby("ticker", sort=False)
    ]
    return panels or [Panel("No day has a default-free fit for this table", [])]


def _rows(data: pd.DataFrame, columns: Sequence[str]) -> list[list[str]]:
    return [
        [row["statistic"], *(number(row[c]) for c in columns)] for row in data.to_dict("records")
    ]


def _bound_note(study: Study, *parameters: str, tickers: list[str] | None = None) -> list[str]:
    days = study.days
    on_bound = has_flag(days, *(f"{name}_at_bound" for name in parameters))
    if tickers is not None:
        on_bound &= (days.status == "ok") & days.ticker.isin(tickers)
    days_on_bound = on_bound.sum()
    return [f"The fit ends on a bound on {count(days_on_bound, 'day')}."] if days_on_bound else []
