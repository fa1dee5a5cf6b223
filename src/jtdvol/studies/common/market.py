"""The day's market and the grid of strikes and maturities, which both methods share."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from jtdvol.models.arrays import Array
from jtdvol.models.market.curves import Market
from jtdvol.models.market.quote_filters import close_contradicts_options
from jtdvol.models.paper.recovery import paper_grid

if TYPE_CHECKING:
    from jtdvol.config.method import GridSettings, QuoteSettings
    from jtdvol.data.day import MarketDay
    from jtdvol.models.market.chain import OptionRows
    from jtdvol.studies.common.results import GridSurface

# Every day's spot is rescaled to this value. The constant in the paper's Table 5 implies this
# scale, and rescaling makes stock splits harmless.
SPOT = 100.0


def missing_input(day: MarketDay) -> str:
    """Say which missing input prevents a fit to the day's options, or return "" if none does."""
    if day.option_problem:
        return day.option_problem
    if not len(day.options):
        return "no option quotes"
    if day.spot is None:
        return "no stock price"
    return "no interest rates" if day.rates is None else ""


def close_flags(rows: OptionRows, market: Market, settings: QuoteSettings) -> list[str]:
    return ["close_contradicts_options"] * close_contradicts_options(rows, market, settings.limits)


def too_few(maturities: Array, fewest: int) -> str:
    """Say why quotes with these maturities are too few to fit, or return "" if they suffice."""
    if len(maturities) < fewest:
        return f"fewer than {fewest} usable option quotes"
    return "usable option quotes at one expiry only" if len(set(maturities)) < 2 else ""


def day_market(day: MarketDay) -> Market:
    assert day.spot is not None, "a day without a close is skipped before this"
    assert day.rates is not None, "a day without rates is skipped before this"
    return Market(day.spot, day.rates, day.dividends)


def study_grid(grid: GridSettings) -> tuple[Array, Array]:
    return paper_grid(SPOT, *grid.years, (grid.maturities, grid.strikes))


def headline_share(surface: GridSurface, grid: GridSettings) -> float:
    """Return the default share at the spot and at the grid's longest maturity."""
    return float(np.interp(SPOT, study_grid(grid)[0][-1], surface.default_share[-1]))
