"""Estimate p under each share of the CDS spread that is taken to be a premium for liquidity."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from jtdvol.config import Config
from jtdvol.engine.job import Job
from jtdvol.engine.layout import Results
from jtdvol.engine.outcome import Stopped
from jtdvol.io.csvfile import csv_blocks
from jtdvol.report.labels import count
from jtdvol.report.table import MISSING, Panel, Table, number, span
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.direct.collect_variants import variant_row
from jtdvol.studies.direct.hazard_power import (
    REFIT_COLUMNS,
    estimate_hazard_power,
    load_histories,
    load_index,
)
from jtdvol.studies.direct.lagged_elasticities import Changes
from jtdvol.studies.direct.matching import TOGETHER
from jtdvol.studies.paper.outputs import DAYS
from jtdvol.studies.robustness.outputs import HAZARD_POWER
from jtdvol.studies.robustness.vary_liquidity import liquidity_shares

DAYS_PER_FIRM = 4


def choose_days(results: Results, config: Config) -> list[tuple[str, str]]:
    """Spread a few days evenly over those that the paper's method fitted, for each firm.

    A firm whose history gives no elasticity gets none, since its p cannot be estimated.
    """
    fitted: dict[object, list[str]] = defaultdict(list)
    for block in csv_blocks(DAYS.under(results.folder)):
        for ticker, dates in block[block.status == "ok"].groupby("ticker").date:
            fitted[ticker] += dates.tolist()
    chosen = []
    for ticker, history in load_histories(results, config):
        if (dates := sorted(fitted[ticker])) and not all(Changes.of(history).observed.reasons):
            places = (np.arange(DAYS_PER_FIRM) + 0.5) * len(dates) / DAYS_PER_FIRM
            chosen += [(ticker, dates[place]) for place in np.unique(places.astype(int))]
    return chosen


def estimates_by_share(job: Job) -> pd.DataFrame:
    """Return each firm's estimate from all its tenors, and the pooled one, under each share."""
    results, config = job.results, job.config
    days, firms = list(results.merged("vary_liquidity")), list(load_histories(results, config))
    index, tables = load_index(results, config), []
    for i, share in enumerate(liquidity_shares(config)):
        rows, failed, warned = [], Counter[str](), Counter[str]()
        for day in days:
            found = day.result if isinstance(day.result, Stopped) else day.result[i]
            if isinstance(found, Stopped):
                failed[day.ticker] += 1
                job.log(f"{day.ticker} {day.date}, with a share of {share:g}: {found.reason}")
            else:
                warned[day.ticker] += not found[0].sound
                label = {"ticker": day.ticker, "date": day.date.isoformat()}
                rows += [label | variant_row(variant) for variant in found]
        refits = pd.DataFrame(rows, columns=REFIT_COLUMNS)
        refits = refits.astype(dict.fromkeys(refits.filter(like="elasticity_"), float))
        table = estimate_hazard_power(firms, refits, config.bootstrap.level, share, index)[0]
        table = table[table.tenor == TOGETHER]
        for name, counts in {"days_failed": failed, "days_with_warnings": warned}.items():
            counts[ALL] = counts.total()
            table = table.assign(**{name: table.ticker.map(counts)})
        tables.append(table.assign(liquidity_share=share))
    return pd.concat(tables, ignore_index=True)[HAZARD_POWER.measures]


def liquidity_table(data: pd.DataFrame, level: float, caveat: str) -> Table:
    tickers = paper_order(data.ticker[data.p.notna() & (data.ticker != ALL)])
    panels = [
        Panel(ticker, [_row(row) for _, row in rows.iterrows()])
        for ticker in ([ALL] if len(tickers) > FEW_NAMES else [*tickers, ALL])
        if len(rows := data[data.ticker == ticker])
    ]
    reasons = data[data.p.isna()].groupby("reason").ticker.nunique()
    notes = [f"No estimate for {count(n, 'name')}: {reason}." for reason, n in reasons.items()]
    if panels:
        notes += [
            "The premium for liquidity is taken not to move with the stock, so the rest of the "
            "spread must move by more. The first row is the main run's share. The model's "
            f"elasticities come from at most {DAYS_PER_FIRM} days of each name, so that row can "
            f"differ from the estimate of the target direct. Intervals are {level:.0%} ones.",
            "A day gets a warning if its options do not agree with the default that is left in the "
            "spreads. The model's elasticities are then unreliable, and p can move either way.",
            *filter(None, [caveat]),
        ]
    columns = ["share for liquidity", "p", "interval", "controlled p", "its interval"]
    title = "The power p, if part of each spread is for liquidity"
    return Table(title, data, [*columns, "one p is rejected", "days warned"], panels, notes)


def _row(row: pd.Series) -> list[str]:
    return [
        number(row.liquidity_share, ".0%"),
        *(number(row.p, ".2f"), span(row.low, row.high)),
        *(number(row.p_controlled, ".2f"), span(row.low_controlled, row.high_controlled)),
        row.one_p_rejected or ("no" if pd.notna(row.p) else MISSING),
        str(row.days_with_warnings),
    ]
