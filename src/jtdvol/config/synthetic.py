"""The config's `synthetic` section."""

from typing import Literal, Self

from pydantic import Field, model_validator

from jtdvol.config.section import Fraction, Power, Section


class SyntheticSettings(Section):
    market: Literal["home", "away"] = "home"
    """home is made from Weibull and VGSSD, which the paper's method then fits. away has a σ and f
    from no fitted family, American options, cash dividends and an earnings bump."""
    names: int = Field(default=2, ge=1, le=999)
    """GM, then F, then N03, N04 and so on, which take after the two in turn. The away market
    calls them A01, A02 and so on."""
    layout: Literal["vendor", "plain"] = "vendor"
    """vendor writes OptionMetrics and Bloomberg files. Both give the same results."""
    away_days: int = Field(default=60, ge=1, le=754)
    """The away market's trading days, from 1 October 2004. Each takes about half a second."""
    away_p: Power = -1.5
    """The away market's true p, which drives its spreads through time."""
    away_cds_lag: Fraction = 0.5
    """The part of the gap to the true spread that the away market's quote leaves open each day."""
    away_cds_noise: Fraction = 0.01
    """The standard deviation of the relative error in each of its CDS quotes."""
    away_credit_shocks: Fraction = 0.01
    """The daily standard deviation of shocks to its log f, which the stock does not share."""

    @model_validator(mode="after")
    def _dividends_need_vendor_files(self) -> Self:
        if self.market == "away" and self.layout == "plain":
            raise ValueError("the plain layout cannot hold the away market's cash dividends")
        return self

    @property
    def tickers(self) -> list[str]:
        if self.market == "away":
            return [f"A{n:02}" for n in range(1, self.names + 1)]
        return ["GM", "F", *(f"N{n:02}" for n in range(3, self.names + 1))][: self.names]
