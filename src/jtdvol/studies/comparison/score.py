"""Fits one model to one day, and measures its errors in implied volatility and CDS spreads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jtdvol.models.arrays import Array, Mask, ModelError
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.interface import CreditEquityModel, Observations, VolQuotes
from jtdvol.models.market.cds_quotes import CdsQuotes

# A survival probability may rise with time by this much through rounding error alone.
_ROUNDING_TOLERANCE = 1e-9


@dataclass(frozen=True)
class CdsScore:
    """A model's errors against the CDS curve, or the reason that it has none."""

    rmse_bp: float | None = None
    short_rmse_bp: float | None = None
    """The error on the contracts that end by the last option expiry and need no extrapolation."""
    without_spread: int | None = None
    note: str = ""


@dataclass(frozen=True, eq=False)
class Prediction:
    """One fit's implied volatility for each of the day's quotes, or NaN if its price has none."""

    vols: Array
    parameters: int
    notes: str
    cds: CdsScore


def held_out_strikes(quotes: VolQuotes, every: int) -> Mask:
    """Mark one strike in `every` at each expiry, from the second on, but never the highest."""
    is_held_out = np.zeros(len(quotes), bool)
    for maturity in np.unique(quotes.maturity):
        expiry = np.flatnonzero(quotes.maturity == maturity)
        is_held_out[expiry[np.argsort(quotes.strike[expiry], kind="stable")][1:-1:every]] = True
    return is_held_out


def held_out_expiries(quotes: VolQuotes, every: int) -> Mask:
    """Mark the quotes of one expiry in `every`, from the second on, but never the last expiry's."""
    return np.isin(quotes.maturity, np.unique(quotes.maturity)[1:-1:every])


def predict(
    model: type[CreditEquityModel],
    keywords: dict[str, Any],
    observed: Observations,
    uses_cds: bool,
    is_held_out: Mask,
) -> Prediction:
    """Fit the model to the options that are not held out, and then price all the options.

    CDS errors are measured only if nothing is held out. Raises `ModelError` if there is no fit, or
    if most quotes get no implied volatility, since those would be dropped for every model.
    """
    quotes, cds = observed.options, observed.cds
    in_sample = replace(observed, options=quotes.where(~is_held_out), cds=cds if uses_cds else None)
    # The companion models' optimisers meet overflows on the way, and handle them.
    with np.errstate(all="ignore"):
        fitted = model.calibrate(in_sample, **keywords)
        vols = fitted.implied_vol(quotes.strike, quotes.maturity)
        cds_errors = (
            cds_score(fitted, cds, quotes.maturity.max())
            if cds and not is_held_out.any()
            else CdsScore()
        )
    if 2 * (missing := np.isnan(vols).sum()) > len(quotes):
        raise ModelError(f"the fit has no volatility for {missing} of {len(quotes)} quotes")
    return Prediction(vols, len(fitted.parameters), "; ".join(fitted.notes), cds_errors)


def cds_score(fitted: CreditEquityModel, cds: CdsQuotes, last_expiry: float) -> CdsScore:
    """The root mean square errors in the CDS spreads.

    A contract is priced only if the model's survival probability never rises before it matures.
    """
    # Bayraktar's option prices include correction terms, which his plain `survival` leaves out.
    survival = fitted.corrected_survival if isinstance(fitted, Bayraktar) else fitted.survival
    times, maturities = cds.legs.times, cds.legs.maturities
    try:
        survival_probability = survival(times)
    except ModelError as error:
        return CdsScore(without_spread=len(maturities), note=f"no CDS error: {error}")
    order = np.argsort(times)
    falling = np.diff(survival_probability[order], prepend=1.0) <= _ROUNDING_TOLERANCE
    first_rise = times[order][~falling].min(initial=np.inf)
    priced = maturities < first_rise
    # The contracts that are priced put no weight on the later times.
    errors = 1e4 * cds.errors(lambda _: np.where(times < first_rise, survival_probability, 1))

    def rmse(contracts: Mask) -> float | None:
        return _rms(errors[contracts]) if contracts.any() and priced[contracts].all() else None

    note = f"no CDS is priced past {first_rise:.2g} years, where survival is no falling probability"
    return CdsScore(
        rmse_bp=rmse(np.ones_like(priced)),
        short_rmse_bp=rmse(maturities <= last_expiry),
        without_spread=int((~priced).sum()),
        note="" if priced.all() else note,
    )


def priced_by_all(predictions: Sequence[Prediction], among: Mask) -> Mask:
    """Mark the quotes within `among` for which every prediction has an implied volatility."""
    return np.logical_and.reduce(
        [among, *(~np.isnan(prediction.vols) for prediction in predictions)]
    )


def vol_rmse(prediction: Prediction, quotes: VolQuotes, scored: Mask) -> float | None:
    """The root mean square error in volatility on the `scored` quotes, if there are any."""
    return _rms((prediction.vols - quotes.vol)[scored]) if scored.any() else None


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2)))
