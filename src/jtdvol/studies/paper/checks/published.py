"""Compare our Tables 1 to 5 with the published ones, and test three readings of Table 4."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from jtdvol.config import Config
from jtdvol.config.run import PAPER_POWER
from jtdvol.data.origin import Source
from jtdvol.data.synthetic.calendar import END, START, trading_days
from jtdvol.io.csvfile import read_csv
from jtdvol.io.files import project_root
from jtdvol.models.market.curves import Market
from jtdvol.models.market.survival import Weibull
from jtdvol.models.paper.recovery import Recovery
from jtdvol.models.paper.vgssd import VGSSD
from jtdvol.report.labels import symbol
from jtdvol.report.table import Panel, Table, number
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.common.market import SPOT
from jtdvol.studies.common.shape_notes import labelled
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper import recover, regress
from jtdvol.studies.paper.tables import paper_tables

PAPER = Config()
PUBLISHED_MEANS = Source("Computed from the paper's own tables, not from this run's data.", False)
TICKERS = ("GM", "F")
# The share of the period's trading days that each name needs before a run is graded.
COVERAGE = 0.8
# The tolerances are multiples of the published standard deviation, since the paper does not name
# its vendors, filters or recovery rate. They were set before any licensed data was seen.
TOLERANCES = {"mean": 0.25, "std": 0.25, "max": 1.0, "min": 1.0}
SHARE_TOLERANCE = 0.1
# The paper gives no interest rate or dividend yields, so these are typical of its period.
RATE, YIELDS = 0.045, {"GM": 0.04, "F": 0.025}


def published_table(n: int) -> pd.DataFrame:
    path = project_root() / "data" / "published" / "carr-madan" / f"table{n}.csv"
    return read_csv(path).set_index(["ticker", "statistic"])


def in_paper_period(study: Study) -> Study:
    period = pd.date_range(START, END).strftime("%Y-%m-%d")

    def within(frame: pd.DataFrame) -> pd.DataFrame:
        return frame[frame.date.isin(period)]

    return replace(study, days=within(study.days), regressions=within(study.regressions))


def why_not_graded(study: Study) -> str:
    """Say why agreement with the paper would prove nothing, or return "" if it would count."""
    if study.source.synthetic:
        return "the data is synthetic, and its parameters were drawn to resemble the paper's"
    if study.source.annotated:
        return "the folder's SOURCE.txt marks it as other than plain vendor data"
    period = in_paper_period(study)
    fitted = period.days.ticker[(period.days.status == "ok") & ~period.shape_assumed].value_counts()
    if min(fitted.get(ticker, 0) for ticker in TICKERS) < COVERAGE * len(trading_days()):
        return (
            "GM and F must each have a whole CDS curve and a surface on "
            f"{COVERAGE:.0%} of the paper's trading days"
        )
    choices = ("p", "r2_threshold")
    if study.config.cds.curve != "weibull" or any(
        getattr(study.config, c) != getattr(PAPER, c) for c in choices
    ):
        return "p, the R² threshold or the survival curve is not the paper's"
    return ""


def comparison(study: Study) -> pd.DataFrame:
    """Return a row for each published cell. Table 4's cells appear under each specification."""
    reason = why_not_graded(study)
    tables = paper_tables(study if reason else in_paper_period(study))
    frames = {name: table.data for name, table in tables.items()}
    frames["table2"] = frames["table3"] = pd.concat([frames["table2"], frames["table3"]])
    cells = pd.DataFrame(cell for n in range(1, 6) for cell in _cells(n, frames[f"table{n}"]))
    claims = (
        Claim("", "", cell.published, cell.computed, cell.tolerance) for cell in cells.itertuples()
    )
    # In an ungraded run every cell is "not graded", even one with too few days to compute.
    return cells.assign(verdict="not graded" if reason else [claim.verdict for claim in claims])


def _cells(n: int, ours: pd.DataFrame) -> Iterator[dict[str, object]]:
    paper_rows = published_table(n)
    specifications = [name for name, spec in regress.SPECIFICATIONS.items() if spec.table == n]
    for name in specifications or [""]:
        our_rows = (ours[ours.specification == name] if name else ours).set_index(
            ["ticker", "statistic"]
        )
        for (ticker, statistic, term), published in paper_rows.stack().dropna().items():
            published_std = paper_rows.loc[(ticker, "std"), term]
            yield {
                **{"table": n, "specification": name, "ticker": ticker, "statistic": statistic},
                "term": term,
                "published": published,
                "computed": float(our_rows[term].get((ticker, statistic), np.nan)),
                "tolerance": SHARE_TOLERANCE
                if term == "share_kept"
                else TOLERANCES[statistic] * published_std,
            }


def comparison_table(study: Study) -> Table:
    data, panels = comparison(study), []
    for (n, name), cells in data.groupby(["table", "specification"], sort=False):
        heading = f"Table {n}" + (f": {regress.SPECIFICATIONS[name].description}" if name else "")
        rows = [
            [
                row.ticker,
                f"{row.statistic} {symbol(row.term)}".replace("mean share", "share"),
                *map(number, (row.published, row.computed, row.tolerance)),
                row.verdict,
            ]
            for row in cells.itertuples()
        ]
        panels.append(Panel(heading, rows))
    reason = why_not_graded(study)
    note = f"Not graded: {reason}." if reason else f"Computed over {START} to {END}."
    repeats_note = (
        "Table 4's cells appear under each of three readings, so do not add up their verdicts."
    )
    columns = ["", "", "published", "computed", "tolerance", "verdict"]
    table = Table(
        "Published beside computed", data, columns, panels, [note, repeats_note], text_columns=2
    )
    return labelled(table, study)


def at_mean_parameters(ticker: str) -> dict[str, list[float]]:
    """Return each specification's coefficients and R² at the mean parameters of Tables 1 to 3."""
    curve = Weibull(**published_table(1).loc[(ticker, "mean")])
    law = VGSSD(**published_table(2 + TICKERS.index(ticker)).loc[(ticker, "mean")])
    model = Recovery(Market.flat(SPOT, RATE, YIELDS[ticker]), curve, law, PAPER_POWER)
    fits = regress.regress(recover.recover(model, PAPER.grid, PAPER.route), PAPER.grid)
    return {name: [*fit.coefficients.values(), fit.r2] for name, fit in fits.items()}


def reconciliation_table() -> Table:
    ours = {ticker: at_mean_parameters(ticker) for ticker in TICKERS}
    records, panels = [], []
    for n, heading in (
        (4, "Table 4: constant, log strike, log maturity"),
        (5, "Table 5: constant, maturity, log maturity"),
    ):
        specifications = {
            name: spec for name, spec in regress.SPECIFICATIONS.items() if spec.table == n
        }
        terms = list(next(iter(specifications.values())).terms)
        lines = {
            "published": {t: list(published_table(n).loc[(t, "mean"), terms]) for t in TICKERS}
        }
        lines |= {name: {t: ours[t][name][:3] for t in TICKERS} for name in specifications}
        rows = []
        for name, values in lines.items():
            label = specifications[name].description if name in specifications else "published mean"
            rows.append([label, *(number(v, ".3f") for t in TICKERS for v in values[t])])
            records += [
                {
                    "table": n,
                    "specification": name,
                    "ticker": t,
                    **dict(zip(terms, values[t], strict=True)),
                }
                for t in TICKERS
            ]
        panels.append(Panel(heading, rows))
    note = (
        f"One regression at the mean parameters of the paper's Tables 1 to 3, "
        f"with r = {RATE:.1%} and q = {YIELDS['GM']:.1%} (GM) or {YIELDS['F']:.1%} (F). "
        "A log share cannot have a positive constant."
    )
    return Table(
        "What the paper's Table 4 can have been",
        pd.DataFrame(records),
        ["", *("const.", "slope 1", "slope 2") * 2],
        panels,
        [note],
        groups=[(ticker, 3) for ticker in TICKERS],
    )
