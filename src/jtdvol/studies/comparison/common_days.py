"""The days on which models' errors can be set side by side."""

from typing import NamedTuple

import pandas as pd

# A model that lacks an error on more of the days would choose its rivals' days for them.
MIN_SHARE_OF_DAYS = 0.9


class DailyErrors(NamedTuple):
    """One kind of error, with a row for each ticker-day and a column for each model."""

    errors: pd.DataFrame
    apart: list[str]
    """Models that lack it too often. They keep their own days; the others share the same ones."""
    common_days: int


def on_common_days(fits: pd.DataFrame, column: str) -> DailyErrors:
    """The `column` of compare/fits.csv, so that no model gains by failing on the hard days."""
    errors = fits.pivot(index=["ticker", "date"], columns="model", values=column).astype(float)
    errors = errors.reindex(columns=fits.model.unique()).dropna(how="all")
    regular = errors.columns[errors.notna().mean() >= MIN_SHARE_OF_DAYS]
    common = errors[regular].notna().all(axis="columns") & (len(regular) > 0)
    errors.loc[~common, regular] = float("nan")
    apart = [model for model in errors if model not in regular and errors[model].notna().any()]
    return DailyErrors(errors, apart, int(common.sum()))
