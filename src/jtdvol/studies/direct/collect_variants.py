"""Write direct/variants.csv and direct/short_end.csv from the records of the refits."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from jtdvol.engine.job import Job
from jtdvol.engine.outcome import Stopped
from jtdvol.io.csvfile import csv_writer
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.direct.outputs import SHORT_END, VARIANTS
from jtdvol.studies.direct.results import Variant
from jtdvol.studies.paper import regress

Row = dict[str, Any]
SLOPES = {
    f"{name}_{term}": (name, term)
    for name in ("log_share", "log_hazard")
    for term in regress.SPECIFICATIONS[name].terms[1:]
}
ELASTICITIES = {f"elasticity_{tenor}": str(months) for tenor, months in TENORS.items()}


def write_variants(job: Job) -> None:
    folder, outcomes = job.results.folder, Counter[str]()
    with (
        csv_writer(VARIANTS.under(folder), VARIANTS.names) as variants,
        csv_writer(SHORT_END.under(folder), SHORT_END.names) as short_ends,
    ):
        for day in job.results.merged("vary_direct"):
            label: Row = {"ticker": day.ticker, "date": day.date}
            found = day.result
            for variant in (
                [Variant("as fitted", stopped=found, sound=False)]
                if isinstance(found, Stopped)
                else found
            ):
                variants([row := label | variant_row(variant)])
                outcomes[f"{variant.choice}: {row['status']} {row['reason']}".strip()] += 1
                if variant.choice == "short end":
                    short_ends(row | more for more in _short_end(variant))
    for outcome, count in sorted(outcomes.items()):
        job.log(f"{count} {outcome}")


def variant_row(variant: Variant) -> Row:
    row: Row = {"choice": variant.choice, "value": variant.value, "status": "ok", "reason": ""}
    row |= {"sound": variant.sound, SHAPE_ASSUMED: variant.shape_assumed}
    if variant.stopped:
        return row | {"status": variant.stopped.status, "reason": variant.stopped.reason}
    row |= {"value_used": variant.value_used, "default_share": variant.share}
    row["variance_share"] = variant.variance_share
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
