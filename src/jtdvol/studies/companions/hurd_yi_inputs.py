"""Hurd and Yi's printed inputs, as models."""

from dataclasses import dataclass

import pandas as pd

from jtdvol.io.files import project_root
from jtdvol.models.companions.hurd_yi import HurdYi
from jtdvol.models.market.curves import Market

SOURCE = "Computed from the inputs printed in Hurd and Yi (2008)."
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
    return float(published("summaries").set_index(["exhibit", "item"]).value[exhibit, item])


def case(**changes: float) -> Case:
    """The base case of Table 1, with `changes` under the names that it prints."""
    x = {**published("table1").iloc[0], **changes}
    model = HurdYi(Market.flat(x["S0"], x["r"]), a=x["a"], c=x["c"], b=x["b"], p=x["p"])
    return Case(model, x["T"], x["K"], x["R"])


def fitted(name: str) -> Case:
    """A row of Table 7: "VolPara" or "CDSPara"."""
    return case(**published("table7").set_index("fit").loc[name])
