"""Section 5: gather every day's results into the files from which the exhibits are made.

days.csv has the parameters behind Tables 1 to 3, regressions.csv has the coefficients behind Tables
4 and 5, and surfaces.parquet has the f(t) and σ(K, t) behind Figures 1 and 2.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from jtdvol.config import Config
from jtdvol.config.section import OTHER_TICKERS
from jtdvol.data.day import DaySummary
from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.errors import InputError
from jtdvol.io.csvfile import write_csv
from jtdvol.models.market.survival import Weibull
from jtdvol.studies.common.days import common_columns, day_flags
from jtdvol.studies.common.results import CreditFit, GridSurface, RepriceCheck
from jtdvol.studies.common.surfaces import surface_writer
from jtdvol.studies.paper import regress
from jtdvol.studies.paper.outputs import DAYS, REGRESSIONS, SURFACES
from jtdvol.studies.paper.results import SmileFit

DAY_STEPS = ("fit_weibull", "fit_vgssd", "recover", "reprice")


def day_row(
    config: Config,
    inputs: DaySummary,
    credit: CreditFit | Stopped,
    smile: SmileFit | Stopped,
    surface: GridSurface | Stopped,
    check: RepriceCheck | Stopped,
) -> dict[str, Any]:
    """Build a row of days.csv. A failed repricing check flags the day, but leaves its status."""
    row = common_columns(inputs, credit, smile, surface)
    if isinstance(credit, CreditFit):
        row |= asdict(credit.curve) if isinstance(credit.curve, Weibull) else {}
    if isinstance(smile, SmileFit):
        row |= asdict(smile.law)
    if isinstance(surface, GridSurface):
        row["variance_share"] = surface.variance_share
    if isinstance(check, RepriceCheck):
        row |= {f"reprice_{name}": value for name, value in asdict(check).items()}
    poor_cds_fit = isinstance(credit, CreditFit) and (
        credit.rmse_bp > config.poor_cds_fit * credit.mean_spread_bp
    )
    method_flags = {"poor_cds_fit": poor_cds_fit}
    if isinstance(smile, SmileFit):
        method_flags["no_dividends"] = inputs.dividend_source == "none"
        method_flags["poor_fit"] = not smile.vol_rmse <= config.poor_fit
    return row | {"flags": day_flags(config, inputs, credit, smile, surface, check, method_flags)}


def write_days(job: Job) -> None:
    """Write days.csv, and log how many days ended in each way.

    If no day has a CDS curve the run stops, unless the target `dynamics` can use the options alone.
    """
    outcomes: Counter[tuple[str, str]] = Counter()

    def rows() -> Iterator[dict[str, Any]]:
        any_cds_fit, any_options, tickers = False, False, set()
        for records in job.results.joined(*DAY_STEPS):
            day = records[0]
            row = day_row(job.config, day.inputs, *(record.result for record in records))
            outcomes[row["status"], row["reason"]] += 1
            any_cds_fit |= isinstance(day.result, CreditFit)
            any_options |= day.inputs.quotes > 0
            tickers.add(day.ticker)
            yield {"ticker": day.ticker, "date": day.date} | row
        _check_named_tickers(job.config, tickers)
        if not any_cds_fit and not (any_options and "dynamics" in job.results.targets):
            reasons = "; ".join(f"{why}: {n}" for (_, why), n in outcomes.most_common(5))
            raise InputError(
                f"{job.config.raw}: no ticker-day can be used (days by reason: {reasons})"
                + "; the target dynamics gives what options alone can" * any_options
            )

    write_csv(DAYS.under(job.results.folder), DAYS.names, rows())
    for (status, reason), count in outcomes.most_common():
        job.log(f"{count} {status}" + f": {reason}" * bool(reason))


def _check_named_tickers(config: Config, tickers: set[str]) -> None:
    """Refuse a setting for an unknown ticker, since a misspelt one would be silently ignored.

    A run that is limited to some tickers or dates may rightly lack a ticker, so it is not checked.
    """
    if config.tickers or config.start or config.end:
        return
    for key, values in (("p", config.p), ("cds.shape", config.cds.shape)):
        if isinstance(values, dict) and (unknown := {*values} - {*tickers, OTHER_TICKERS}):
            raise InputError(
                f"{key} names {', '.join(sorted(unknown))}, but {config.raw} has no such ticker"
            )


def write_regressions(job: Job) -> None:
    def rows() -> Iterator[dict[str, Any]]:
        for day in job.results.merged("recover"):
            if not isinstance(day.result, Stopped):
                fits = regress.regress(day.result, job.config.grid)
                yield from regress.rows(day, fits, job.config.r2_threshold)

    write_csv(REGRESSIONS.under(job.results.folder), REGRESSIONS.names, rows())


def write_surfaces(job: Job) -> None:
    with surface_writer(job, SURFACES) as write:
        for day in job.results.merged("recover"):
            if not isinstance(day.result, Stopped):
                write(day, day.result, {})
