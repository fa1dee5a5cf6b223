"""One ticker-day's quotes and fits as plain arrays, for `jtdvol day` and the report to draw."""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.engine.outcome import NOT_REACHED, Stopped
from jtdvol.models.arrays import Array
from jtdvol.models.market.black import implied_vol
from jtdvol.models.market.curves import Market
from jtdvol.models.market.quote_filters import USED, listed_chain
from jtdvol.models.paper.vgssd.default_free import fitted_vols
from jtdvol.models.solvers.tree import european_vols, quoted_prices
from jtdvol.studies.common.credit_curve import cds_quotes
from jtdvol.studies.common.market import day_market, study_grid
from jtdvol.studies.common.names import DIRECT, PAPER
from jtdvol.studies.common.results import CreditFit, GridSurface
from jtdvol.studies.direct import collect as direct_days
from jtdvol.studies.direct.results import DirectDay, DirectFit
from jtdvol.studies.paper import collect as paper_days
from jtdvol.studies.paper.one_day import PaperFit
from jtdvol.studies.paper.quotes import PaperQuotes
from jtdvol.studies.paper.results import SmileFit

PARAMETERS = {"c": "c", "a": "a", "sigma": "σ", "nu": "ν", "theta": "θ", "gamma": "γ"}


@dataclass(frozen=True, eq=False)
class MethodView:
    summary: str
    """The day's status, flags and errors, in words."""
    cds_bp: Array
    """The fitted CDS spreads in basis points. The array is empty without a survival curve."""
    surface: GridSurface | None
    band: tuple[GridSurface, ...] = ()
    """The surfaces at the low and the high end of the band, if the method gives one."""


@dataclass(frozen=True, eq=False)
class Smile:
    """One expiry's quoted and fitted prices, all converted to volatilities in the same way.

    A fitted line therefore passes through a quote's bar exactly when the fitted price lies within
    bid and ask.
    """

    maturity: float
    strike: Array
    bid: Array
    ask: Array
    mid: Array
    fitted: dict[str, Array]


@dataclass(frozen=True, eq=False)
class DayView:
    ticker: str
    date: dt.date
    cds_maturity: Array
    cds_quoted_bp: Array
    t: Array
    strike: Array
    """The strikes of the study's grid, with a row for each maturity in `t`."""
    methods: dict[str, MethodView]
    smiles: list[Smile]

    @property
    def slices(self) -> tuple[int, int, int]:
        """The first, a middle and the last row of the grid."""
        return 0, (len(self.t) - 1) // 2, len(self.t) - 1


def day_view(day: MarketDay, config: Config, paper: PaperFit, direct: DirectDay | None) -> DayView:
    credits = {PAPER: paper.credit} | ({DIRECT: direct.credit} if direct else {})
    curves = {name: fit.curve for name, fit in credits.items() if isinstance(fit, CreditFit)}
    cds = cds_quotes(day.cds, day.date, day.rates, config.cds) if curves else None
    quoted_bp = 1e4 / (1 - config.cds.liquidity_share)  # Spreads are drawn as they are quoted.

    def method(name: str, row: dict[str, Any], surface: object) -> MethodView:
        fitted = np.empty(0)
        if cds and name in curves:
            fitted = quoted_bp * (cds.spreads + cds.errors(curves[name].survival))
        return MethodView(
            _summary(row), fitted, surface if isinstance(surface, GridSurface) else None
        )

    row = paper_days.day_row(config, day.summary, *paper, NOT_REACHED)
    methods = {PAPER: method(PAPER, row, paper.surface)}
    if direct:
        row = direct_days.day_row(config, day.summary, direct)
        surface = direct.fit.surface if isinstance(direct.fit, DirectFit) else None
        methods[DIRECT] = replace(method(DIRECT, row, surface), band=_band(direct.fit))
    strike, t = study_grid(config.grid)
    tenors = (cds.legs.maturities, quoted_bp * cds.spreads) if cds else (np.empty(0), np.empty(0))
    smiles = _smiles(day, config, paper, direct)
    return DayView(day.ticker, day.date, *tenors, t[:, 0], strike, methods, smiles)


def _band(fit: DirectFit | Stopped) -> tuple[GridSurface, ...]:
    if isinstance(fit, Stopped):
        return ()
    return tuple(
        replace(
            fit.surface,
            hazard_scale=fit.bands[f"hazard_scale_{end}"][:, 0],
            local_vol=fit.bands[f"local_vol_{end}"],
            default_share=fit.bands[f"default_share_{end}"],
        )
        for end in ("low", "high")
    )


def _summary(row: dict[str, Any]) -> str:
    parts = [row["status"], row["reason"], *row["flags"].split()]
    parts += [f"{symbol} = {row[name]:.3f}" for name, symbol in PARAMETERS.items() if name in row]
    if "cds_shape" in row:
        parts.append(
            f"one-year spread taken as {row['cds_shape']:.2f} of the five-year one "
            f"(from the {row['cds_shape_source']})"
        )
    if "cds_rmse_bp" in row:
        parts.append(f"CDS error {row['cds_rmse_bp']:.1f} bp")
    if "vol_rmse" in row:
        parts.append(f"volatility error {100 * row['vol_rmse']:.2f} points")
        inside = row["inside_spread"]
        parts.append(f"{row['quotes_used']} quotes")
        parts.append(
            ""
            if np.isnan(inside)
            else f"{min(inside, 0.999) if inside < 1 else 1:.1%} within bid and ask"
        )
    return ", ".join(filter(None, parts))


def _smiles(
    day: MarketDay, config: Config, paper: PaperFit, direct: DirectDay | None
) -> list[Smile]:
    """Return a smile for each expiry, from the quotes that either method used."""
    rows, prices = day.options, {}
    market: Market | None = None
    chain, used = listed_chain(rows), np.zeros(len(rows), bool)
    if direct and isinstance(direct.fit, DirectFit):
        used, market = direct.fit.quotes.dropped_by == USED, direct.fit.forwards.market
    if isinstance(paper.credit, CreditFit) and isinstance(paper.smile, SmileFit):
        curve = paper.credit.curve
        chosen = PaperQuotes.of(
            rows, day_market(day), curve, config.quotes, config.power(day.ticker)
        )
        used, market = used | chosen.selection.used, market or chosen.dollars
        contract = rows.strike[used], rows.maturity[used]
        prices[PAPER] = chosen.prices(
            fitted_vols(chosen.dollars, curve, paper.smile.law, *contract), used
        )
    if direct and isinstance(direct.fit, DirectFit):
        prices[DIRECT] = direct.fit.quotes.model_price[used]
    if market is None:
        return []
    chain, quoted_vol = chain.where(used), rows.implied_vol[used]
    # A quote with no bid or ask is drawn at the volatility that it came with, if it has one.
    mid = np.where(np.isnan(chain.bid) & (quoted_vol > 0), quoted_vol, european_vols(market, chain))
    level = np.nan_to_num(mid, nan=0.01)
    premium = quoted_prices(market, chain, level) - chain.black_price(market, level)

    def vols_of(values: Array) -> Array:
        return implied_vol(market, chain.strike, chain.maturity, values - premium, chain.call)

    bid, ask = vols_of(chain.bid), vols_of(chain.ask)
    fitted = {name: vols_of(values) for name, values in prices.items()}
    smiles = []
    for t in np.unique(chain.maturity):
        i = np.flatnonzero(chain.maturity == t)
        lines = {name: values[i] for name, values in fitted.items()}
        smiles.append(Smile(float(t), chain.strike[i], bid[i], ask[i], mid[i], lines))
    return smiles
