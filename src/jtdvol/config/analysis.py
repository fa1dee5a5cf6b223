"""The sections that the analysis across days reads."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from jtdvol.config.method import CurveName, ForwardSource, Period, Preferred, PremiumSource, Weights
from jtdvol.config.section import Fraction, Power, Section


class BootstrapSettings(Section):
    block_days: int = Field(default=60, ge=1)
    """Parameters stay correlated for about this many trading days. A mean gets an interval only if
    its sample spans four times as many."""
    draws: int = Field(default=2000, ge=100, le=100_000)
    """Has no effect, since no interval is resampled. It is accepted so that older configs open."""
    level: float = Field(default=0.95, gt=0, lt=1)
    """The nominal coverage of every interval and band."""


class EstimateSettings(Section):
    market_index: str | None = Field(default=None, min_length=1)
    """The ticker of an index whose closes are among the input files, such as SPX. The controlled
    estimate of p holds its returns fixed. null uses the other firms' returns and spreads."""
    closes_adjusted: bool = False
    """Set this if the closes are already adjusted for splits, so that no large return is dropped as
    a possible split. Closes that come with adjustment factors or returns do not need it."""

    @field_validator("market_index")
    @classmethod
    def _in_capitals(cls, ticker: str | None) -> str | None:
        return ticker and ticker.strip().upper()


class RobustnessSettings(Section):
    p: tuple[Power, ...] = (0, -0.5, -1, -1.5, -2, -2.5, -3)
    """Each list is varied alone, with every other choice as in the main run."""
    recovery: tuple[Fraction, ...] = (0.2, 0.4, 0.6)
    """Replaces the quoted recovery."""
    liquidity_share: tuple[Annotated[float, Field(ge=0, le=0.9)], ...] = (0.2, 0.4)
    """See cds.liquidity_share."""
    r2_threshold: tuple[Fraction, ...] = (0, 0.8, 0.9, 0.95)
    """0 keeps every regression."""
    weights: tuple[Weights, ...] = ("vega", "price", "relative")
    """See vgssd.weights."""
    curve: tuple[CurveName, ...] = ("weibull", "piecewise")
    """See cds.curve."""
    negative_puts: tuple[Literal["drop", "keep"], ...] = ("drop", "keep")
    """See quotes.negative_puts."""
    prefer: tuple[Preferred, ...] = ("price",)
    """See quotes.prefer."""
    forwards: tuple[ForwardSource, ...] = ("parity",)
    """See quotes.forwards."""
    exercise_premium: tuple[PremiumSource, ...] = ("model",)
    """See quotes.exercise_premium."""


class CompareSettings(Section):
    every: Period = "month"
    """The first usable day of each such period is fitted, for each ticker."""
    hold_out: int = Field(default=3, ge=2)
    """One inner strike in this many is left out of a second fit, and one such expiry of a third."""
