"""The sections that the per-day steps read."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from jtdvol.config.section import (
    OTHER_TICKERS,
    Fraction,
    Positive,
    PositiveRange,
    Range,
    Section,
    one_or_each,
)
from jtdvol.models.market.quote_limits import DIRECT_LIMITS, PAPER_LIMITS, QuoteLimits

Weights = Literal["vega", "price", "relative"]
CurveName = Literal["weibull", "piecewise", "smooth"]
Preferred = Literal["volatility", "price"]
ForwardSource = Literal["dividends", "parity"]
PremiumSource = Literal["tree", "model"]
Period = Literal["day", "week", "month", "year"]
Shape = Annotated[float, Field(ge=0.03, le=3)]


class CdsSettings(Section):
    curve: CurveName = "weibull"
    """weibull, as in the paper. piecewise (a stepped hazard) and smooth (a positive spline) both
    reprice every quote. The target `direct` always uses smooth."""
    convention: Literal["quarterly", "continuous"] = "quarterly"
    """quarterly (market maturities, Actual/360, accrual paid at default) or continuous."""
    recovery: Fraction | None = None
    """The recovery rate for every day. null takes the quoted one."""
    default_recovery: Fraction = 0.4
    """The recovery rate where none is quoted: the convention for senior unsecured debt."""
    liquidity_share: float = Field(default=0.0, ge=0, le=0.9)
    """The part of each spread that is a premium for liquidity, and not for default. It is taken
    off before the fit. In the estimate of p, it is taken not to move with the stock."""
    max_tenor_years: float = Field(default=10, gt=0, le=50)
    """Longer contracts are thinly traded."""
    min_tenors: int = Field(default=3, ge=2)
    """A curve with fewer usable tenors is a short curve. Two tenors fix c and a with nothing left
    over to check them."""
    short_curves: Literal["complete", "skip"] = "complete"
    """complete gives a short curve an assumed shape, and flags the day cds_shape_assumed. skip
    leaves the day out."""
    shape: Shape | dict[str, Shape] | None = None
    """The shape of a short curve, as its one-year spread over its five-year spread. For each
    ticker, write {GM: 0.3, F: 0.5}. null, or a ticker that is not listed when there is no key
    `default`, takes the firm's own recent curve, or else a built-in table."""
    assumed_rate: float = Field(default=0.0, ge=-0.1, le=1)
    """Discounts the CDS on a day with no zero curve, which is flagged. Options never use it."""
    c_bounds: PositiveRange = (0.05, 1e4)
    """Distressed curves push an unbounded c to zero. A fit on a bound is flagged."""
    a_bounds: PositiveRange = (0.1, 5.0)
    """Table 1 runs from 0.78 to 1.56."""

    def stated_shape(self, ticker: str) -> float | None:
        if isinstance(self.shape, dict):
            return self.shape.get(ticker, self.shape.get(OTHER_TICKERS))
        return self.shape

    @field_validator("shape", mode="wrap")
    @classmethod
    def _one_or_each(cls, value: Any, _: Any) -> Any:
        return None if value is None else one_or_each(Shape, value)


class QuoteSettings(Section):
    days: PositiveRange = PAPER_LIMITS.days
    """Days to expiry. The grid starts at 18 days, and prices nearer expiry are mostly ticks."""
    moneyness: PositiveRange = PAPER_LIMITS.moneyness
    """Strike over forward."""
    max_deviations: Positive = PAPER_LIMITS.max_deviations
    """|log(strike / forward)| over √t times the volatility of the expiry's nearest three strikes.
    Further out, a tick or a stale trade moves implied volatility by tens of points."""
    drop_arbitrage: bool = PAPER_LIMITS.drop_arbitrage
    """Drop an option that costs more than one of its type and expiry nearer the money."""
    negative_puts: Literal["drop", "keep"] = "drop"
    """A default-free put not above zero is outside the model. Dropping it removes only the noise
    that happens to be low, which biases ν upwards; keep leaves it, unclipped, in the fit."""
    min_price: Fraction = PAPER_LIMITS.min_price
    """A fraction of spot, so that a stock split changes nothing."""
    max_spread: Positive = PAPER_LIMITS.max_spread
    """Ask less bid, over the mid."""
    min_volume: float = Field(default=PAPER_LIMITS.min_volume, ge=0)
    """Applies where volume is given."""
    min_open_interest: float = Field(default=PAPER_LIMITS.min_open_interest, ge=0)
    """Applies where open interest is given."""
    vol: PositiveRange = PAPER_LIMITS.vol
    """Implied volatility, as a decimal."""
    prefer: Preferred = "volatility"
    """What the paper's method takes from a quote that has both: the vendor's volatility, or the
    price midway between bid and ask. The target `direct` always takes the price."""
    forwards: ForwardSource = "dividends"
    """The paper's method's forwards: from the day's dividends, or from put-call parity where the
    pairs support it. parity implies prefer: price. See also direct.forwards."""
    exercise_premium: PremiumSource = "tree"
    """What the paper's method takes off an American price: the premium from a tree without
    default, or from the model fitted directly, with default. model implies prefer: price."""

    @property
    def limits(self) -> QuoteLimits:
        return QuoteLimits(**{name: getattr(self, name) for name in vars(PAPER_LIMITS)})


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


class DirectSettings(Section):
    forwards: ForwardSource = "parity"
    """parity takes each expiry's forward from its calls and puts, where they support one."""
    days: PositiveRange | None = None
    """Days to expiry. null takes 1 to 1,100, or quotes.days if you have changed that."""
    moneyness: PositiveRange | None = None
    """Strike over forward. null takes 0.05 to 5, or quotes.moneyness if you have changed that."""
    poor_inside: float = Field(default=0.9, ge=0, le=1)
    """A day with bids and asks is flagged poor_fit if a smaller share of its prices lies within."""
    cds_noise: Positive = 0.01
    """The standard deviation of a CDS spread's error, over the spread, for the bands."""
    refit_every: Period = "month"
    """One of each name's days in each such period is fitted again under other assumptions."""
    short_end: tuple[Positive, ...] = Field(default=(0.5, 2.0), max_length=8)
    """Those refits move the hazard at time 0 towards these multiples of its fitted value, as far
    as the quotes allow. With an empty list, no verdict can be given."""
    recovery: tuple[Fraction, ...] = Field(default=(0.2, 0.6), max_length=8)
    """Likewise, they move the recovery rate towards these."""
    p_range: Range = (-3.0, 0.0)
    """A verdict must hold over this range of p for a name whose p cannot be estimated."""

    @field_validator("p_range")
    @classmethod
    def _within_the_refits(cls, ends: tuple[float, float]) -> tuple[float, float]:
        if ends[0] < -4 or ends[1] > 0:
            raise ValueError("the refits run from -4 to 0")
        return ends

    @property
    def for_one_fit(self) -> "DirectSettings":
        """With the settings that only later steps read at their defaults, to spare the cache."""
        read = ("forwards", "days", "moneyness", "cds_noise")
        return DirectSettings(**{name: getattr(self, name) for name in read})

    def selection(self, quotes: QuoteSettings) -> tuple[QuoteLimits, bool]:
        """The last two arguments of `DirectQuotes.of`."""
        return self.limits(quotes), self.forwards == "parity"

    def limits(self, quotes: QuoteSettings) -> QuoteLimits:
        """The study's limits, with the direct fit's own reach in expiry and strike."""
        wider = {}
        for name in ("days", "moneyness"):
            changed = getattr(quotes, name) != getattr(PAPER_LIMITS, name)
            wider[name] = getattr(self, name) or getattr(quotes if changed else DIRECT_LIMITS, name)
        return replace(quotes.limits, **wider)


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
