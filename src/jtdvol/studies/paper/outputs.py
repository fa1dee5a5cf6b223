"""What the paper's study writes: the paper's own exhibits first, then extensions and checks."""

from dataclasses import replace

from jtdvol.io.outputs import (
    SOURCE_COLUMN,
    WITH_PERIODS,
    Column,
    Shared,
    Withheld,
    data,
    figure,
    table,
)
from jtdvol.studies.common.columns import (
    COEFFICIENTS,
    DAY,
    DAY_INPUTS,
    MAIN_SLOPES,
    OUTCOME,
    REPRICING,
    SHAPE,
    SHAPE_MARK,
    TICKER_DATE,
    common,
)
from jtdvol.studies.common.time_windows import WINDOW_COLUMNS

_WEIBULL = {
    "c": Column("The Weibull scale, in years.", Shared.UNLESS_SHORT_CURVES),
    "a": Column("The Weibull shape.", Shared.UNLESS_SHORT_CURVES),
}
_VGSSD = {
    "sigma": "VGSSD's volatility σ.",
    "nu": "VGSSD's variance rate ν, which sets its kurtosis.",
    "theta": "VGSSD's drift θ, which sets its skew.",
    "gamma": "VGSSD's exponent γ, by which the law scales with maturity.",
}
_BY_STATISTIC = common("ticker", "statistic")
_MEAN_SLOPE = {"mean": "The mean slope over the regressions kept."} | common("low", "high")
_GRID = {"maturity": "The maturity, in years.", "strike": "The strike, with the stock at 100."}
SYNTHETIC = "the market is synthetic"

DAYS = data(
    "days.csv",
    rule="collect_days",
    meaning="Each ticker-day that has any option or CDS quote, by the paper's method.",
    sharing=Shared.ALWAYS,
    key=TICKER_DATE,
    columns=DAY
    | OUTCOME
    | _WEIBULL
    | common("cds_rmse_bp")
    | _VGSSD
    | common("vol_rmse")
    | REPRICING
    | common("flags")
    | DAY_INPUTS
    | common("inside_spread", "cds_mean_bp", "without_vol")
    | SHAPE
    | common("variance_share"),
)
SURFACES = data(
    "surfaces.parquet",
    rule="collect_surfaces",
    meaning="Each point of the grid on each day that is `ok`. The file's metadata holds its "
    "`format_version`, which is 1, and the source of the data.",
    sharing=Withheld("gives each day's prices back"),
    key=(*TICKER_DATE, *_GRID),
    columns=DAY
    | _GRID
    | {
        "hazard_scale": "f(t) of eq. (10), with the stock at 100.",
        "local_vol": "σ(K, t) of eq. (12).",
        "dupire_vol": "The local volatility that the same prices give without default.",
        "default_share": "The local default share: the part of Dupire's variance at this point "
        "that default takes.",
    },
)
REGRESSIONS = data(
    "regressions.csv",
    rule="regress",
    meaning="The regressions behind Tables 4 and 5, on each day that is `ok`.",
    sharing=Shared.ALWAYS,
    key=(*TICKER_DATE, "specification"),
    columns=DAY
    | common("specification")
    | COEFFICIENTS
    | common("r2")
    | {"kept": "Whether R² is above `r2_threshold`."},
)

TABLE1 = table(
    "tables/table1",
    rule="write_tables",
    meaning="Table 1: the Weibull parameters, over the days that have a CDS fit.",
    sharing=Shared.UNLESS_SHORT_CURVES,
    key=(*_BY_STATISTIC,),
    columns=_BY_STATISTIC | _WEIBULL | common("days") | SHAPE_MARK,
)
TABLE2, TABLE3 = (
    table(
        f"tables/table{number}",
        rule="write_tables",
        meaning=f"Table {number}: the VGSSD parameters of {firms}.",
        sharing=Shared.ALWAYS,
        key=(*_BY_STATISTIC,),
        columns=_BY_STATISTIC | _VGSSD | common("days") | SHAPE_MARK,
    )
    for number, firms in ((2, "GM, or else of the first firm"), (3, "Ford and all other firms"))
)
TABLE4, TABLE5 = (
    table(
        f"tables/table{number}",
        rule="write_tables",
        meaning=f"Table {number}: the daily regressions of {subject}, over those that are kept.",
        sharing=Shared.ALWAYS,
        key=("specification", *_BY_STATISTIC),
        columns=common("specification", *_BY_STATISTIC, "constant", slope, "log_maturity", "days")
        | {"share_kept": "The share of the firm's regressions that are kept."}
        | SHAPE_MARK,
    )
    for number, subject, slope in (
        (4, "the default share", "log_strike"),
        (5, "log f(t)", "maturity"),
    )
)
FIGURE1, FIGURE2 = (
    figure(
        f"figures/figure{number}",
        rule="draw_surfaces",
        meaning=f"Figure {number}: {subject}, as means over subsets of days.",
        sharing=Shared.UNLESS_SHORT_CURVES,
    )
    for number, subject in ((1, "f(t)"), (2, "local volatility and the local default share"))
)

_GIVES_RECOVERY = Withheld("gives the vendor's recovery rate, beside the share itself")
VARIANCE_SHARE = table(
    "tables/variance_share",
    rule="draw_surfaces",
    meaning="[The headline](method.md#the-headline): each firm's mean `variance_share`.",
    sharing=Shared.ALWAYS,
    key=("ticker",),
    columns={
        **common("ticker", "variance_share", "low", "high"),
        "recovery_least": Column(
            "The least mean share over the recovery rates in `direct.recovery`.", _GIVES_RECOVERY
        ),
        "recovery_most": Column(
            "The greatest. Both scale the hazard, and fit nothing again.", _GIVES_RECOVERY
        ),
        "share_contradicted": "The share of days on which some put costs less than the CDS "
        "curve's default alone would make it worth.",
        **common("days"),
    },
)
VARIANCE_SHARE_FIGURE = figure(
    "figures/variance_share",
    rule="draw_surfaces",
    meaning="That share through time for a few firms, or across firms for many.",
    sharing=Shared.ALWAYS,
)
HEADLINE_FIGURE = figure(
    "figures/headline",
    rule="draw_surfaces",
    meaning="The paper's local default share by strike, at two maturities.",
    sharing=Shared.ALWAYS,
)
HEADLINE = data(
    "figures/headline.csv",
    rule="draw_surfaces",
    meaning="The numbers in that figure.",
    sharing=Shared.ALWAYS,
    key=(*_GRID,),
    columns=_GRID
    | {"mean": "The mean default share over days."}
    | common("low", "high")
    | SOURCE_COLUMN,
)
ELASTICITIES = table(
    "tables/elasticities",
    rule="write_tables",
    meaning="The mean slopes of Tables 4 and 5, with their intervals.",
    sharing=Shared.ALWAYS,
    key=("specification", "ticker", "term"),
    columns=common("specification", "ticker", "term")
    | _MEAN_SLOPE
    | common("days_kept", "days")
    | SHAPE_MARK,
)
CROSS_SECTION = table(
    "tables/cross_section",
    rule="write_tables",
    meaning="The same slopes across firms.",
    sharing=Shared.ALWAYS,
    key=("kind", "group", "specification", "term"),
    columns={
        "kind": "How the days are grouped: `pooled`, by `credit` spread, or by `year`.",
        "group": "`all names`, the range of spreads, or the year.",
    }
    | common("specification", "term")
    | _MEAN_SLOPE
    | {"names": "The firms in the group."}
    | common("days_kept", "days")
    | SHAPE_MARK,
)
CROSS_SECTION_FIGURE = figure(
    "figures/cross_section",
    rule="write_tables",
    meaning="That table, drawn.",
    sharing=Shared.ALWAYS,
    only_when="there are more than four firms",
)
NAMES = table(
    "tables/names",
    rule="write_tables",
    meaning="Each firm's days, the medians of its daily spread and errors, and its mean slopes.",
    sharing=Shared.ALWAYS,
    key=("ticker",),
    columns=common("ticker", "days")
    | {"days_ok": "The days that have a surface.", "days_flagged": "The days that have a flag."}
    | common("cds_mean_bp", "cds_rmse_bp", "vol_rmse", "inside_spread")
    | MAIN_SLOPES
    | SHAPE_MARK,
)
OBSERVED_ELASTICITIES = table(
    "tables/power",
    rule="measure_power",
    meaning="How [CDS spreads have moved with the stock](method.md#spreads-and-the-stock).",
    sharing=Shared.ALWAYS,
    key=("ticker", "tenor", "horizon_days"),
    columns=common("ticker", "tenor")
    | {
        "horizon_days": "The length of each change, in calendar days.",
        "elasticity": "The slope of the change in the log spread on the change in the log price.",
        "std_error": "The standard error of the elasticity.",
        "observations": "The changes used.",
        "changes_dropped": "The changes dropped for a possible split or a change of contract.",
    }
    | common("low", "high"),
)
OBSERVED_ELASTICITIES_BY_PERIOD = table(
    "tables/power_periods",
    rule="measure_power",
    meaning="The same elasticities in consecutive periods of about three years, or in two halves.",
    sharing=Shared.ALWAYS,
    key=(*OBSERVED_ELASTICITIES.key, "start"),
    columns={name: OBSERVED_ELASTICITIES.columns[name] for name in OBSERVED_ELASTICITIES.measures}
    | WINDOW_COLUMNS,
)
OBSERVED_ELASTICITIES_FIGURE = figure(
    "figures/power", rule="measure_power", meaning="`tables/power`, drawn.", sharing=Shared.ALWAYS
)

# A period may be a single day. Every number in these tables can be worked out from the columns of
# days.csv and regressions.csv that are shared under the same conditions, so they reveal no more.
_PERIOD = {"period": "The period's name in the config."}
TABLES_BY_PERIOD = tuple(
    replace(
        whole,
        path=f"{whole.path}_by_period",
        rule="write_periods",
        meaning=f"The same as `{whole.path}`, for each period that has any days.",
        key=(*_PERIOD, *whole.key),
        columns={**_PERIOD, **whole.columns},
        only_when=WITH_PERIODS,
    )
    for whole in (TABLE1, TABLE2, TABLE3, TABLE4, TABLE5)
)
VARIANCE_SHARE_BY_PERIOD = table(
    "tables/variance_share_by_period",
    rule="write_periods",
    meaning="The headline in each period. It has no range over recovery rates, since for a period "
    "of one day that range would give the vendor's recovery rate back.",
    sharing=Shared.ALWAYS,
    key=(*_PERIOD, "ticker"),
    columns=_PERIOD
    | {
        "start": "The period's first date in the config. It is empty for an open end.",
        "end": "Its last date.",
    }
    | common("ticker", "variance_share", "low", "high")
    | {"share_contradicted": VARIANCE_SHARE.columns["share_contradicted"]}
    | common("days", "reason"),
    only_when=WITH_PERIODS,
)
PERIOD_DIFFERENCES = table(
    "tables/period_differences",
    rule="write_periods",
    meaning="The test of whether the headline and the main slopes differ between two periods.",
    sharing=Shared.ALWAYS,
    key=("baseline", "period", "ticker", "measure"),
    columns={
        "baseline": "The period of the pair that the config names first.",
        "period": "The period that is compared with it.",
    }
    | common("ticker")
    | {
        "measure": f"`variance_share`, or one of the slopes `{'`, `'.join(MAIN_SLOPES)}`.",
        "baseline_mean": "The mean in `baseline`. A slope's is over the regressions that are kept.",
        "mean": "The mean in `period`.",
        "difference": "`mean` less `baseline_mean`.",
        "low": "The low end of the interval for the difference.",
        "high": "The high end of that interval.",
        "p_value": "The two-sided p-value of the test that the difference is zero.",
        "baseline_days": "The ticker-days behind `baseline_mean`.",
        "days": "The ticker-days behind `mean`.",
        "reason": "Why the row has no test. It begins with `no days`, `overlap`, `too short` or "
        "`constant`.",
    }
    | SHAPE_MARK,
    only_when=WITH_PERIODS,
)

PUBLISHED = table(
    "tables/published",
    rule="write_tables",
    meaning="Each cell of the paper's Tables 1 to 5 beside ours.",
    sharing=Shared.UNLESS_SHORT_CURVES,
    key=("table", "specification", *_BY_STATISTIC, "term"),
    columns={"table": "The number of the paper's table."}
    | common("specification", *_BY_STATISTIC)
    | {
        "term": "The column of the paper's table.",
        "published": "The paper's number.",
        "computed": "This run's number.",
        "tolerance": "The largest difference that counts as reproduced.",
        "verdict": "One of [the four verdicts](compare.md#published-numbers).",
    }
    | SHAPE_MARK,
)
RECONCILIATION = table(
    "tables/reconciliation",
    rule="write_tables",
    meaning="[Each reading of Table 4](errata.md#table-4), at the paper's own mean parameters.",
    sharing=Shared.ALWAYS,
    key=("table", "specification", "ticker"),
    columns={"table": "The number of the paper's table."}
    | common("specification", "ticker", "constant", "log_strike", "log_maturity", "maturity"),
)
ATTRITION = table(
    "tables/attrition",
    rule="write_tables",
    meaning="What became of every row, quote and day.",
    sharing=Shared.ALWAYS,
    key=("table", "item"),
    columns={
        "table": "What is counted: rows, quotes, ticker-days or flagged ticker-days.",
        "item": "What became of them.",
        "count": "How many there are.",
    },
)
PARAMETERS_FIGURE = figure(
    "figures/parameters",
    rule="draw_diagnostics",
    meaning="The Weibull and VGSSD parameters through time.",
    sharing=Shared.UNLESS_SHORT_CURVES,
)
ERRORS_FIGURE = figure(
    "figures/errors",
    rule="draw_diagnostics",
    meaning="The errors of the fits and of the forward PDE through time.",
    sharing=Shared.ALWAYS,
)
TRUTH = table(
    "tables/truth",
    rule="draw_diagnostics",
    meaning="The estimated parameters against those that made the default synthetic market.",
    sharing=Shared.ALWAYS,
    key=("parameter",),
    columns={
        "parameter": "The Weibull or VGSSD parameter.",
        "true_std": "The standard deviation of its true value over days.",
        "median_error": "The median of the estimate less the truth.",
        "median_abs_error": "The median size of that error.",
        "rmse": "The root mean square of that error.",
    }
    | common("days"),
    only_when="the market is the default synthetic one",
)
SURFACE_TRUTH = table(
    "tables/truth",
    rule="draw_diagnostics",
    meaning="The errors against a known σ and f, as medians over days.",
    sharing=Shared.ALWAYS,
    key=("ticker", "model"),
    columns=common("ticker")
    | {
        "model": "The method: the paper's, or the direct fit.",
        "local_vol_median": "The median relative error in σ over the grid.",
        "local_vol_max": "The largest relative error in σ.",
        "hazard_median": "The median relative error in the hazard at the spot.",
        "hazard_max": "The largest relative error in that hazard.",
    }
    | common("maturity", "log_maturity")
    | {
        "maturity_true": "The true slope of the log hazard on maturity.",
        "log_maturity_true": "Its true slope on log maturity.",
    }
    | common("days"),
    only_when="the market is [the away market](method.md#the-away-market)",
)
TRUTH_FIGURE = figure(
    "figures/truth",
    rule="draw_diagnostics",
    meaning="The estimates against the truth, drawn.",
    sharing=Shared.ALWAYS,
    only_when=SYNTHETIC,
)
_KNOWN_MARKET = {
    "case": "Which inputs are exact, and which are interpolated.",
    "vol": "The known market's volatility at the spot.",
    "c": "Its hazard over its variance.",
}
BIAS = table(
    "tables/bias",
    rule="measure_bias",
    meaning="The errors that Weibull and VGSSD add on JDCEV markets, whose σ and f are known.",
    sharing=Shared.ALWAYS,
    key=(*_KNOWN_MARKET,),
    columns=_KNOWN_MARKET
    | {
        "hazard_scale_mean": "The mean relative error in f(t) over the grid.",
        "hazard_scale_max": "The largest relative error in f(t).",
        "local_vol_mean": "The mean relative error in σ.",
        "local_vol_max": "The largest relative error in σ.",
    },
)
BIAS_SLOPES = table(
    "tables/bias_slopes",
    rule="measure_bias",
    meaning="What those errors make of the slopes of Tables 4 and 5.",
    sharing=Shared.ALWAYS,
    key=(*_KNOWN_MARKET,),
    columns=_KNOWN_MARKET | MAIN_SLOPES | {"a_less_one": "The fitted Weibull shape, less one."},
)
BIAS_FIGURE = figure(
    "figures/bias",
    rule="measure_bias",
    meaning="The recovered σ and f beside the truth, on the first of those markets.",
    sharing=Shared.ALWAYS,
)
