"""Models back from the records that the steps store."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from jtdvol.models.arrays import Array
from jtdvol.models.curves import Market
from jtdvol.models.recovery import Recovery, paper_grid
from jtdvol.models.survival import PiecewiseHazard, SurvivalCurve, Weibull
from jtdvol.models.vgssd import VGSSD
from jtdvol.study.outcome import Record

if TYPE_CHECKING:
    from jtdvol.config import GridSettings
    from jtdvol.data.day import MarketDay

# Table 5's constant needs this scale, and it makes stock splits harmless.
SPOT = 100.0
SURFACE_COLUMNS = ("hazard_scale", "local_vol", "dupire_vol", "default_share")


def survival_curve(curve: Record) -> SurvivalCurve:
    return PiecewiseHazard(**curve) if "knots" in curve else Weibull(**curve)


def day_market(day: MarketDay) -> Market:
    assert day.spot is not None, "a day without a close is skipped before this"
    assert day.rates is not None, "a day without rates is skipped before this"
    return Market(day.spot, day.rates, day.dividends)


def recovered_model(day: MarketDay, done: Record, p: float) -> Recovery:
    curve, law = survival_curve(done["credit"]["curve"]), VGSSD(**done["smile"]["law"])
    return Recovery(replace(day_market(day), spot=SPOT), curve, law, p)


def study_grid(grid: GridSettings) -> tuple[Array, Array]:
    return paper_grid(SPOT, *grid.years, (grid.maturities, grid.strikes))
