"""A method's days and regressions, as the exhibits read them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from jtdvol.analysis.intervals import FEW_NAMES
from jtdvol.config import Config
from jtdvol.data.origin import Source
from jtdvol.engine.layout import Results
from jtdvol.largecsv import read_large_csv
from jtdvol.steps.results import SHAPE_ASSUMED

# Columns of days.csv that are only ever summed, or not used at all, and so are not kept by day.
SUMMED = (
    r"^(dropped_|cds_used|cds_dropped|cds_miss|rows_dropped|rates_age|recovery"
    r"|reprice_refinements|effective_parameters|noise|expiries|parity_expiries|f_tail|tail_power|spot)"
)


class DayIndex:
    """Finds rows by ticker and date, in far less memory than an index of pairs would."""

    def __init__(self, keys: pd.DataFrame) -> None:
        self._tickers, self._dates = (pd.Index(keys[name].unique()) for name in ("ticker", "date"))
        self._places = np.full((len(self._tickers) + 1, len(self._dates) + 1), -1, np.int32)
        self._places[self._cell(keys)] = np.arange(len(keys))

    def find(self, rows: pd.DataFrame) -> np.ndarray:
        """Each row's place among the keys, or -1."""
        return self._places[self._cell(rows)]

    def _cell(self, rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        return self._tickers.get_indexer(rows.ticker), self._dates.get_indexer(rows.date)


@dataclass(frozen=True, eq=False)
class Study:
    config: Config
    source: Source
    days: pd.DataFrame
    regressions: pd.DataFrame
    """A row for each specification on each day with a surface, in the order of `days`."""
    totals: pd.Series = field(default_factory=pd.Series)
    """The sums of the columns that `days` leaves out."""

    @classmethod
    def load(cls, results: Results, config: Config, method: str = "") -> Self:
        """The paper's method, or `direct`."""
        folder, sums = results.folder / method, []

        def without_sums(block: pd.DataFrame) -> pd.DataFrame:
            sums.append((summed := block.filter(regex=SUMMED)).sum())
            return block.drop(
                columns=[*summed.columns, "dividend_source", *block.filter(regex="^cds_shape")]
            )

        days = read_large_csv(folder / "days.csv", without_sums, ["status"])
        regressions = read_large_csv(
            folder / "regressions.csv",
            lambda block: block.drop(columns="r2").astype({"kept": bool}),
            ["ticker", "date", "specification"],
        )
        return cls(config, results.source, days, regressions, pd.DataFrame(sums).sum())

    @property
    def fitted(self) -> pd.DataFrame:
        """The days that have a surface."""
        return self.days[self.days.status == "ok"]

    @cached_property
    def shape_assumed(self) -> pd.Series:
        """True for each day whose CDS curve has an assumed shape."""
        return self.days["flags"].str.contains(SHAPE_ASSUMED).astype(bool)

    @cached_property
    def for_tables(self) -> Self:
        """Without the days of an assumed shape, for each firm that has any whole CDS curve."""
        if not self.shape_assumed.any():
            return self
        whole = self.days.ticker[self.days.cds_rmse_bp.notna() & ~self.shape_assumed]
        days = self.days[~(self.shape_assumed & self.days.ticker.isin(whole.unique()))]
        kept = DayIndex(days).find(self.regressions) >= 0
        return replace(self, days=days, regressions=self.regressions[kept])

    @cached_property
    def many_names(self) -> bool:
        return self.days.ticker.nunique() > FEW_NAMES

    @cached_property
    def flag_counts(self) -> pd.Series:
        together = self.days["flags"].value_counts()
        flags = pd.DataFrame({"flag": together.index.str.split(), "days": together.to_numpy()})
        return flags.explode("flag").groupby("flag").days.sum()

    def slopes(self, specification: str) -> pd.DataFrame:
        """Its rows of `regressions`, under the index that their days have in `days`."""
        rows = self.regressions[self.regressions.specification == specification]
        return rows.set_axis(self.days.index[self.days.status == "ok"])
