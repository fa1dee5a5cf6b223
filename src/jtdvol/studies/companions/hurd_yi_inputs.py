"""Reads Hurd and Yi's printed numbers, and builds their models from them."""

from dataclasses import dataclass

import pandas as pd

from jtdvol.io.files import project_root
from jtdvol.models.companions.hurd_yi import HurdYi
from jtdvol.models.market.curves import Market

SOURCE = "Computed from the inputs printed in Hurd and Yi (2008)."
# The paper prints four decimal places.
LAST_DIGIT = 1e-4


@dataclass(frozen=True)
class Case:
    model: HurdYi
    maturity: float
    strike: float
    recovery: float


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(project_root() / "data/published/hurd-yi" / f"{name}.csv")


def summary(exhibit: str, item: str) -> float:
    """A statistic that the paper prints with an exhibit, such as its RMSE."""
    return float(published("summaries").set_index(["exhibit", "item"]).value[exhibit, item])


def case(**changes: float) -> Case:
    """The base case of Table 1, with `changes` to its inputs, named as in that table."""
    inputs = {**published("table1").iloc[0], **changes}
    model = HurdYi(
        Market.flat(inputs["S0"], inputs["r"]),
        a=inputs["a"],
        c=inputs["c"],
        b=inputs["b"],
        p=inputs["p"],
    )
    return Case(model, inputs["T"], inputs["K"], inputs["R"])


def fitted(name: str) -> Case:
    """The parameters that Table 7 fits to options ("VolPara") or to CDS ("CDSPara")."""
    return case(**published("table7").set_index("fit").loc[name])
