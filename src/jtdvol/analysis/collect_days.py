"""From the steps' records to days.csv."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from jtdvol.analysis.flags import day_flags
from jtdvol.config import Config
from jtdvol.config.section import OTHER_TICKERS
from jtdvol.csvfile import write_csv
from jtdvol.data.day import DaySummary
from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.errors import InputError
from jtdvol.models.market.survival import Weibull
from jtdvol.steps.quote_filters import FILTERS
from jtdvol.steps.results import CreditFit, DirectFit, GridSurface, RepriceCheck, SmileFit

SHAPE_COLUMNS = (
    "cds_shape_source",
    "cds_shape_date",
    "cds_shape_low",
    "cds_shape",
    "cds_shape_high",
)
DAY_COLUMNS = (
    *("ticker", "date", "status", "reason", "c", "a", "cds_rmse_bp"),
    *("sigma", "nu", "theta", "gamma", "vol_rmse", "reprice_call_error", "reprice_survival_error"),
    *("reprice_refinements", "flags", "recovery", "dividend_source", "rates_age"),
    *("rows_dropped_on_reading", "cds_used", "cds_dropped_tenor", "quotes", "quotes_used"),
    *(f"dropped_{name}" for name in FILTERS),
    *("inside_spread", "cds_mean_bp", "without_vol", *SHAPE_COLUMNS),
)
DAY_STEPS = ("fit_weibull", "fit_vgssd", "recover", "reprice")


def common_columns(
    inputs: DaySummary,
    credit: CreditFit | Stopped,
    fit: SmileFit | DirectFit | Stopped,
    *later: object,
) -> dict[str, Any]:
    """What both methods' days.csv say alike. The first step that stopped gives the status."""
    row = asdict(inputs) | credit.counts | fit.counts | {"status": "ok", "reason": ""}
    if stopped := next((step for step in (credit, fit, *later) if isinstance(step, Stopped)), None):
        row |= {"status": stopped.status, "reason": stopped.reason}
    if isinstance(credit, CreditFit):
        row |= {"cds_rmse_bp": credit.rmse_bp, "recovery": credit.recovery}
        row["cds_mean_bp"] = credit.mean_spread_bp
        if shape := credit.shape:
            values = shape.source, shape.earlier_date, *shape.shapes
            row |= dict(zip(SHAPE_COLUMNS, values, strict=True))
    if not isinstance(fit, Stopped):
        row |= {name: getattr(fit, name) for name in ("vol_rmse", "without_vol", "inside_spread")}
    return row


def day_row(
    config: Config,
    inputs: DaySummary,
    credit: CreditFit | Stopped,
    smile: SmileFit | Stopped,
    surface: GridSurface | Stopped,
    check: RepriceCheck | Stopped,
) -> dict[str, Any]:
    """Repricing only raises a flag, and never gives the status."""
    row = common_columns(inputs, credit, smile, surface)
    if isinstance(credit, CreditFit):
        row |= asdict(credit.curve) if isinstance(credit.curve, Weibull) else {}
    if isinstance(smile, SmileFit):
        row |= asdict(smile.law)
    if isinstance(check, RepriceCheck):
        row |= {f"reprice_{name}": value for name, value in asdict(check).items()}
    poor = isinstance(credit, CreditFit) and (
        credit.rmse_bp > config.poor_cds_fit * credit.mean_spread_bp
    )
    own = {"poor_cds_fit": poor}
    return row | {"flags": day_flags(config, inputs, credit, smile, surface, check, own)}


def write_days(job: Job, options_suffice: bool = False) -> None:
    """It stops a run in which no day has a CDS curve, unless `options_suffice`."""
    outcomes: Counter[tuple[str, str]] = Counter()

    def rows() -> Iterator[dict[str, Any]]:
        usable, options, tickers = False, False, set()
        for records in zip(*map(job.results.merged, DAY_STEPS), strict=True):
            day = records[0]
            row = day_row(job.config, day.inputs, *(record.result for record in records))
            outcomes[row["status"], row["reason"]] += 1
            usable |= isinstance(day.result, CreditFit)
            options |= day.inputs.quotes > 0
            tickers.add(day.ticker)
            yield {"ticker": day.ticker, "date": day.date} | row
        _check_named_tickers(job.config, tickers)
        if not usable and not (options and options_suffice):
            reasons = "; ".join(f"{why}: {n}" for (_, why), n in outcomes.most_common(5))
            raise InputError(
                f"{job.config.raw}: no ticker-day can be used (days by reason: {reasons})"
                + "; the target dynamics gives what options alone can" * options
            )

    write_csv(job.results.folder / "days.csv", DAY_COLUMNS, rows())
    for (status, reason), count in outcomes.most_common():
        job.log(f"{count} {status}" + f": {reason}" * bool(reason))


def _check_named_tickers(config: Config, tickers: set[str]) -> None:
    """A misspelt ticker would silently get another value. A partial run may lack some."""
    if config.tickers or config.start or config.end:
        return
    for key, values in (("p", config.p), ("cds.shape", config.cds.shape)):
        if isinstance(values, dict) and (unknown := {*values} - {*tickers, OTHER_TICKERS}):
            raise InputError(
                f"{key} names {', '.join(sorted(unknown))}, but {config.raw} has no such ticker"
            )
