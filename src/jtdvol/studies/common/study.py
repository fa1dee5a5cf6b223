"""One method's daily results and regressions, loaded for its tables and figures."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import pandas as pd

from jtdvol.config import Config
from jtdvol.data.origin import Source
from jtdvol.engine.layout import Results
from jtdvol.io.largecsv import read_large_csv
from jtdvol.io.outputs import Output
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.stats.panel import DayIndex
from jtdvol.studies.common.flags import has_flag
from jtdvol.studies.common.results import SHAPE_ASSUMED

# The exhibits need at most the totals of these columns, so their daily values are not kept.
SUMMED_COLUMNS = (
    r"^(dropped_|cds_used|cds_dropped|cds_miss|rows_dropped|rates_age|recovery"
    r"|reprice_refinements|effective_parameters|noise|expiries|parity_expiries|f_tail|tail_power|spot)"
)


@dataclass(frozen=True, eq=False)
class Study:
    config: Config
    source: Source
    days: pd.DataFrame
    regressions: pd.DataFrame
    """A row for each specification on each day with a surface."""
    totals: pd.Series = field(default_factory=pd.Series)
    """The sums of the columns that `days` leaves out."""

    @classmethod
    def load(
        cls, results: Results, config: Config, days_file: Output, regressions_file: Output
    ) -> Self:
        """Read one method's days.csv and regressions.csv."""
        folder, sums = results.folder, []

        def without_sums(block: pd.DataFrame) -> pd.DataFrame:
            sums.append((summed := block.filter(regex=SUMMED_COLUMNS)).sum())
            return block.drop(
                columns=[*summed.columns, "dividend_source", *block.filter(regex="^cds_shape")]
            )

        days = read_large_csv(days_file.under(folder), without_sums, ["status"])
        regressions = read_large_csv(
            regressions_file.under(folder),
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
        """A mask that is true for each day whose CDS curve has an assumed shape."""
        return has_flag(self.days, SHAPE_ASSUMED)

    @cached_property
    def for_tables(self) -> Self:
        """The sample that the tables use.

        If a firm has any whole CDS curve, its days with an assumed shape are left out.
        """
        if not self.shape_assumed.any():
            return self
        firms_with_curves = self.days.ticker[self.days.cds_rmse_bp.notna() & ~self.shape_assumed]
        days = self.days[~(self.shape_assumed & self.days.ticker.isin(firms_with_curves.unique()))]
        kept = DayIndex(days).find(self.regressions) >= 0
        return replace(self, days=days, regressions=self.regressions[kept])

    @cached_property
    def many_names(self) -> bool:
        return self.days.ticker.nunique() > FEW_NAMES

    @cached_property
    def flag_counts(self) -> pd.Series:
        combinations = self.days["flags"].value_counts()
        flags = pd.DataFrame(
            {"flag": combinations.index.str.split(), "days": combinations.to_numpy()}
        )
        return flags.explode("flag").groupby("flag").days.sum()

    def slopes(self, specification: str) -> pd.DataFrame:
        """Return the specification's regression on each `fitted` day, with the same index."""
        rows = self.regressions[self.regressions.specification == specification]
        rows = rows.set_axis(self.days.index[self._index.require(rows)])
        return rows.reindex(self.days.index[self.days.status == "ok"])

    @cached_property
    def _index(self) -> DayIndex:
        return DayIndex(self.days)
