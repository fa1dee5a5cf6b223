"""What the target `dynamics` adds to the outputs of `direct`."""

from jtdvol.io.outputs import Column, Shared, Withheld, data, table
from jtdvol.studies.common.columns import DAY, TICKER_DATE, common

_HORIZON = {"horizon": "How far ahead the forecast looks: a `day` or a `week`."}
_LATER = {"later": "The date that is forecast."}
_IN_SAMPLE = {
    "in_sample": "Whether [p was estimated on these days](dynamics.md#in-sample-runs): `yes`, `no` "
    "or `unknown`.",
}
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
    | _LATER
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
    | common("reason")
    | {
        "large_move": "Whether the log price moves by over 0.1 in the day, or 0.2 in the week.",
        "two_sided_quotes": "The scored options that have a bid and an ask on both days.",
        "model_half_spreads": "The model's root mean square error on those, in half spreads.",
        "black_scholes_half_spreads": "The same for Black-Scholes.",
        "no_default_half_spreads": "The same for the direct fit without default.",
    },
)
SCORE_COLUMNS = (
    common("days")
    | _MODEL_ERROR
    | {
        "rival_rmse": "The root mean square error of the rival.",
        "p_value": "The p-value of the test that the two are equally accurate.",
        "outcome": "The result of that test, in words.",
        "days_half_spreads": "The ticker-days that are also scored in half spreads. This and the "
        "next four columns are empty for CDS spreads, and for options without bids and asks.",
        "model_half_spreads": "The root mean square error of the model, in half spreads.",
        "rival_half_spreads": "The root mean square error of the rival, in half spreads.",
        "p_value_half_spreads": "The p-value of the test of equal accuracy in half spreads.",
        "outcome_half_spreads": "The result of that test, in words.",
    }
)
_CONTEST = common("ticker") | _TARGET | _HORIZON | {"rival": "The other forecast."}
SCORES = table(
    "dynamics/scores",
    rule="write_dynamics",
    meaning="Whether the model's forecasts beat each rival's, on the days that both forecast.",
    sharing=Shared.ALWAYS,
    key=tuple(_CONTEST),
    columns=_CONTEST | SCORE_COLUMNS | _IN_SAMPLE,
)
SCORES_BY_MOVE = table(
    "dynamics/scores_by_move",
    rule="write_dynamics",
    meaning="The same scores, for the stock's large moves and its ordinary ones separately.",
    sharing=Withheld("can give one day's change in the spreads, since large moves are rare"),
    key=(*_CONTEST, "move"),
    columns=_CONTEST
    | {"move": "`large` or `ordinary`, as `large_move` in `dynamics/errors.csv` defines them."}
    | SCORE_COLUMNS
    | _IN_SAMPLE,
)
PUT_CHANGES = data(
    "dynamics/put_changes.csv",
    rule="collect_dynamics",
    meaning="The observations behind `dynamics/put_slopes`. Gains are fractions of the close.",
    sharing=Withheld("gives each day's return and change in the spread"),
    key=(*TICKER_DATE, "horizon"),
    columns=DAY
    | _HORIZON
    | _LATER
    | {"tenor": "The quoted CDS tenor whose change is used."}
    | common("cds_shape_assumed")
    | {
        "puts": "The deep puts that are averaged.",
        "gain": "The gain on their average, less what the model predicts from the stock's move "
        "and the passing of time.",
        "by_spread": "Their `spread_bp` times the change in the spread.",
        "by_stock": "The same, for the change in the spread that the stock's move predicts.",
        "stock_return": "The stock's log return.",
        "atm_gain": "The same as `gain`, for options at the money that have the puts' vega.",
        "atm_by_spread": "The same as `by_spread`, for those options.",
    }
    | common("reason"),
)
PUT_SLOPES = table(
    "dynamics/put_slopes",
    rule="write_dynamics",
    meaning="[Whether deep puts move with the CDS spread](dynamics.md#deep-puts-and-the-cds-spread)"
    " as the model says.",
    sharing=Shared.ALWAYS,
    key=("ticker", "horizon"),
    columns=common("ticker")
    | _HORIZON
    | common("days")
    | {
        "days_shape_assumed": "Those of the days on which the CDS curve's shape is assumed.",
        "slope": "The slope of `gain` on `by_spread`, controlling for the stock and volatility.",
    }
    | common("low", "high")
    | {
        "p_value_unlinked": "The p-value of the test that the slope is 0.",
        "p_value_model": "The p-value of the test that the slope is 1.",
    }
    | common("reason")
    | _IN_SAMPLE,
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
