"""What the target `dynamics` adds to the outputs of `direct`."""

from jtdvol.io.outputs import Column, Shared, Withheld, data, table
from jtdvol.studies.common.columns import DAY, TICKER_DATE, common

_HORIZON = {"horizon": "How far ahead the forecast looks: a `day` or a `week`."}
_TARGET = {
    "target": "What is forecast: `cds` spreads, option prices (`repricing`), or the gain on "
    "`hedged` options. Errors are in log spread, or are fractions of the close.",
}
_MODEL_ERROR = {"model_rmse": "The root mean square error of the model."}
_EXPIRY = {"maturity": "The years to the expiry of the puts, which is the one nearest a year."}
_CHANCES = {
    "implied": "The chance of default by then that the lowest deep put implies.",
    "bound": "The largest chance of default that the puts' asks allow.",
    "cds": "The CDS curve's chance of default. It is empty where the curve's shape is assumed.",
    "largest_recovery": "The recovery rate at which the CDS curve would reach the bound. It is "
    "empty where `cds` is.",
}

_HEDGE: dict[str, str | Column] = {
    "elasticity": "The model's elasticity of the spread to the stock, at the run's p.",
    "shares": Column(
        "The shares that hedge protection bought on one unit of currency.",
        Withheld("ties the day's spread to its close"),
    ),
}
ELASTICITIES = data(
    "dynamics/elasticities.csv",
    rule="collect_dynamics",
    meaning="[The hedge](dynamics.md#hedges) of each quoted CDS on each fitted day.",
    sharing=Shared.ALWAYS,
    key=(*TICKER_DATE, "tenor"),
    columns=DAY | common("tenor") | _HEDGE | common("reason"),
)
ERRORS = data(
    "dynamics/errors.csv",
    rule="collect_dynamics",
    meaning="Each day's forecast errors, for the model and for its rivals.",
    sharing=Withheld("gives each day's change in the spreads"),
    key=(*TICKER_DATE, "horizon", "target"),
    columns=DAY
    | _HORIZON
    | {"later": "The date that is forecast."}
    | _TARGET
    | {"quotes": "The quotes that are scored."}
    | _MODEL_ERROR
    | {
        "no_change_rmse": "The error of forecasting no change in the spread.",
        "regression_rmse": "The error of a rolling regression of the spread on the stock.",
        "model_without_lag_rmse": "The error of the model if CDS quotes did not lag the stock.",
        "black_scholes_rmse": "The error of Black-Scholes at each option's last volatility.",
        "no_default_rmse": "The error of the direct fit without default.",
    }
    | common("reason"),
)
SCORES = table(
    "dynamics/scores",
    rule="write_dynamics",
    meaning="Whether the model's forecasts beat each rival's, on the days that both forecast.",
    sharing=Shared.ALWAYS,
    key=("ticker", "target", "horizon", "rival"),
    columns=common("ticker")
    | _TARGET
    | _HORIZON
    | {"rival": "The other forecast."}
    | common("days")
    | _MODEL_ERROR
    | {
        "rival_rmse": "The root mean square error of the rival.",
        "p_value": "The p-value of the test that the two are equally accurate.",
        "outcome": "The result of that test, in words.",
    },
)
PUTS = data(
    "dynamics/puts.csv",
    rule="collect_dynamics",
    meaning="[Default from options alone](dynamics.md#default-from-options-alone).",
    sharing=Withheld("gives a put's ask and a spread for each day"),
    key=TICKER_DATE,
    columns=DAY
    | _EXPIRY
    | {"moneyness": "The strike of the deep put over the close."}
    | _CHANCES
    | common("reason"),
)
DEFAULT = table(
    "dynamics/default",
    rule="write_dynamics",
    meaning="Each firm's medians of `dynamics/puts.csv`.",
    sharing=Shared.WITH_MANY_DAYS,
    key=("ticker",),
    columns=common("ticker")
    | _EXPIRY
    | _CHANCES
    | common("days")
    | {"days_contradicted": "The days on which `cds` is above `bound`."},
)
