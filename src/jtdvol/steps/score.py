"""One model's errors on one day, in sample and on strikes that it did not see."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jtdvol.models.arrays import Mask
from jtdvol.models.interface import CreditEquityModel, Observations, VolQuotes


@dataclass(frozen=True)
class Score:
    """The fields are columns of compare/fits.csv."""

    vol_rmse: float
    cds_rmse_bp: float | None
    quotes: int
    quotes_without_vol: int
    parameters: int
    notes: str


def held_out(quotes: VolQuotes, every: int) -> Mask:
    """The second strike of each expiry and every `every`-th after it, but never the last."""
    out = np.zeros(len(quotes), bool)
    for maturity in np.unique(quotes.maturity):
        expiry = np.flatnonzero(quotes.maturity == maturity)
        out[expiry[np.argsort(quotes.strike[expiry], kind="stable")][1:-1:every]] = True
    return out


def score(
    model: type[CreditEquityModel], keywords: dict[str, Any], observed: Observations, hidden: Mask
) -> Score:
    """Fit to the quotes that are not `hidden`. Errors are on the hidden ones, or else on all."""
    # The companion models' searches pass through overflows that they deal with themselves.
    with np.errstate(all="ignore"):
        fitted = model.calibrate(
            replace(observed, options=observed.options.where(~hidden)), **keywords
        )
        quotes = observed.options.where(hidden) if hidden.any() else observed.options
        vols = fitted.implied_vol(quotes.strike, quotes.maturity)
        cds_error = observed.cds.rmse_bp(fitted.survival) if observed.cds else None
    # Leaving out a price that has no volatility would flatter the model, so it counts as zero.
    errors = np.nan_to_num(vols, nan=0.0) - quotes.vol
    return Score(
        vol_rmse=float(np.sqrt(np.mean(errors**2))),
        cds_rmse_bp=cds_error,
        quotes=len(quotes),
        quotes_without_vol=int(np.isnan(vols).sum()),
        parameters=len(fitted.parameters),
        notes="; ".join(fitted.notes),
    )
