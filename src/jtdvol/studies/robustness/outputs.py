"""What the target `robustness` writes."""

from jtdvol.io.outputs import Shared, data, figure, table
from jtdvol.studies.common.columns import SHAPE_MARK, common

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
