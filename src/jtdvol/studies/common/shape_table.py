"""How steep a CDS curve is likely to be, when the day's quotes do not say.

A curve's shape is one number: its one-year par spread over its five-year par spread. The built-in
table, shape_table.yaml, is written by benchmarks/curve_shapes.py.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

from jtdvol.models.market.short_curve import RANGE_DEVIATIONS

# An older curve of the same firm predicts the shape no better than the table does.
OLDEST_CURVE_DAYS = 183


class LikelyShape(NamedTuple):
    """A lognormal distribution for the one-year spread over the five-year spread."""

    median: float
    log_deviation: float

    def at(self, deviations: float) -> float:
        """Return the shape whose log lies `deviations` standard deviations above the median's."""
        return self.median * float(np.exp(deviations * self.log_deviation))


@dataclass(frozen=True)
class ShapeTable:
    """The typical shapes of CDS curves, and their 90% ranges.

    Each range is a factor: a factor of 2 means from half the median to twice the median.
    """

    spreads_bp: list[float]
    """The five-year spreads that head the columns."""
    shapes: dict[int, list[float]]
    """The median shape in each year, at each of `spreads_bp`."""
    ranges: list[float]
    """The range across firms within a listed year, at each of `spreads_bp`."""
    persistence: float
    """The correlation between the log shapes of one year and the next."""
    curve_ages: list[int]
    ranges_by_age: list[float]
    """The range around the shape that the same firm had each of `curve_ages` days earlier."""
    response_to_spread: float
    """The change in the log shape that goes with a unit change in the log five-year spread."""

    def typical(self, year: int, five_year_spread: float) -> LikelyShape:
        """Return the likely shape for a firm of which we know only the spread (450 bp is 0.045).

        For a year that is not listed, the median starts from the last listed year before it and
        decays towards the mean of all years. The range widens to include the variation between
        years.
        """

        def at_spread(row: list[float]) -> float:
            places = np.log(1e4 * five_year_spread), np.log(self.spreads_bp)
            return float(np.interp(*places, np.log(row)))

        by_year = {listed: at_spread(row) for listed, row in self.shapes.items()}
        mean, variance = np.mean([*by_year.values()]), np.var([*by_year.values()])
        last = max((listed for listed in by_year if listed <= year), default=None)
        weight = 0.0 if last is None else self.persistence ** (year - last)
        centre = mean if last is None else mean + weight * (by_year[last] - mean)
        between_firms = at_spread(self.ranges) / RANGE_DEVIATIONS
        deviation = np.sqrt(between_firms**2 + (1 - weight**2) * variance)
        return LikelyShape(float(np.exp(centre)), float(deviation))

    def carried_forward(self, shape: float, days: int, log_spread_change: float) -> LikelyShape:
        """Return the likely shape today of a firm whose curve had `shape` some `days` earlier."""
        by_age = np.interp(days, self.curve_ages, np.log(self.ranges_by_age)) / RANGE_DEVIATIONS
        return LikelyShape(
            shape, float(np.hypot(by_age, self.response_to_spread * log_spread_change))
        )


@cache
def built_in_table() -> ShapeTable:
    return ShapeTable(**yaml.safe_load(Path(__file__).with_suffix(".yaml").read_bytes()))
