"""From the direct fits' records to the files in direct/."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from jtdvol.analysis.collect_days import SHAPE_COLUMNS, common_columns
from jtdvol.analysis.collect_surfaces import parquet_writer, surface_writer
from jtdvol.analysis.flags import day_flags
from jtdvol.config import Config
from jtdvol.csvfile import csv_writer
from jtdvol.data.day import DaySummary
from jtdvol.engine.job import Job
from jtdvol.engine.outcome import NOT_REACHED, Stopped
from jtdvol.steps import regress
from jtdvol.steps.quote_filters import FILTERS, USED
from jtdvol.steps.results import CreditFit, DirectDay, DirectFit, PricedQuotes

Row = dict[str, Any]
DAY_COLUMNS = (
    *("ticker", "date", "status", "reason", "vol_rmse", "cds_rmse_bp", "inside_spread", "flags"),
    *("cds_miss_bp", "cds_mean_bp", "default_1y", "typical_vol", "effective_parameters", "noise"),
    *("reprice_call_error", "reprice_survival_error", "reprice_refinements"),
    *("expiries", "parity_expiries", "recovery", "dividend_source", "rates_age"),
    *("rows_dropped_on_reading", "cds_used", "cds_dropped_tenor", "quotes", "quotes_used"),
    *(f"dropped_{name}" for name in FILTERS),
    *("inside_spread_all", "f_tail_low", "f_tail_high", "tail_power", "spot_ratio"),
    *("without_vol", "quotes_ignored", *SHAPE_COLUMNS),
)
BAND_COLUMNS = tuple(
    f"{name}_{end}"
    for name in ("local_vol", "hazard_scale", "default_share")
    for end in ("low", "high")
)
FORWARD_COLUMNS = (
    *("ticker", "date", "maturity", "source", "forward", "std_error", "pairs"),
    *("implied_carry", "dividend_yield"),
)
QUOTE_FIELDS = (
    *(("maturity", pa.float64()), ("strike", pa.float64()), ("call", pa.bool_())),
    *((name, pa.float64()) for name in ("bid", "ask", "model_price")),
    *(("used", pa.bool_()), ("american", pa.bool_()), ("price", pa.float64())),
    ("dropped_by", pa.string()),
)


def write_direct(job: Job) -> None:
    config, folder = job.config, job.results.folder / "direct"
    outcomes: Counter[tuple[str, str]] = Counter()

    with (
        csv_writer(folder / "days.csv", DAY_COLUMNS) as days,
        csv_writer(folder / "regressions.csv", regress.COLUMNS) as regressions,
        csv_writer(folder / "forwards.csv", FORWARD_COLUMNS) as forwards,
        surface_writer(job, folder / "surfaces.parquet", BAND_COLUMNS) as surfaces,
        parquet_writer(folder / "quotes.parquet", QUOTE_FIELDS, job.results.source.line) as quotes,
    ):
        for day in job.results.merged("fit_direct"):
            assert isinstance(day.result, DirectDay), "this step records every day"
            label: Row = {"ticker": day.ticker, "date": day.date}
            days([row := label | day_row(config, day.inputs, day.result)])
            outcomes[row["status"], row["reason"]] += 1
            if isinstance(fit := day.result.fit, DirectFit):
                regressions(regress.rows(day, fit.regressions, config.r2_threshold))
                forwards(label | row for row in _forwards(fit))
                surfaces(day, fit.surface, fit.bands)
                quotes(day, _quote_columns(fit.quotes))
    for (status, reason), count in outcomes.most_common():
        job.log(f"{count} {status}" + f": {reason}" * bool(reason))


def day_row(config: Config, inputs: DaySummary, day: DirectDay) -> Row:
    credit, fit = day.credit, day.fit
    row = common_columns(inputs, credit, fit)
    if isinstance(credit, CreditFit):
        row |= {"cds_miss_bp": credit.miss_bp, "default_1y": 1 - float(credit.curve.survival(1.0))}
    if isinstance(fit, DirectFit):
        basis = fit.model.dynamics.vol.basis
        row |= asdict(fit.model.diagnostics)
        row |= {f"reprice_{name}": value for name, value in asdict(fit.check).items()}
        row |= {
            "inside_spread_all": fit.quotes.inside(fit.quotes.chain.bid > 0),
            "tail_power": fit.model.dynamics.vol.tail.power,
            "spot_ratio": fit.spot_ratio,
            "typical_vol": basis.vol,
            "expiries": len(basis.expiries),
            "parity_expiries": int(np.isin(basis.expiries, fit.forwards.maturity).sum()),
        }
    own = {"cds_contradicts_puts": fit.counts.get("dropped_negative_put", 0) > 0}
    if isinstance(fit, Stopped):
        flags = day_flags(config, inputs, credit, fit, NOT_REACHED, NOT_REACHED, own)
    else:
        own["f_rests_on_tail"] = fit.model.diagnostics.rests_on_tail
        flags = day_flags(config, inputs, credit, fit, fit.surface, fit.check, own)
    return row | {"flags": flags}


def _quote_columns(quotes: PricedQuotes) -> dict[str, np.ndarray]:
    return vars(quotes.chain) | {
        "model_price": quotes.model_price,
        "used": quotes.dropped_by == USED,
        "dropped_by": np.array([*FILTERS, None], object)[quotes.dropped_by],
    }


def _forwards(fit: DirectFit) -> Iterator[Row]:
    forwards = fit.forwards
    for t in np.union1d(fit.model.dynamics.vol.basis.expiries, forwards.maturity).tolist():
        row = {
            "maturity": t,
            "source": forwards.source(t),
            "forward": float(forwards.market.forward(t)),
            "implied_carry": float(forwards.market.dividends.integral(t)) / t,
            "dividend_yield": float(forwards.given.dividends.integral(t)) / t,
        }
        for i in np.flatnonzero(forwards.maturity == t):
            row |= {"std_error": forwards.std_error[i], "pairs": forwards.pairs[i]}
        yield row
