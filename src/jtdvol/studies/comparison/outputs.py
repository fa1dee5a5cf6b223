"""What the target `compare` writes."""

from jtdvol.io.outputs import Shared, Withheld, data, figure, table
from jtdvol.studies.common.columns import DAY, OUTCOME, TICKER_DATE, common

_MEANINGS = {
    "model": "[The model](compare.md), and how it is fitted.",
    "fitted_to": "The markets that the fit used: `both`, `options` or `CDS`.",
    "parameters": "The model's number of parameters.",
    "quotes": "The day's option quotes.",
    "common_quotes": "The quotes for which every fitted model has an implied volatility.",
    "quotes_without_vol": "The quotes for which this model has no implied volatility.",
    "vol_rmse": "The root mean square error in volatility on the common quotes.",
    "own_vol_rmse": "The same error on all quotes for which this model has a volatility. It does "
    "not depend on the other models.",
    "cds_rmse_bp": "The root mean square error in the CDS spreads, in basis points.",
    "short_cds_rmse_bp": "The same error on the contracts that end by the last option expiry.",
    "cds_without_spread": "The contracts for which this model has no spread.",
    "notes": "The bounds on which the fit ended, any input that was substituted, and why a refit "
    "or a CDS error is missing.",
}
for _prefix, _what in (("held_out", "strikes"), ("held_expiry", "expiries")):
    _MEANINGS |= {
        f"{_prefix}_vol_rmse": f"A refit's error in volatility on {_what} that it did not see.",
        f"{_prefix}_seen_rmse": f"The full fit's error on those same {_what}.",
        f"{_prefix}_quotes": f"The quotes at those {_what} that every fit and refit prices.",
        f"{_prefix}_without_vol": f"The quotes at those {_what} that this refit cannot price.",
    }


def _columns(names: str) -> dict[str, str]:
    return {name: _MEANINGS[name] for name in names.split()}


FITS = data(
    "compare/fits.csv",
    rule="summarise_comparison",
    meaning="Each model's errors on each sampled day.",
    sharing=Withheld("has notes on each day's strikes"),
    key=(*TICKER_DATE, "model"),
    columns=DAY
    | _columns("model")
    | OUTCOME
    | _columns(
        "vol_rmse cds_rmse_bp held_out_vol_rmse parameters fitted_to quotes quotes_without_vol "
        "notes common_quotes own_vol_rmse short_cds_rmse_bp cds_without_spread held_out_seen_rmse "
        "held_out_quotes held_out_without_vol held_expiry_vol_rmse held_expiry_seen_rmse "
        "held_expiry_quotes held_expiry_without_vol"
    ),
)
ERRORS = table(
    "compare/errors",
    rule="summarise_comparison",
    meaning="Each model's median errors, over the days on which all models have them.",
    sharing=Shared.ALWAYS,
    key=("model",),
    columns=_columns(
        "model fitted_to parameters vol_rmse held_out_seen_rmse held_out_vol_rmse "
        "held_expiry_seen_rmse held_expiry_vol_rmse short_cds_rmse_bp cds_rmse_bp"
    )
    | {"days_fitted": "The days on which the model has a fit."}
    | common("days")
    | _columns("quotes_without_vol")
    | {
        "days_without_cds": "The fitted days on which the model cannot price every CDS.",
        "on_own_days": "The errors that the model has on too few days to be compared.",
    },
)
ERRORS_FIGURE = figure(
    "compare/errors",
    rule="summarise_comparison",
    meaning="That table, drawn.",
    sharing=Shared.ALWAYS,
)
