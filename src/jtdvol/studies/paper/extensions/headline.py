"""Compute the local default share by strike: default's part of Dupire's variance at a point."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from jtdvol.config import Config
from jtdvol.stats.intervals import mean_interval
from jtdvol.studies.common.market import SPOT, study_grid

BAND_COLUMNS = ("default_share_low", "default_share_high")


def headline(surfaces: Path, config: Config) -> pd.DataFrame:
    """Return the mean default share by strike, at a short maturity and at the longest.

    If each day has an uncertainty band, `low` and `high` are the means of the bands' ends.
    Otherwise they are the ends of a confidence interval for the mean.
    """
    strike, t = study_grid(config.grid)
    shown = [round(0.2 * (len(t) - 1)), len(t) - 1]
    sums = counts = pd.DataFrame()
    with surfaces.open("rb") as stream, pq.ParquetFile(stream) as file:
        columns = [
            "default_share",
            *(end for end in BAND_COLUMNS if end in file.schema_arrow.names),
        ]
        for group in range(file.num_row_groups):
            table = file.read_row_group(group, ["date", *columns])
            values = np.array([table[name].to_numpy() for name in columns])
            values = values.reshape(len(columns), -1, *t.shape)[:, :, shown].swapaxes(0, 1)
            dates = table["date"].to_numpy()[:: t.size]
            by_date = pd.DataFrame(values.reshape(len(dates), -1)).groupby(dates)
            sums = pd.concat([sums, by_date.sum()]).groupby(level=0).sum()
            counts = pd.concat([counts, by_date.count()]).groupby(level=0).sum()
    grid_points = pd.DataFrame({"maturity": t[shown].ravel(), "strike": strike[shown].ravel()})
    if sums.empty:
        return grid_points.assign(mean=np.nan, low=np.nan, high=np.nan)
    means = (sums.sum() / counts.sum()).to_numpy(float).reshape(len(columns), -1)
    ends = means[1:]
    if not ends.size:
        daily = (sums / counts).to_numpy(float)
        dates = sums.index.to_numpy().astype("datetime64[D]")
        ends = mean_interval(daily, np.zeros(len(dates), int), dates, config.bootstrap)
        ends += means[0] - ends.mean(0)
    return grid_points.assign(mean=means[0], low=ends[0], high=ends[1])


def at_the_money(curves: pd.DataFrame) -> pd.Series:
    """Interpolate the result of `headline` to the spot, at the longest maturity."""
    last = curves[curves.maturity == curves.maturity.max()].select_dtypes("number")
    return last.apply(lambda column: np.interp(SPOT, last.strike, column))
