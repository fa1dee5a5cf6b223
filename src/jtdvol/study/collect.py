"""From the steps' records to days.csv and regressions.csv."""

from collections import Counter
from collections.abc import Iterator

from jtdvol.config import Config
from jtdvol.csvfile import write_csv
from jtdvol.data.quotes import FILTERS
from jtdvol.errors import InputError
from jtdvol.study import regression
from jtdvol.study.job import Job
from jtdvol.study.outcome import Record

DAY_COLUMNS = (
    *("ticker", "date", "status", "reason", "c", "a", "cds_rmse_bp"),
    *("sigma", "nu", "theta", "gamma", "vol_rmse", "reprice_call_error", "reprice_survival_error"),
    *("reprice_refinements", "flags", "recovery", "dividend_source", "rates_age"),
    *("rows_dropped_on_reading", "cds_used", "cds_dropped_tenor", "quotes", "quotes_used"),
    *(f"dropped_{name}" for name in FILTERS),
)
DAY_STEPS = ("credit", "smile", "surface", "repricing")


def day_row(
    config: Config, credit: Record, smile: Record, surface: Record, check: Record
) -> Record:
    """The first step that did not succeed gives the status. Repricing only raises a flag."""
    stopped = next((step for step in (credit, smile, surface) if step["status"] != "ok"), surface)
    flags = [flag for step in (credit, smile, check) for flag in step.get("flags", [])]
    if (
        credit["status"] == "ok"
        and credit["cds_rmse_bp"] > config.poor_cds_fit * credit["mean_spread_bp"]
    ):
        flags.append("poor_cds_fit")
    if smile["status"] == "ok":
        raised = {
            "no_dividends": credit["dividend_source"] == "none",
            "poor_fit": not smile["vol_rmse"] <= config.poor_fit,
            "beyond_last_expiry": smile["last_expiry"] < config.grid.years[1],
            "thin_tail": max(surface.get("dupire_vol", [0])) > config.quotes.vol[1],
            "reprice_failed": check["status"] == "failed",
        }
        flags += [flag for flag, holds in raised.items() if holds]
    return {
        **credit,
        **credit.get("curve", {}),
        **smile,
        **smile.get("law", {}),
        **{f"dropped_{name}": count for name, count in smile.get("dropped", {}).items()},
        **check,
        "status": stopped["status"],
        "reason": stopped["reason"],
        "flags": " ".join(flags),
    }


def write_days(job: Job) -> None:
    outcomes: Counter[tuple[str, str]] = Counter()

    def rows() -> Iterator[Record]:
        usable = False
        for steps in zip(*map(job.results.merged, DAY_STEPS), strict=True):
            row = day_row(job.config, *steps)
            outcomes[row["status"], row["reason"]] += 1
            usable |= steps[0]["status"] == "ok"
            yield row
        if not usable:
            reasons = "; ".join(f"{why}: {n}" for (_, why), n in outcomes.most_common(5))
            raise InputError(
                f"{job.config.raw}: no ticker-day can be used (days by reason: {reasons})"
            )

    write_csv(job.results.folder / "days.csv", DAY_COLUMNS, rows())
    for (status, reason), count in outcomes.most_common():
        job.log(f"{count} {status}" + f": {reason}" * bool(reason))


def write_regressions(job: Job) -> None:
    cached: list[str] = []

    def rows() -> Iterator[Record]:
        for surface in job.counted(job.results.merged("surface")):
            if surface["status"] == "ok":
                record = regression.run(surface | {"surface": surface}, job.config, job.cache)
                cached.extend(job.cache.used)
                yield from regression.rows(surface, record, job.config.r2_threshold)

    write_csv(job.results.folder / "regressions.csv", regression.COLUMNS, rows())
    job.results.write("regression", 0, [{"cached": cached}])
