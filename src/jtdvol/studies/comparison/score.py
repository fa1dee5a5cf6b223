"""What one model makes of one day, and its errors on the quotes that every model prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jtdvol.models.arrays import Array, Mask, ModelError
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.interface import CreditEquityModel, Observations, VolQuotes
from jtdvol.models.market.cds_quotes import CdsQuotes

# Survival may rise by this much from rounding alone.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class CdsScore:
    """A model's errors against the CDS curve, or the reason that it has none."""

    rmse_bp: float | None = None
    short_rmse_bp: float | None = None
    """On the contracts that end by the last option expiry, where nothing is extrapolated."""
    without_spread: int | None = None
    note: str = ""


@dataclass(frozen=True, eq=False)
class Prediction:
    """One fit's volatility for each of the day's quotes; NaN where its price admits none."""

    vols: Array
    parameters: int
    notes: str
    cds: CdsScore


def held_out_strikes(quotes: VolQuotes, every: int) -> Mask:
    """The second strike of each expiry and every `every`-th after it, but never the last."""
    out = np.zeros(len(quotes), bool)
    for maturity in np.unique(quotes.maturity):
        expiry = np.flatnonzero(quotes.maturity == maturity)
        out[expiry[np.argsort(quotes.strike[expiry], kind="stable")][1:-1:every]] = True
    return out


def held_out_expiries(quotes: VolQuotes, every: int) -> Mask:
    """All quotes of the second expiry and of every `every`-th after it, but never of the last."""
    return np.isin(quotes.maturity, np.unique(quotes.maturity)[1:-1:every])


def predict(
    model: type[CreditEquityModel],
    keywords: dict[str, Any],
    observed: Observations,
    sees_cds: bool,
    hidden: Mask,
) -> Prediction:
    """Fit to the options that are not `hidden`, and price them all.

    Only a fit with nothing hidden is scored on CDS. Raises `ModelError` if there is no fit, or
    if it leaves most quotes without a volatility, since no model could then be scored on those.
    """
    quotes, cds = observed.options, observed.cds
    seen = replace(observed, options=quotes.where(~hidden), cds=cds if sees_cds else None)
    # The companion models' searches pass through overflows that they deal with themselves.
    with np.errstate(all="ignore"):
        fitted = model.calibrate(seen, **keywords)
        vols = fitted.implied_vol(quotes.strike, quotes.maturity)
        credit = (
            cds_score(fitted, cds, quotes.maturity.max())
            if cds and not hidden.any()
            else CdsScore()
        )
    if 2 * (missing := np.isnan(vols).sum()) > len(quotes):
        raise ModelError(f"the fit has no volatility for {missing} of {len(quotes)} quotes")
    return Prediction(vols, len(fitted.parameters), "; ".join(fitted.notes), credit)


def cds_score(fitted: CreditEquityModel, cds: CdsQuotes, last_expiry: float) -> CdsScore:
    """Root mean square spread errors. A CDS needs a falling probability over its life."""
    # Bayraktar's `survival` is the leading order alone, but his options carry the corrections.
    survival = fitted.corrected_survival if isinstance(fitted, Bayraktar) else fitted.survival
    times, maturities = cds.legs.times, cds.legs.maturities
    try:
        alive = survival(times)
    except ModelError as error:
        return CdsScore(without_spread=len(maturities), note=f"no CDS error: {error}")
    order = np.argsort(times)
    falling = np.diff(alive[order], prepend=1.0) <= _ROUNDING
    breaks = times[order][~falling].min(initial=np.inf)
    priced = maturities < breaks
    # The contracts that are priced put no weight on the later times.
    errors = 1e4 * cds.errors(lambda _: np.where(times < breaks, alive, 1))

    def rmse(contracts: Mask) -> float | None:
        return _rms(errors[contracts]) if contracts.any() and priced[contracts].all() else None

    note = f"no CDS is priced past {breaks:.2g} years, where survival is no falling probability"
    return CdsScore(
        rmse_bp=rmse(np.ones_like(priced)),
        short_rmse_bp=rmse(maturities <= last_expiry),
        without_spread=int((~priced).sum()),
        note="" if priced.all() else note,
    )


def priced_by_all(predictions: Sequence[Prediction], among: Mask) -> Mask:
    """Those of the quotes `among` for which every prediction has a volatility."""
    return np.logical_and.reduce([among, *(~np.isnan(each.vols) for each in predictions)])


def vol_rmse(prediction: Prediction, quotes: VolQuotes, scored: Mask) -> float | None:
    """The root mean square error in volatility on the `scored` quotes, if there are any."""
    return _rms((prediction.vols - quotes.vol)[scored]) if scored.any() else None


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))
