"""What the target `direct` writes."""

from dataclasses import replace
from typing import Any

from jtdvol.io.outputs import Column, Output, Shared, Withheld, data, figure, table
from jtdvol.studies.common.columns import (
    COEFFICIENTS,
    DAY,
    DAY_INPUTS,
    MAIN_SLOPES,
    OUTCOME,
    REPRICING,
    SHAPE,
    SHAPE_MARK,
    TENORS,
    TICKER_DATE,
    common,
)
from jtdvol.studies.common.time_windows import WINDOW_COLUMNS
from jtdvol.studies.paper import outputs as paper


def _by_direct_fit(output: Output, rule: str, **changes: Any) -> Output:
    """The twin, in direct/, of one of the paper's outputs."""
    path = f"direct/{output.path.rpartition('/')[2]}"
    meaning = f"The same as `{output.path}`, by the direct fit."
    return replace(replace(output, path=path, rule=rule, meaning=meaning), **changes)


def _ends(name: str, subject: str, low: str = "low", high: str = "high") -> dict[str, str]:
    return {
        f"{name}_{low}": f"The low end of {subject}.",
        f"{name}_{high}": f"The high end of {subject}.",
    }


def _range(name: str, assumption: str) -> dict[str, str]:
    return _ends(name, f"the range of `direct` over {assumption}", "least", "most")


_FIT: dict[str, str | Column] = {
    "default_1y": Column(
        "The chance of default within a year.", Withheld("gives the one-year spread")
    ),
    "typical_vol": Column(
        "The volatility near the money, given no default.",
        Withheld("is close to a quoted volatility"),
    ),
    "effective_parameters": "The degrees of freedom that the smoothing leaves.",
    "noise": "The typical error of a quote, in half spreads.",
}
DAYS = data(
    "direct/days.csv",
    rule="collect_direct",
    meaning="The same ticker-days as `days.csv`, by the direct fit.",
    sharing=Shared.ALWAYS,
    key=TICKER_DATE,
    columns=DAY
    | OUTCOME
    | common("vol_rmse", "cds_rmse_bp", "inside_spread", "flags")
    | {"cds_miss_bp": "The largest error in a quoted CDS spread, in basis points."}
    | common("cds_mean_bp")
    | _FIT
    | REPRICING
    | {
        "expiries": "The expiries fitted.",
        "parity_expiries": "Those of them whose forward comes from put-call parity.",
    }
    | DAY_INPUTS
    | {
        "inside_spread_all": "The share of all quotes with a bid above zero, used or not, whose "
        "model price lies within bid and ask.",
        "f_tail_low": "The least f(1) over [the tail's conventions](direct.md#the-tail), as a "
        "multiple of the fitted one.",
        "f_tail_high": "The greatest f(1) over those conventions, as the same multiple.",
        "tail_power": "The power of the stock price that σ follows in the tail.",
        "spot_ratio": "The stock price that the fit used, over the close. It is 1 unless the "
        "options contradict the close.",
    }
    | common("without_vol")
    | {"quotes_ignored": "The quotes used that [lost all weight](direct.md#quotes) as stale."}
    | SHAPE
    | common("variance_share")
    | _ends("variance_share", "[the band](verdicts.md#bands) of that share"),
)
SURFACES = _by_direct_fit(
    paper.SURFACES,
    "collect_direct",
    columns={**paper.SURFACES.columns}
    | _ends("local_vol", "[the band](verdicts.md#bands) of σ")
    | _ends("hazard_scale", "the band of f(t)")
    | _ends("default_share", "the band of the default share"),
)
REGRESSIONS = _by_direct_fit(paper.REGRESSIONS, "collect_direct")
FORWARDS = data(
    "direct/forwards.csv",
    rule="collect_direct",
    meaning="The forward price of each expiry.",
    sharing=Withheld("gives the close and the dividends"),
    key=(*TICKER_DATE, "maturity"),
    columns=DAY
    | {
        "maturity": "The years to expiry.",
        "source": "`parity`, `interpolated` before a later expiry with parity, or `dividends`.",
        "forward": "The forward price that the fit used.",
        "std_error": "The standard error of a forward from put-call parity.",
        "pairs": "The pairs of a call and a put behind such a forward.",
        "implied_carry": "The yield that the forward implies, with any fee for borrowing.",
        "dividend_yield": "The yield that the day's own dividends give.",
    },
)
QUOTES = data(
    "direct/quotes.parquet",
    rule="collect_direct",
    meaning="Every option quote of each day that is `ok`, beside the model's price.",
    sharing=Withheld("holds copies of the quotes"),
    key=(*TICKER_DATE, "maturity", "strike", "call"),
    columns=DAY
    | {
        "maturity": "The years to expiry.",
        "strike": "The strike.",
        "call": "True for a call, and false for a put.",
        "bid": "The bid.",
        "ask": "The ask.",
        "model_price": "The fitted model's price.",
        "used": "Whether the quote was fitted.",
        "american": "Whether the option can be exercised early.",
        "price": "The mid, or else the last price.",
        "dropped_by": "The filter that dropped the quote, if one did.",
    },
)
_CHANGE: dict[str, str | Column] = {
    "choice": "The assumption that is changed, or `as fitted`, or a method on the `same quotes`.",
    "value": "The value that the refit aims at.",
    "value_used": Column(
        "The nearest value that the quotes allow.",
        Withheld("can give the vendor's recovery rate"),
    ),
}
VARIANTS = data(
    "direct/variants.csv",
    rule="collect_variants",
    meaning="[Each refit](verdicts.md#the-refits) of each sampled day.",
    sharing=Shared.ALWAYS,
    key=(*TICKER_DATE, "choice", "value"),
    columns=DAY
    | _CHANGE
    | OUTCOME
    | {
        "sound": "False if the day is flagged `f_rests_on_tail` or `cds_contradicts_puts`.",
        "default_share": "The local default share at the spot and the grid's last maturity.",
    }
    | MAIN_SLOPES
    | {
        f"elasticity_{tenor}": f"The model's elasticity of the {tenor} spread to the stock."
        for tenor in TENORS
    }
    | SHAPE_MARK
    | common("variance_share"),
)
_MULTIPLE = {
    "multiple": "The multiple of its fitted value towards which the hazard at time 0 is moved.",
}
_MULTIPLE_USED = {"multiple_used": "The nearest multiple that the quotes allow."}
SHORT_END = data(
    "direct/short_end.csv",
    rule="collect_variants",
    meaning="The sampled days' regressions under other hazards that reprice the same CDS curve.",
    sharing=Shared.ALWAYS,
    key=(*TICKER_DATE, "multiple", "specification"),
    columns=DAY
    | _MULTIPLE
    | _MULTIPLE_USED
    | OUTCOME
    | common("vol_rmse", "inside_spread", "specification")
    | COEFFICIENTS
    | common("r2"),
)

FINDINGS = table(
    "direct/findings",
    rule="write_direct",
    meaning="The paper's findings by both methods, with [their verdicts](verdicts.md#the-rule).",
    sharing=Shared.ALWAYS,
    key=("ticker", "item"),
    columns=common("ticker")
    | {
        "item": "The finding.",
        "paper_method": "Its mean by the paper's method, at the run's p.",
        "direct": "Its mean by the direct fit.",
    }
    | _ends("direct", "the interval of `direct`")
    | {"difference": "The direct fit's mean less that of the paper's method."}
    | _ends("difference", "the interval of `difference`")
    | _range("short_end", "the hazard at time 0")
    | {"share_on_tail": "The share of days that are flagged `f_rests_on_tail`."}
    | common("days")
    | {
        "verdict": "Whether the finding survives.",
        "depends_on": "The assumptions that leave it open.",
        "by_construction": "Whether the model gives this sign on almost any quotes.",
    }
    | _range("p", "p")
    | _range("recovery", "the recovery rate")
    | _range("tail", "the tail's conventions")
    | {"same_difference": "The difference when both methods have the same forwards and quotes."}
    | _ends("same_difference", "the interval of `same_difference`")
    | {
        "share_contradicted": "The share of days that are flagged `cds_contradicts_puts`.",
        "days_refitted": "The ticker-days behind the ranges.",
    }
    | _range("shape", "the CDS curve's assumed shape")
    | {"share_shape_assumed": "The share of the row's days whose CDS curve has an assumed shape."},
)
SHARE = table(
    "direct/share",
    rule="write_direct",
    meaning="Both measures of default's share of variance, under each assumption.",
    sharing=Shared.ALWAYS,
    key=("item",),
    columns={
        "item": "What is allowed for: the noise in the `quotes`, or one assumption.",
        "default_share": "The mean local default share, at the spot and the last maturity.",
        "least": "The low end of its range.",
        "most": "The high end of its range.",
    }
    | common("variance_share")
    | _ends("variance_share", "the range of that share", "least", "most"),
)
VARIANCE_SHARE = _by_direct_fit(
    paper.VARIANCE_SHARE,
    "write_direct",
    meaning="The same as `tables/variance_share`, by the direct fit. Its `low` and `high` are the "
    "means of the days' bands.",
)
VARIANCE_SHARE_FIGURE = _by_direct_fit(paper.VARIANCE_SHARE_FIGURE, "write_direct")
HEADLINE_FIGURE = _by_direct_fit(paper.HEADLINE_FIGURE, "write_direct")
HEADLINE = _by_direct_fit(
    paper.HEADLINE,
    "write_direct",
    meaning="The numbers in that figure. Its `low` and `high` are the means of the days' bands.",
)
SHORT_END_SLOPES = table(
    "direct/short_end_slopes",
    rule="write_direct",
    meaning="The means of `direct/short_end.csv` for the regression of log f(t).",
    sharing=Shared.ALWAYS,
    key=("multiple",),
    columns=_MULTIPLE
    | _MULTIPLE_USED
    | common("maturity", "log_maturity", "vol_rmse", "inside_spread", "days")
    | {"days_moved": "The days on which the hazard at time 0 was moved."}
    | SHAPE_MARK,
)
FIT = table(
    "direct/fit",
    rule="write_direct",
    meaning="The two methods' errors, as medians over the days that both fit.",
    sharing=Shared.ALWAYS,
    key=("model",),
    columns={"model": "The method: the paper's, or the direct fit."}
    | common("vol_rmse", "inside_spread", "cds_rmse_bp", "quotes_used")
    | {
        "days_ok": "The days that have a surface.",
        "days_failed": "The days on which no fit was found.",
        "days_both": "The days that have a surface by both methods.",
    },
)
TABLE4 = _by_direct_fit(paper.TABLE4, "write_direct")
TABLE5 = _by_direct_fit(paper.TABLE5, "write_direct")
ATTRITION = _by_direct_fit(paper.ATTRITION, "write_direct")
# The direct fit reprices its quotes, so its curves may be shown only as means over many days.
FIGURE1 = _by_direct_fit(paper.FIGURE1, "write_direct", sharing=Shared.WITH_MANY_DAYS)
FIGURE2 = _by_direct_fit(paper.FIGURE2, "write_direct", sharing=Shared.WITH_MANY_DAYS)

TABLES_BY_PERIOD = tuple(
    _by_direct_fit(output, "write_direct_periods") for output in paper.TABLES_BY_PERIOD[3:]
)
VARIANCE_SHARE_BY_PERIOD = _by_direct_fit(
    paper.VARIANCE_SHARE_BY_PERIOD,
    "write_direct_periods",
    meaning="The same as `tables/variance_share_by_period`, by the direct fit. Its `low` and "
    "`high` are the means of the days' bands.",
)
PERIOD_DIFFERENCES = _by_direct_fit(paper.PERIOD_DIFFERENCES, "write_direct_periods")

HAZARD_POWER = table(
    "dynamics/power",
    rule="estimate_power",
    meaning="[The estimate of p](dynamics.md#estimating-p) from spreads and closes through time.",
    sharing=Shared.ALWAYS,
    key=("ticker", "tenor"),
    columns=common("ticker")
    | {"tenor": "The CDS tenor, or `all` for the tenors together.", "p": "The estimate of p."}
    | common("low", "high")
    | {
        "p_value_paper": "The p-value of the test that p is -1.5.",
        "p_value_tenors": "The p-value of the test that one p holds at all tenors.",
        "observed": "The observed elasticity of the spread to the stock.",
        "std_error": "The standard error of that elasticity.",
        "model_at_run": "The model's elasticity at the run's p. Any `cds.liquidity_share` of the "
        "spread is taken not to move.",
        "model_at_estimate": "The model's elasticity at the firm's estimate of p.",
        "changes": "The changes in the spread that are used.",
        "changes_dropped": "The changes dropped for a possible split, a gap or another contract.",
        "fitted_days": "The refitted days behind the model's elasticities.",
    }
    | common("reason")
    | {
        "lags": "The earlier returns in each regression.",
        "p_value_periods": "The p-value of the test that one p holds in all periods.",
        "p_value_observed_periods": "The p-value of the test that the observed elasticity is the "
        "same in all periods. It needs no options.",
        "one_p_rejected": "Whether one p is rejected at 5% `across tenors`, `through time` or "
        "both. For `all names`, that holds for any of up to four firms, or for more of a larger "
        "number than chance would give.",
    }
    | _ends("range", "the range of p over which the firm's verdicts must hold, before its cap at 0")
    | {
        "market": "What stands for the market in the next columns: `other firms`, or an index.",
        "p_controlled": "The estimate of p with the market's moves held fixed.",
        "low_controlled": "The low end of its interval.",
        "high_controlled": "The high end of its interval.",
        "observed_controlled": "The observed elasticity with the market's moves held fixed.",
        "std_error_controlled": "The standard error of that elasticity.",
        "changes_controlled": "The changes used for it, which need the market's moves too.",
        "reason_controlled": "Why there is no controlled estimate, or no low end to its interval.",
    },
)
HAZARD_POWER_PERIODS = table(
    "dynamics/power_periods",
    rule="estimate_power",
    meaning="The observed elasticities and the estimate of p "
    "[in each period](dynamics.md#one-p-or-several).",
    sharing=Shared.ALWAYS,
    key=("ticker", "tenor", "start"),
    columns={name: HAZARD_POWER.columns[name] for name in ("ticker", "tenor")}
    | WINDOW_COLUMNS
    | {
        name: HAZARD_POWER.columns[name]
        for name in (
            *("p", "low", "high", "observed", "std_error", "model_at_run"),
            *("changes", "changes_dropped", "fitted_days", "reason"),
        )
    },
)
HAZARD_POWER_FIGURE = figure(
    "dynamics/power",
    rule="estimate_power",
    meaning="The observed elasticities and the model's, by tenor.",
    sharing=Shared.ALWAYS,
)

BIAS = _by_direct_fit(paper.BIAS, "score_direct")
BIAS_SLOPES = _by_direct_fit(paper.BIAS_SLOPES, "score_direct")
BIAS_FIGURE = _by_direct_fit(paper.BIAS_FIGURE, "score_direct")
TRUTH = _by_direct_fit(paper.SURFACE_TRUTH, "score_direct")
TRUTH_FIGURE = _by_direct_fit(paper.TRUTH_FIGURE, "score_direct", only_when=TRUTH.only_when)
