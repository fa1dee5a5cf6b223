"""What the target `robustness` writes."""

from jtdvol.io.outputs import Shared, data, figure, table
from jtdvol.studies.common.columns import SHAPE_MARK, common
from jtdvol.studies.direct import outputs as direct

_VARIANT = common("ticker") | {
    "choice": "The setting that is changed, or `main run`.",
    "value": "The value that it is given.",
}

ELASTICITIES = table(
    "robustness/elasticities",
    rule="summarise_robustness",
    meaning="The mean slopes of Tables 4 and 5, with one choice changed at a time.",
    sharing=Shared.ALWAYS,
    key=("specification", *_VARIANT),
    columns=common("specification")
    | _VARIANT
    | common("log_strike", "maturity", "log_maturity", "days_kept", "days")
    | SHAPE_MARK,
)
ELASTICITIES_FIGURE = figure(
    "robustness/elasticities",
    rule="summarise_robustness",
    meaning="That table, drawn.",
    sharing=Shared.ALWAYS,
)
VARIANCE_SHARE = table(
    "robustness/variance_share",
    rule="summarise_robustness",
    meaning="The mean `variance_share` under the same choices, by the paper's method.",
    sharing=Shared.ALWAYS,
    key=(*_VARIANT,),
    columns=_VARIANT | common("variance_share", "days"),
)
LOST_DAYS = data(
    "robustness/lost_days.csv",
    rule="summarise_robustness",
    meaning="The days that have no surface under each choice.",
    sharing=Shared.ALWAYS,
    key=(*_VARIANT, "reason"),
    columns=_VARIANT | common("reason", "days"),
)
HAZARD_POWER = table(
    "robustness/power",
    rule="summarise_liquidity",
    meaning="The estimate of p under each "
    "[premium for liquidity](dynamics.md#a-premium-for-liquidity).",
    sharing=Shared.ALWAYS,
    key=("ticker", "liquidity_share"),
    columns=common("ticker")
    | {"liquidity_share": "The share of each spread that is taken to be for liquidity."}
    | {
        name: direct.HAZARD_POWER.columns[name]
        for name in (
            *("p", "low", "high", "p_value_paper", "one_p_rejected", "market", "p_controlled"),
            *("low_controlled", "high_controlled", "fitted_days", "reason"),
        )
    }
    | {
        "days_with_warnings": "The sampled days that are flagged `f_rests_on_tail` or "
        "`cds_contradicts_puts` under this share. They are used only if a firm has no others.",
        "days_failed": "The sampled days that have no direct fit. The rule's log says why.",
    },
)
