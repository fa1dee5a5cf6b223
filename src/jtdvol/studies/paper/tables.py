"""Tables 1 to 5 in the paper's form, and the intervals for their slopes."""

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

SIDE_BY_SIDE = 3
VGSSD_COLUMNS = ("sigma", "nu", "theta", "gamma")
READINGS = "The paper's Table 4 cannot be the first specification; it may be either other."
WEIBULL_SHAPE = (
    "The slope on log maturity is no finding. Weibull's log hazard is a constant plus (a − 1) "
    "log t, so this slope is close to Table 1's a less one, whatever the true f(t) is."
)
SHORT_END = (
    "These slopes rest on the hazard in the first months, when no CDS matures. Other hazards "
    "reprice the same curves and give other slopes."
)


def paper_tables(study: Study) -> dict[str, Table]:
    """With many names, the readers' forms pool them, and the CSV files still have each."""
    used = study.for_tables
    first, others = two_groups(_fitted_names(used))
    tables = {
        "table1": _weibull(used, paper_order(used.days.ticker.unique())),
        "table2": _default_free(used, 2, first),
        "table3": _default_free(used, 3, others),
    }
    return {name: labelled(table, study) for name, table in tables.items()} | regression_tables(
        study
    )


def regression_tables(study: Study, direct: bool = False) -> dict[str, Table]:
    method = ", by the direct fit" * direct
    shape = study.config.cds.curve == "weibull" and not direct
    tables = {
        "table4": _regressions(study.for_tables, 4, f"Default share regressions{method}", READINGS),
        "table5": _regressions(
            study.for_tables,
            5,
            f"Regressions of log f(t){method}",
            WEIBULL_SHAPE if shape else SHORT_END,
        ),
    }
    return {name: labelled(table, study) for name, table in tables.items()}


def _fitted_names(study: Study) -> list[str]:
    return paper_order(study.days.ticker[study.days.status == "ok"].unique())


def _shown(study: Study, data: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    return pooled(data, list(columns)) if study.many_names else data


def _rows(data: pd.DataFrame, columns: Sequence[str]) -> list[list[str]]:
    return [
        [row["statistic"], *(number(row[c]) for c in columns)] for row in data.to_dict("records")
    ]


def _by_ticker(data: pd.DataFrame, columns: Sequence[str]) -> list[Panel]:
    panels = [
        Panel(f"{ticker} ({count(own.days.iloc[0], 'day')})", _rows(own, columns))
        for ticker, own in data.groupby("ticker", sort=False)
    ]
    return panels or [Panel("No day has a default-free fit for this table", [])]


def _weibull(study: Study, tickers: list[str]) -> Table:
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
    panels = _by_ticker(_shown(study, data, ("c", "a")), ("c", "a"))
    if len(tickers) > SIDE_BY_SIDE:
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


def _default_free(study: Study, n: int, tickers: list[str]) -> Table:
    fitted = study.days.loc[study.days.status == "ok", ["ticker", *VGSSD_COLUMNS]]
    data = summary.describe(fitted, VGSSD_COLUMNS, tickers)
    shown = _shown(study, data, VGSSD_COLUMNS) if len(tickers) > 1 else data
    shown = shown.replace({"ticker": {ALL: names(tickers)}})
    title = f"Table {n}. Default-free surface" + f": {names(tickers)}" * bool(tickers)
    notes = ["VGSSD parameters.", *_bound_note(study, *VGSSD_COLUMNS, tickers=tickers)]
    return Table(
        title, data, ["", *map(symbol, VGSSD_COLUMNS)], _by_ticker(shown, VGSSD_COLUMNS), notes
    )


def _bound_note(study: Study, *parameters: str, tickers: list[str] | None = None) -> list[str]:
    days = study.days
    on_bound = has_flag(days, *(f"{name}_at_bound" for name in parameters))
    if tickers is not None:
        on_bound &= (days.status == "ok") & days.ticker.isin(tickers)
    hits = on_bound.sum()
    return [f"The fit ends on a bound on {count(hits, 'day')}."] if hits else []


def _regressions(study: Study, n: int, title: str, warning: str) -> Table:
    tickers = _fitted_names(study)
    specifications = {name: spec for name, spec in SPECIFICATIONS.items() if spec.table == n}
    frames, panels = [], []
    for name, specification in specifications.items():
        frames.append(summary.describe_regressions(study.regressions, name, tickers))
        shown = _shown(study, frames[-1], specification.terms) if tickers else frames[-1]
        if study.many_names:
            shown["share_kept"] = shown.days / max((study.days.status == "ok").sum(), 1)
        for ticker, own in shown.groupby("ticker", sort=False):
            kept = f"{number(own.share_kept.iloc[0], '.2%')} kept, {count(own.days.iloc[0], 'day')}"
            heading = f"{ticker}: {specification.description} ({kept})"
            # The paper puts min before max in these two tables.
            panels.append(Panel(heading, _rows(own.iloc[[0, 1, 3, 2]], specification.terms)))
    notes = [
        f"One regression a day, at a spot of 100 and {power_in_words(study.config)}.",
        f"Those with R² above {study.config.r2_threshold * 100:g}% are kept.",
        warning,
    ]
    columns = ["", *map(symbol, specification.terms)]
    panels = panels or [Panel("No day has a surface", [])]
    return Table(f"Table {n}. {title}", pd.concat(frames), columns, panels, notes)


def elasticity_table(study: Study, across_names: pd.DataFrame) -> Table:
    """With many names, readers get the pooled rows of `across_names`."""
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
                for row in own.itertuples()
            ],
        )
        for name, own in shown.groupby("specification", sort=False)
    ]
    notes = [interval_note(settings)]
    notes += [WEIBULL_SHAPE] * (study.config.cds.curve == "weibull")
    columns = ["", "slope on", "mean", "from", "to", "days kept"]
    panels = panels or [Panel("No day has a surface", [])]
    return Table("Headline elasticities", data, columns, panels, notes, text_columns=2)
