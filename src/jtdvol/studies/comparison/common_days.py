"""Selects the days on which the models' errors can be compared."""

from typing import NamedTuple

import pandas as pd

# A model with an error on a smaller share of the days is left out when the common days are chosen.
# Otherwise its failures would shrink the sample of every other model.
MIN_SHARE_OF_DAYS = 0.9


class DailyErrors(NamedTuple):
    """One kind of error, with a row for each ticker-day and a column for each model."""

    errors: pd.DataFrame
    not_comparable: list[str]
    """The models that lack this error on too many days. Each keeps all the days that it has."""
    common_days: int
    """The number of days on which every other model has this error."""


def on_common_days(fits: pd.DataFrame, column: str) -> DailyErrors:
    """Keep an error `column` of compare/fits.csv only on the days when all models have it.

    A model could otherwise lower its median error by failing on the hardest days.
    """
    errors = fits.pivot(index=["ticker", "date"], columns="model", values=column).astype(float)
    errors = errors.reindex(columns=fits.model.unique()).dropna(how="all")
    comparable = errors.columns[errors.notna().mean() >= MIN_SHARE_OF_DAYS]
    is_common_day = errors[comparable].notna().all(axis="columns") & (len(comparable) > 0)
    errors.loc[~is_common_day, comparable] = float("nan")
    not_comparable = [
        model for model in errors if model not in comparable and errors[model].notna().any()
    ]
    return DailyErrors(errors, not_comparable, int(is_common_day.sum()))
