"""What may be shared. A file or a column that is not named here stays behind.

Before adding one, ask whether it gives away a quote, a close or a spread when the run has a single
day. If it can, add it to `WITHHELD_FILES` or `WITHHELD_COLUMNS` instead, with the reason.
"""

from jtdvol.analysis.history import TENORS
from jtdvol.steps.quote_filters import FILTERS


def _in(folder: str, names: str) -> list[str]:
    return [f"{folder}/{name}" for name in names.split()]


# Each folder of an optional target has that target's name.
OPTIONAL = ("direct", "dynamics", "robustness", "compare", "papers")
OTHER_TARGETS = {"dynamics/power": "direct"}

# Without their suffixes, under the rule that writes them. A table's CSV keeps only `COLUMNS`, and
# its other forms go too only if the CSV has lost nothing.
TABLES = {
    "write_tables": _in(
        "tables",
        "table1 table2 table3 table4 table5 elasticities published reconciliation attrition "
        "cross_section names",
    ),
    "draw_surfaces": _in("figures", "headline"),
    "draw_diagnostics": _in("tables", "truth"),
    "measure_power": _in("tables", "power"),
    "measure_bias": _in("tables", "bias bias_slopes"),
    "collect_days": ["days"],
    "regress": ["regressions"],
    "collect_direct": _in("direct", "days regressions"),
    "collect_variants": _in("direct", "variants short_end"),
    "estimate_power": _in("dynamics", "power"),
    "write_direct": _in(
        "direct", "findings share headline short_end_slopes fit table4 table5 attrition"
    ),
    "score_direct": _in("direct", "bias bias_slopes truth"),
    "collect_dynamics": _in("dynamics", "elasticities"),
    "write_dynamics": _in("dynamics", "scores default"),
    "summarise_robustness": _in("robustness", "elasticities lost_days"),
    "summarise_comparison": _in("compare", "errors"),
    "collect_claims": _in("papers", "claims verdicts differences"),
}
FIGURES = {
    "draw_surfaces": _in("figures", "figure1 figure2 headline"),
    "write_tables": _in("figures", "cross_section"),
    "draw_diagnostics": _in("figures", "parameters errors truth"),
    "measure_power": _in("figures", "power"),
    "measure_bias": _in("figures", "bias"),
    "write_direct": _in("direct", "figure1 figure2 headline"),
    "estimate_power": _in("dynamics", "power"),
    "score_direct": _in("direct", "bias truth"),
    "summarise_robustness": _in("robustness", "elasticities"),
    "summarise_comparison": _in("compare", "errors"),
}
# Made from the companion papers' printed inputs, and from nothing of the run's. They go whole.
FROM_THE_PAPERS = (
    *_in("papers/carr-linetsky", "table1 figure1 figure2 figure3"),
    *_in("papers/bayraktar", "figure1 figure2 figure3 figure4"),
    *_in(
        "papers/hurd-yi",
        "table2 table3 table4 table4-speed table5 table6 table7 figure1 figure2 figure3 figure4 "
        "figures5-6 figure7 gram-charlier",
    ),
    *_in(
        "papers/zhou",
        "local-variance barrier-effects survival cds figures3.1-3.2 figures3.3-3.4 figures3.5-3.8",
    ),
)
# The direct fit reprices its quotes, so its curves may be shown only as means over many days.
MEANS_OF_DIRECT_FITS, FEWEST_DAYS = ("direct/figure1", "direct/figure2"), 20
# Likewise each row of these tables, which has its own count of `days`.
MEDIANS_OF_QUOTES = ("dynamics/default",)
# These show single days' c and a, which give the spreads back on a day with one or two tenors.
SHOW_WEIBULL_PARAMETERS = (
    "tables/table1",
    "tables/published",
    "figures/parameters",
    "figures/figure1",
    "figures/figure2",
)

_LABELS = """
    ticker date status reason flags source table item case kind group specification statistic term
    parameter model fitted_to choice value tenor horizon_days multiple paper exhibit note verdict
    dividend_source kept on_own_days depends_on by_construction target horizon rival outcome strike
    sound cds_shape_assumed cds_shape_source cds_shape_date
"""
_COUNTS = """
    count days days_ok days_failed days_both days_flagged days_kept days_moved days_fitted names
    days_without_cds share_kept share_on_tail observations changes_dropped parameters expiries
    parity_expiries effective_parameters rates_age rows_dropped_on_reading cds_used quotes
    cds_dropped_tenor quotes_used quotes_without_vol reprice_refinements reproduced differs
    share_contradicted days_contradicted days_refitted changes fitted_days without_vol
    quotes_ignored lags share_shape_assumed
"""
_ERRORS = """
    vol_rmse cds_rmse_bp short_cds_rmse_bp cds_miss_bp inside_spread noise reprice_call_error
    reprice_survival_error held_out_seen_rmse held_out_vol_rmse held_expiry_seen_rmse
    held_expiry_vol_rmse median_error median_abs_error rmse hazard_scale_mean hazard_scale_max
    local_vol_mean local_vol_max local_vol_median hazard_median hazard_max inside_spread_all
    spot_ratio model_rmse rival_rmse
"""
_ESTIMATES = """
    c a sigma nu theta gamma vol true_std a_less_one constant log_strike maturity log_maturity r2
    log_share_log_strike log_share_log_maturity log_hazard_maturity log_hazard_log_maturity mean
    low high p elasticity std_error multiple_used paper_method direct direct_low direct_high
    difference difference_low difference_high short_end_least short_end_most published computed
    tolerance maturity_true log_maturity_true default_share least most p_least p_most
    recovery_least recovery_most tail_least tail_most same_difference same_difference_low
    same_difference_high f_tail_low f_tail_high tail_power p_value p_value_paper p_value_tenors
    observed model_at_run model_at_estimate implied bound cds largest_recovery
    shape_least shape_most
"""
COLUMNS = frozenset(
    [
        *f"{_LABELS} {_COUNTS} {_ERRORS} {_ESTIMATES}".split(),
        *("not graded", "not computable"),
        *(f"elasticity_{tenor}" for tenor in TENORS),
        *(f"dropped_{name}" for name in FILTERS),
    ]
)

# These two only explain. They are left out because the lists above do not name them.
WITHHELD_COLUMNS = {
    "cds_mean_bp": "is a mean of one day's spreads",
    "recovery": "is the vendor's recovery rate",
    **dict.fromkeys(
        ("cds_shape", "cds_shape_low", "cds_shape_high"), "can be a ratio of the vendor's spreads"
    ),
    "default_1y": "gives the one-year spread",
    "value_used": "can give the vendor's recovery rate",
    "shares": "ties the day's spread to its close",
    "typical_vol": "is close to a quoted volatility",
}
_COPIES = "holds copies of the quotes"
WITHHELD_FILES = {
    **dict.fromkeys(("cache/", "parsed/", "work/", "direct/quotes.parquet"), _COPIES),
    "days/": "draws the quotes",
    **dict.fromkeys(("logs/stamps/", "*/.snakemake_timestamp", "*/captions.json"), "is internal"),
    "audit.*": "quotes examples of the rows that were dropped",
    "*surfaces.parquet": "gives each day's prices back",
    "direct/forwards.csv": "gives the close and the dividends",
    "dynamics/puts.csv": "gives a put's ask and a spread for each day",
    "dynamics/errors.csv": "gives each day's change in the spreads",
    "compare/fits.csv": "has notes on each day's strikes",
    "papers/*/claims.csv": "is part of papers/claims.csv",
    "papers/bayraktar/fits.csv": "gives each day's two-year spread",
    "papers/bayraktar/figures*": "draws the quotes or the spreads",
    "papers/hurd-yi/table8*": "gives the closes",
    "papers/hurd-yi/*-own-day.*": "gives a day's close or spreads",
}
