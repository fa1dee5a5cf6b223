"""Write the daily files in dynamics/ from the records of `carry_forward`, one firm at a time."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from operator import attrgetter
from typing import Any

import numpy as np

from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.io.csvfile import csv_writer
from jtdvol.studies.common.history import SPLIT_LIKE, histories
from jtdvol.studies.direct.outputs import QUOTES
from jtdvol.studies.dynamics.carry_forward import DynamicDay
from jtdvol.studies.dynamics.forecast_errors import forecast_errors
from jtdvol.studies.dynamics.later_quotes import LaterQuotes
from jtdvol.studies.dynamics.outputs import ELASTICITIES, ERRORS, PUT_CHANGES, PUTS
from jtdvol.studies.paper.outputs import DAYS

Row = dict[str, Any]
NO_DEEP_PUT = "no deep put has a bid, so there is only a bound"


def write_dynamics(job: Job) -> None:
    folder = job.results.folder
    # The forecasts ignore the histories' guesses at splits, which would remove crashes too.
    history_of = dict(histories(job.results, DAYS, job.config.cds, SPLIT_LIKE))
    quotes = LaterQuotes(QUOTES.under(folder))
    reasons: Counter[str] = Counter()
    with (
        csv_writer(ELASTICITIES.under(folder), ELASTICITIES.names) as elasticities,
        csv_writer(PUTS.under(folder), PUTS.names) as puts,
        csv_writer(ERRORS.under(folder), ERRORS.names) as errors,
        csv_writer(PUT_CHANGES.under(folder), PUT_CHANGES.names) as put_changes,
    ):
        records = job.results.merged("carry_forward")
        for ticker, firm_records in itertools.groupby(records, attrgetter("ticker")):
            days = {
                day.date: day.result for day in firm_records if isinstance(day.result, DynamicDay)
            }
            for date, day in days.items():
                label: Row = {"ticker": ticker, "date": date}
                puts([label | _put_row(day)])
                elasticities(label | row for row in _hedge_rows(day))
            scored = (
                forecast_errors(ticker, history_of[ticker], days, quotes)
                if ticker in history_of
                else []
            )
            for error_rows, put_change in scored:
                errors(error_rows)
                put_changes([put_change])
                reasons.update(row.get("reason", "scored") for row in error_rows)
    for reason, count in reasons.most_common():
        job.log(f"{count} {reason}")


def _put_row(day: DynamicDay) -> Row:
    if isinstance(day.puts, Stopped):
        return {"reason": day.puts.reason}
    row = asdict(day.puts) | {"cds": day.cds_default, "largest_recovery": day.largest_recovery}
    return row | {"reason": NO_DEEP_PUT * bool(np.isnan(day.puts.implied))}


def _hedge_rows(day: DynamicDay) -> Iterator[Row]:
    if isinstance(hedges := day.hedges, Stopped):
        yield from [{"reason": hedges.reason}] * (hedges.status == "failed")
        return
    for months, elasticity, shares in zip(*vars(hedges).values(), strict=True):
        tenor = f"{months:g}M" if months % 12 else f"{months / 12:g}Y"
        yield {"tenor": tenor, "elasticity": elasticity, "shares": shares}
