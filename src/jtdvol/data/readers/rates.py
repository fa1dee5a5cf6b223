"""Interest rates that are published as a series for each maturity."""

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import RATES, Rows
from jtdvol.data.cells.units import Scale, exact
from jtdvol.data.readers import securities
from jtdvol.data.readers.layout import Reader
from jtdvol.data.readers.reading import Chunk, Job
from jtdvol.models.arrays import Array

# A day takes one kind of curve. Rank 0 belongs to the plain layout and OptionMetrics.
RANKS = {"zero": 1, "libor": 2, "swap": 2, "treasury": 3}
SERIES = list(vocabulary.RATE_SERIES)
# A series that has a publisher's name is in percent, however near zero it lies.
PUBLISHED = Scale("rate", {"percent": (0.0, 50.0)})
UNNAMED = Scale("rate", {"percent": (0.25, 50.0)})


def fill(job: Job, rows: Rows, series: Array, quoted: Array) -> None:
    """Give `rows`, which have their days, the `quoted` decimals of these places in `SERIES`."""
    kinds = np.array([kind for kind, _ in vocabulary.RATE_SERIES.values()])[series.astype(int)]
    # Libor is simple interest on Actual/360.
    with np.errstate(invalid="ignore", divide="ignore"):
        continuous = np.log1p(quoted * rows["days"] / 360) * 365 / rows["days"]
    rows["rate"] = exact(np.where(kinds == "libor", continuous, quoted))
    rows["par"] = np.isin(kinds, ("swap", "treasury"))
    rows["instrument"] += series * securities.SOURCES
    for kind, rank in RANKS.items():
        rows["rank"][kinds == kind] = rank
    if rows["par"].any():
        job.ledger.note(
            "Par yields and swap rates are stripped to zero rates, as semiannual bonds."
        )


def _read(chunk: Chunk) -> None:
    roles = [role for role in chunk.columns if " " in role]
    families, months = zip(*map(str.split, roles), strict=True)
    values, divisors = np.stack([chunk.marked(role) for role in roles], axis=2)
    quoted = ~np.isnan(values)
    # A holiday counts as one row without a rate.
    quoted[:, 0] |= ~quoted.any(axis=1)
    row, column = np.nonzero(quoted)
    rows = chunk.rows(RATES).take(row)
    rows["days"] = np.array([securities.days_in(float(count)) for count in months])[column]
    reading = chunk.reading
    scale = UNNAMED if reading.override.layout in ("par-yields", "zero-yields") else PUBLISHED
    rates = reading.convert("rate", scale, values[quoted], divisors[quoted])
    fill(reading.job, rows, np.array([SERIES.index(name) for name in families])[column], rates)
    chunk.add(RATES, rows)


READERS = dict.fromkeys(("rate-series", "par-yields", "zero-yields"), Reader(RATES, _read))
