"""A run's days and regressions, as the exhibits read them."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from jtdvol.config import Config
from jtdvol.csvfile import read_csv
from jtdvol.data.origin import Source
from jtdvol.engine.layout import Results


@dataclass(frozen=True, eq=False)
class Study:
    config: Config
    source: Source
    days: pd.DataFrame
    regressions: pd.DataFrame

    @classmethod
    def load(cls, results: Results, config: Config) -> Self:
        frames = (read_csv(results.folder / f"{name}.csv") for name in ("days", "regressions"))
        return cls(config, results.source, *frames)

    @property
    def fitted(self) -> pd.DataFrame:
        """The days that have a surface."""
        return self.days[self.days.status == "ok"]

    @property
    def flag_counts(self) -> pd.Series:
        return self.days["flags"].str.split().explode().dropna().value_counts().sort_index()
