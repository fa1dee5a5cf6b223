"""From the refits' records to direct/variants.csv and direct/short_end.csv."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from jtdvol.analysis.history import TENORS
from jtdvol.csvfile import csv_writer
from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.steps import regress
from jtdvol.steps.results import SHAPE_ASSUMED, Variant

Row = dict[str, Any]
SLOPES = {
    f"{name}_{term}": (name, term)
    for name in ("log_share", "log_hazard")
    for term in regress.SPECIFICATIONS[name].terms[1:]
}
ELASTICITIES = {f"elasticity_{tenor}": str(months) for tenor, months in TENORS.items()}
COLUMNS = (
    *("ticker", "date", "choice", "value", "value_used", "status", "reason"),
    *("sound", "default_share"),
    *SLOPES,
    *ELASTICITIES,
    SHAPE_ASSUMED,
)
SHORT_END_COLUMNS = (
    *("ticker", "date", "multiple", "multiple_used", "status", "reason"),
    *("vol_rmse", "inside_spread", "specification", *regress.TERMS, "r2"),
)


def write_variants(job: Job) -> None:
    folder, outcomes = job.results.folder / "direct", Counter[str]()
    with (
        csv_writer(folder / "variants.csv", COLUMNS) as variants,
        csv_writer(folder / "short_end.csv", SHORT_END_COLUMNS) as short_ends,
    ):
        for day in job.results.merged("vary_direct"):
            label: Row = {"ticker": day.ticker, "date": day.date}
            found = day.result
            for variant in (
                [Variant("as fitted", stopped=found)] if isinstance(found, Stopped) else found
            ):
                variants([row := label | _row(variant)])
                outcomes[f"{variant.choice}: {row['status']} {row['reason']}".strip()] += 1
                if variant.choice == "short end":
                    short_ends(row | more for more in _short_end(variant))
    for outcome, count in sorted(outcomes.items()):
        job.log(f"{count} {outcome}")


def _row(variant: Variant) -> Row:
    row: Row = {"choice": variant.choice, "value": variant.value, "status": "ok", "reason": ""}
    row |= {"sound": variant.sound, SHAPE_ASSUMED: variant.shape_assumed}
    if variant.stopped:
        return row | {"status": variant.stopped.status, "reason": variant.stopped.reason}
    row |= {"value_used": variant.value_used, "default_share": variant.share}
    row |= {
        key: variant.regressions[name].coefficients[term] for key, (name, term) in SLOPES.items()
    }
    return row | {key: variant.elasticities.get(months) for key, months in ELASTICITIES.items()}


def _short_end(variant: Variant) -> Iterator[Row]:
    row = {"multiple": variant.value, "multiple_used": variant.value_used}
    row |= {"vol_rmse": variant.vol_rmse, "inside_spread": variant.inside_spread}
    if variant.stopped:
        yield row
    for name, fit in variant.regressions.items():
        yield row | {"specification": name, **fit.coefficients, "r2": fit.r2}
