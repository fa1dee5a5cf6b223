"""Columns that several outputs have, each with its meaning. It imports nothing slow to load."""

from jtdvol.io.outputs import Column, Columns, Withheld
from jtdvol.models.market.quote_limits import FILTERS

TENORS = {"6M": 6, "1Y": 12, "2Y": 24, "3Y": 36, "4Y": 48, "5Y": 60, "7Y": 84, "10Y": 120}
TICKER_DATE = ("ticker", "date")
_OF_SPREADS = Withheld("can be a ratio of the vendor's spreads")

COMMON: Columns = {
    "ticker": "The firm's ticker. A row that pools the firms has `all names`.",
    "date": "The quote date.",
    "status": "`ok` if there is a result, `skipped` if data is lacking, and `failed` if no fit "
    "was found. The steps before the one that stopped keep their values.",
    "reason": "Why the row lacks a result.",
    "flags": "The day's [flags](#flags), separated by spaces.",
    "cds_rmse_bp": "The root mean square error in the quoted CDS spreads, in basis points.",
    "vol_rmse": "The root mean square error in implied volatility.",
    "inside_spread": "The share of the quotes used whose model price lies within bid and ask. It "
    "is empty without bids.",
    "without_vol": "The quotes used whose fitted price has no implied volatility, as when it is "
    "too small to tell from zero. Each enters `vol_rmse` as a volatility of zero.",
    "reprice_call_error": "The largest error of the forward PDE in a call, as a fraction of spot.",
    "reprice_survival_error": "The largest error of the forward PDE in the chance of survival.",
    "reprice_refinements": "How often the grid of the forward PDE was doubled.",
    "cds_mean_bp": Column(
        "The mean of the day's quoted CDS spreads, in basis points.",
        Withheld("is a mean of one day's spreads"),
    ),
    "recovery": Column("The recovery rate used.", Withheld("is the vendor's recovery rate")),
    "dividend_source": "Where the dividends came from: `forwards`, `dividends`, `yield` or `none`.",
    "rates_age": "The days for which the zero curve was carried forward.",
    "rows_dropped_on_reading": "The day's option and CDS rows that were dropped on reading.",
    "cds_used": "The CDS quotes used. Assumed spreads are not counted.",
    "cds_dropped_tenor": "The CDS quotes whose tenor is too long or not standard.",
    "quotes": "The option quotes read.",
    "quotes_used": "The option quotes that pass [every filter](method.md#2-quotes).",
    **{
        f"dropped_{name}": f"The quotes dropped for this reason: {why}."
        for name, why in FILTERS.items()
    },
    "cds_shape_source": "Where [an assumed shape](short-curves.md) comes from: `config`, `earlier "
    "curve` or `table`. It is empty for a whole CDS curve.",
    "cds_shape_date": "The date of that earlier curve.",
    "cds_shape_low": Column("The steep end of the assumed shape's 90% range.", _OF_SPREADS),
    "cds_shape": Column(
        "The assumed one-year spread over the five-year spread. A second quote can overrule it.",
        _OF_SPREADS,
    ),
    "cds_shape_high": Column("The flat end of the assumed shape's 90% range.", _OF_SPREADS),
    "cds_shape_assumed": "Whether the row rests on any CDS curve whose shape is assumed.",
    "variance_share": "Default's risk-neutral share of the next year's expected squared returns.",
    "specification": "The regression, as [the method](method.md#6-regressions-and-summaries) "
    "defines it. It is empty in a row of Tables 1 to 3, and `published` for the paper's numbers.",
    "term": "The regressor whose slope the row gives.",
    "constant": "The regression's constant.",
    "log_strike": "The slope on log strike.",
    "maturity": "The slope on maturity.",
    "log_maturity": "The slope on log maturity.",
    "r2": "The regression's R². It is empty if the series is constant or has no logarithm.",
    "log_share_log_strike": "The slope of the log default share on log strike.",
    "log_share_log_maturity": "The slope of the log default share on log maturity.",
    "log_hazard_maturity": "The slope of log f(t) on maturity.",
    "log_hazard_log_maturity": "The slope of log f(t) on log maturity.",
    "statistic": "`mean`, `std`, `max` or `min` over days. `std` divides by n - 1.",
    "days": "The ticker-days behind the row.",
    "days_kept": "The ticker-days whose regression has an R² above `r2_threshold`.",
    "low": "The low end of the interval.",
    "high": "The high end of the interval.",
    "tenor": "The CDS tenor, from `6M` to `10Y`.",
}


def common(*names: str) -> dict[str, str | Column]:
    return {name: COMMON[name] for name in names}


DAY = common(*TICKER_DATE)
OUTCOME = common("status", "reason")
REPRICING = common("reprice_call_error", "reprice_survival_error", "reprice_refinements")
DAY_INPUTS = common(
    *("recovery", "dividend_source", "rates_age", "rows_dropped_on_reading", "cds_used"),
    *("cds_dropped_tenor", "quotes", "quotes_used", *(f"dropped_{name}" for name in FILTERS)),
)
SHAPE = common("cds_shape_source", "cds_shape_date", "cds_shape_low", "cds_shape", "cds_shape_high")
SHAPE_MARK = common("cds_shape_assumed")
COEFFICIENTS = common("constant", "log_strike", "maturity", "log_maturity")
MAIN_SLOPES = common(
    *("log_share_log_strike", "log_share_log_maturity"),
    *("log_hazard_maturity", "log_hazard_log_maturity"),
)
