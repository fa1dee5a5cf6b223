"""Write the daily files in direct/ from the records of the direct fits."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from jtdvol.config import Config
from jtdvol.data.day import DaySummary
from jtdvol.engine.job import Job
from jtdvol.engine.outcome import NOT_REACHED, Stopped
from jtdvol.io.csvfile import csv_writer
from jtdvol.io.parquet import parquet_writer
from jtdvol.models.market.quote_filters import USED
from jtdvol.models.market.quote_limits import FILTERS
from jtdvol.studies.common.days import common_columns, day_flags
from jtdvol.studies.common.results import CreditFit
from jtdvol.studies.common.surfaces import surface_writer
from jtdvol.studies.direct.outputs import DAYS, FORWARDS, QUOTES, REGRESSIONS, SURFACES
from jtdvol.studies.direct.results import DirectDay, DirectFit, PricedQuotes
from jtdvol.studies.paper import regress

Row = dict[str, Any]
QUOTE_TYPES = dict.fromkeys(("call", "used", "american"), pa.bool_()) | {"dropped_by": pa.string()}


def write_direct(job: Job) -> None:
    config, folder = job.config, job.results.folder
    outcomes: Counter[tuple[str, str]] = Counter()

    with (
        csv_writer(DAYS.under(folder), DAYS.names) as days,
        csv_writer(REGRESSIONS.under(folder), REGRESSIONS.names) as regressions,
        csv_writer(FORWARDS.under(folder), FORWARDS.names) as forwards,
        surface_writer(job, SURFACES) as surfaces,
        parquet_writer(
            QUOTES.under(folder), QUOTES.names, job.results.source.line, QUOTE_TYPES
        ) as quotes,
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
        row |= asdict(fit.model.diagnostics) | {"variance_share": fit.surface.variance_share}
        row["variance_share_low"], row["variance_share_high"] = fit.variance_share_band
        row |= {f"reprice_{name}": value for name, value in asdict(fit.check).items()}
        row |= {
            "inside_spread_all": fit.quotes.inside(fit.quotes.chain.bid > 0),
            "tail_power": fit.model.dynamics.vol.tail.power,
            "spot_ratio": fit.spot_ratio,
            "typical_vol": basis.vol,
            "expiries": len(basis.expiries),
            "parity_expiries": int(np.isin(basis.expiries, fit.forwards.maturity).sum()),
        }
    direct_flags = {"cds_contradicts_puts": fit.counts.get("dropped_negative_put", 0) > 0}
    if isinstance(fit, Stopped):
        flags = day_flags(config, inputs, credit, fit, NOT_REACHED, NOT_REACHED, direct_flags)
    else:
        direct_flags["f_rests_on_tail"] = fit.model.diagnostics.rests_on_tail
        direct_flags["no_dividends"] = (
            inputs.dividend_source == "none" and not fit.forwards.maturity.size
        )
        direct_flags["poor_fit"] = _is_poor_fit(config, fit)
        flags = day_flags(config, inputs, credit, fit, fit.surface, fit.check, direct_flags)
    return row | {"flags": flags}


def _is_poor_fit(config: Config, fit: DirectFit) -> bool:
    # Quotes dropped as stale count too, or a chain full of them would look well fitted.
    judged = np.isin(fit.quotes.dropped_by, [USED, list(FILTERS).index("arbitrage")])
    if np.isfinite(fit.quotes.chain.bid[judged]).mean() > 0.5:
        return fit.quotes.inside(judged) < config.direct.poor_inside
    return not fit.vol_rmse <= config.poor_fit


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
