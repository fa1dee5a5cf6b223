"""Choose the days that are fitted again under other assumptions."""

import datetime as dt
import itertools
from collections.abc import Iterator

from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import csv_blocks
from jtdvol.studies.common.flags import has_flag
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.common.sampling import first_days
from jtdvol.studies.direct.outputs import DAYS
from jtdvol.studies.direct.results import UNSOUND


def refitted_days(results: Results, config: Config) -> set[tuple[str, dt.date]]:
    """Return each ticker's first fitted day without warnings in each period.

    If a period has no such day, its first fitted day is taken. Days with a whole CDS curve and days
    with an assumed shape are sampled separately.
    """

    def fitted(without_warnings: bool, assumed: bool) -> Iterator[tuple[str, dt.date]]:
        for block in csv_blocks(DAYS.under(results.folder), 20_000):
            selected = (block.status == "ok") & (has_flag(block, *UNSOUND) != without_warnings)
            selected &= has_flag(block, SHAPE_ASSUMED) == assumed
            dates = map(dt.date.fromisoformat, block.date[selected])
            yield from zip(block.ticker[selected], dates, strict=True)

    kinds = (itertools.chain(fitted(True, kind), fitted(False, kind)) for kind in (False, True))
    return {day for days in kinds for day in first_days(days, config.direct.refit_every)}
