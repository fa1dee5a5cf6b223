"""Every flag that a day can carry, declared once with its code and its meaning.

A flag is only a warning, and the day is kept. The report, the attrition table and the codebook all
take their wording from here.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

READING_FLAGS = {
    "cds_curve_changed": "the CDS curve has another source, tier, currency or clause than the last",
    "cds_spike": "the CDS spread jumps to twice or half its level, and is back within five quotes",
}
_BOUNDED = {"c": "c", "a": "a", "sigma": "σ", "nu": "ν", "theta": "θ", "gamma": "γ"}
FLAGS = {
    **READING_FLAGS,
    "assumed_rate": "no zero curve, so the CDS is discounted at cds.assumed_rate",
    "cds_shape_assumed": "the CDS curve has too few tenors, so its shape is assumed",
    "recovery_averaged": "tenors quote different recoveries, whose mean is used",
    "no_dividends": "no dividend information, so the yield is zero",
    "moment_margin_binds": "the fit is held back to keep the power moment finite",
    "poor_cds_fit": "the CDS error is large beside the spreads",
    "poor_fit": "the options are fitted poorly",
    "beyond_last_expiry": "the grid runs past the last quoted expiry",
    "thin_tail": "the law has so little mass at some strike that Dupire volatility is out of range",
    "reprice_failed": "the forward PDE misses its tolerance",
    "vols_outside_spread": "most quoted volatilities give prices outside their own bid and ask",
    "cds_not_repriced": "no smooth positive hazard reprices the CDS curve",
    "cds_contradicts_puts": "some puts are offered below what the CDS curve's default is worth",
    "f_rests_on_tail": "f(t) rests on the convention for volatility below the quoted strikes",
    "close_contradicts_options": "the close is not the price that put-call parity gives",
    **{f"{name}_at_bound": f"{symbol} ends on a bound" for name, symbol in _BOUNDED.items()},
}


def declared(code: str) -> str:
    """Return `code` if it is a declared flag. A misspelt flag would otherwise match no day."""
    if code not in FLAGS:
        raise KeyError(f"the flag {code} is not declared in {__name__}")
    return code


def has_flag(days: pd.DataFrame, *codes: str) -> pd.Series:
    """Mark each row of a days.csv that carries any of these flags."""
    return days["flags"].str.contains(rf"\b(?:{'|'.join(map(declared, codes))})\b").astype(bool)
