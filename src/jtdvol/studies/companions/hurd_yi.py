"""Rebuilds the tables and figures of Hurd and Yi (2008)."""

from pathlib import Path

from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import (
    hurd_yi_daily,
    hurd_yi_figures,
    hurd_yi_ford,
    hurd_yi_prices,
    hurd_yi_speed,
)
from jtdvol.studies.companions.sample import Sample

TABLE_8_MONTH = (2007, 3)


def build(folder: Path, sample: Sample) -> list[Claim]:
    """Write the exhibits and return the claims. Only the daily fits use the run's `sample`."""
    hurd_yi_figures.draw(folder)
    from_printed_inputs = (
        hurd_yi_prices.build(folder) + hurd_yi_speed.build(folder) + hurd_yi_ford.build(folder)
    )
    return from_printed_inputs + hurd_yi_daily.build(folder, sample)
