"""Every research choice, with its default and its reason."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from jtdvol.data.settings import IngestSettings
from jtdvol.data.synthetic.settings import SyntheticSettings
from jtdvol.settings import Section

SYNTHETIC_FOLDER = Path("data/raw/synthetic")


def _increasing(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("give the lower end first, and below the upper")
    return bounds


Positive = Annotated[float, Field(gt=0)]
Range = Annotated[tuple[float, float], AfterValidator(_increasing)]
PositiveRange = Annotated[tuple[Positive, Positive], AfterValidator(_increasing)]
Power = Annotated[float, Field(le=0, ge=-10)]
Fraction = Annotated[float, Field(ge=0, lt=1)]
Weights = Literal["vega", "price", "relative"]


class CdsSettings(Section):
    curve: Literal["weibull", "piecewise"] = "weibull"
    """weibull, as in the paper, or piecewise: a stepped hazard that fits every quote exactly."""
    convention: Literal["quarterly", "continuous"] = "quarterly"
    """quarterly (market maturities, Actual/360, accrual paid at default) or continuous."""
    recovery: Fraction | None = None
    """The recovery rate for every day. null takes the quoted one."""
    default_recovery: Fraction = 0.4
    """The recovery rate where none is quoted: the convention for senior unsecured debt."""
    max_tenor_years: float = Field(default=10, gt=0, le=50)
    """Longer contracts are thinly traded."""
    min_tenors: int = Field(default=3, ge=2)
    """Two tenors fix c and a with nothing left over to check them."""
    assumed_rate: float = Field(default=0.0, ge=-0.1, le=1)
    """Discounts the CDS on a day with no zero curve, which is flagged. Options never use it."""
    c_bounds: PositiveRange = (0.05, 1e4)
    """Distressed curves push an unbounded c to zero. A fit on a bound is flagged."""
    a_bounds: PositiveRange = (0.1, 5.0)
    """Table 1 runs from 0.78 to 1.56."""


class QuoteSettings(Section):
    days: PositiveRange = (14, 1100)
    """Days to expiry. The grid starts at 18 days, and prices nearer expiry are mostly ticks."""
    moneyness: PositiveRange = (0.5, 2.0)
    """Strike over forward."""
    max_deviations: Positive = 3.0
    """|log(strike / forward)| over √t times the volatility of the expiry's nearest three strikes.
    Further out, a tick or a stale trade moves implied volatility by tens of points."""
    drop_arbitrage: bool = True
    """Drop an option that costs more than one of its type and expiry nearer the money."""
    negative_puts: Literal["drop", "keep"] = "drop"
    """A default-free put not above zero is outside the model. Dropping it removes only the noise
    that happens to be low, which biases ν upwards; keep leaves it, unclipped, in the fit."""
    min_price: Fraction = 0.002
    """A fraction of spot, so that a stock split changes nothing."""
    max_spread: Positive = 1.0
    """Ask less bid, over the mid."""
    min_volume: float = Field(default=0, ge=0)
    """Applies where volume is given."""
    min_open_interest: float = Field(default=0, ge=0)
    """Applies where open interest is given."""
    vol: PositiveRange = (0.02, 5.0)
    """Implied volatility, as a decimal."""


class VgssdSettings(Section):
    weights: Weights = "vega"
    """vega (errors in volatility), price (equal weights) or relative (errors over price)."""
    min_quotes: int = Field(default=8, ge=4)
    """Twice the number of parameters. They must span two expiries, or γ is unknown."""
    moment_margin: float = Field(default=0.05, ge=0.001, lt=1)
    """The least 1 - ν(θz + σ²z²/2) for the forward and for E[S^p]. At 0 they are infinite."""
    sigma_bounds: PositiveRange = (0.003, 3.0)
    """The default bounds hold Tables 2 and 3. A fit on a bound is flagged."""
    nu_bounds: PositiveRange = (1e-4, 5.0)
    """The lower end stands for the lognormal limit."""
    theta_bounds: Range = (-5.0, 5.0)
    """θ is unidentified as ν falls to zero, so it needs an end."""
    gamma_bounds: PositiveRange = (0.01, 1.5)
    """γ = 0.5 is a flat term structure of volatility."""


class GridSettings(Section):
    years: PositiveRange = (0.05, 1.0)
    """The first and last maturity, as in section 5."""
    maturities: int = Field(default=10, ge=4, le=200)
    """The paper gives the grid's edges but not its size."""
    strikes: int = Field(default=9, ge=2, le=200)
    """Evenly spaced between the edges at each maturity."""

    @field_validator("years")
    @classmethod
    def _strikes_stay_positive(cls, years: tuple[float, float]) -> tuple[float, float]:
        if years[1] > 10:
            raise ValueError("the widening grid ends at 10 years")
        return years


class RepriceSettings(Section):
    tolerance: Positive = 1e-4
    """For calls (a fraction of spot) and survival. A day above it is flagged."""
    nodes: int = Field(default=160, ge=20, le=5000)
    """Nodes in the stock price."""
    steps: int = Field(default=40, ge=4, le=2000)
    """Steps in time."""
    refinements: int = Field(default=2, ge=0, le=4)
    """How often to double both on a day above the tolerance. A wrong model fails on every grid."""


class BootstrapSettings(Section):
    block_days: int = Field(default=60, ge=1)
    """The length of a resampled block. Parameters stay correlated for months."""
    draws: int = Field(default=2000, ge=100, le=100_000)
    """The number of resamples."""
    level: float = Field(default=0.95, gt=0, lt=1)
    """The interval's nominal coverage."""


class RobustnessSettings(Section):
    p: tuple[Power, ...] = (0, -0.5, -1, -1.5, -2, -2.5, -3)
    """Each list is varied alone, with every other choice as in the main run."""
    recovery: tuple[Fraction, ...] = (0.2, 0.4, 0.6)
    """Replaces the quoted recovery."""
    r2_threshold: tuple[Fraction, ...] = (0, 0.8, 0.9, 0.95)
    """0 keeps every regression."""
    weights: tuple[Weights, ...] = ("vega", "price", "relative")
    """See vgssd.weights."""
    curve: tuple[Literal["weibull", "piecewise"], ...] = ("weibull", "piecewise")
    """See cds.curve."""
    negative_puts: tuple[Literal["drop", "keep"], ...] = ("drop", "keep")
    """See quotes.negative_puts."""


class CompareSettings(Section):
    every: Literal["day", "week", "month", "year"] = "month"
    """The first usable day of each such period is fitted, for each ticker."""
    hold_out: int = Field(default=3, ge=2)
    """One strike in this many is left out of the second fit, at each expiry."""


class Config(Section):
    raw: Path = SYNTHETIC_FOLDER
    """The folder of input files. The default is generated by the run."""
    results: Path | None = None
    """Where the run writes. null means results/<name of the raw folder>."""
    tickers: tuple[str, ...] | None = Field(default=None, min_length=1)
    """null takes every ticker found."""
    start: dt.date | None = None
    """The first date, as 2004-10-01. null takes every date found."""
    end: dt.date | None = None
    """The last date."""
    p: Power = -1.5
    """The power of the stock price in the hazard f(t) S^p. With --config, write power=-1."""
    r2_threshold: float = Field(default=0.9, ge=0, le=1)
    """Tables 4 and 5 keep the regressions with a higher R²."""
    route: Literal["mixture", "fourier"] = "mixture"
    """How eqs. (11) and (12) are evaluated: over the gamma clock, or by eqs. (14) and (15)."""
    poor_fit: Positive = 0.05
    """A day with a larger root mean square error in volatility is flagged, and kept."""
    poor_cds_fit: Positive = 0.15
    """The same for the CDS error, as a fraction of the day's mean spread."""
    seed: int = Field(default=2010, ge=0)
    """For the synthetic market and the bootstrap. Nothing else is random."""
    shards: int = Field(default=4, ge=1, le=256)
    """Jobs per step. It changes no result; raise it to use more cores."""
    cds: CdsSettings = CdsSettings()
    """The survival curve."""
    quotes: QuoteSettings = QuoteSettings()
    """Which option quotes are used. Only out-of-the-money ones ever are."""
    vgssd: VgssdSettings = VgssdSettings()
    """The default-free fit."""
    grid: GridSettings = GridSettings()
    """Where the surface is evaluated."""
    reprice: RepriceSettings = RepriceSettings()
    """The forward PDE that checks each day."""
    bootstrap: BootstrapSettings = BootstrapSettings()
    """Intervals for the headline elasticities."""
    robustness: RobustnessSettings = RobustnessSettings()
    """The target `robustness`."""
    compare: CompareSettings = CompareSettings()
    """The targets `compare` and `papers`."""
    synthetic: SyntheticSettings = SyntheticSettings()
    """The built-in market."""
    ingest: IngestSettings = IngestSettings()
    """How files are read."""

    @property
    def results_folder(self) -> Path:
        return self.results or Path("results") / self.raw.resolve().name

    @property
    def generates_market(self) -> bool:
        return self.raw.resolve() == SYNTHETIC_FOLDER.resolve()

    @model_validator(mode="before")
    @classmethod
    def _power_is_p(cls, values: Any) -> Any:
        # Snakemake's --config refuses a key of one letter.
        if isinstance(values, Mapping) and "power" in values:
            values = dict(values)
            values["p"] = values.pop("power")
        return values

    @field_validator("raw", "results", mode="before")
    @classmethod
    def _folder(cls, value: Any) -> Any:
        # Snakemake reads `raw=2005` as a number, and the shell leaves `raw=~/x` unexpanded.
        if value == "":
            raise ValueError("the folder's name is empty")
        return Path(str(value)).expanduser() if isinstance(value, str | int | dt.date) else value

    @field_validator("tickers", mode="before")
    @classmethod
    def _ticker_list(cls, value: Any) -> Any:
        if isinstance(value, int | float):
            raise ValueError("write a ticker of digits as a list, such as [0700]")
        return [name.strip() for name in value.split(",")] if isinstance(value, str) else value

    @field_validator("start", "end", mode="before")
    @classmethod
    def _not_a_timestamp(cls, value: Any) -> Any:
        if isinstance(value, int | float) or (isinstance(value, str) and value.isdigit()):
            raise ValueError("write the date as 2004-10-01")
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError("start is after end")
        results, raw = self.results_folder.resolve(), self.raw.resolve()
        if results.is_relative_to(raw) or raw.is_relative_to(results):
            raise ValueError("raw and results must not lie inside each other; set results=FOLDER")
        # Snakemake takes braces for wildcards and pastes paths into shell commands.
        if set(str(self.results_folder)) & set("{}\n"):
            raise ValueError("the results folder's name cannot hold braces; set results=FOLDER")
        return self
