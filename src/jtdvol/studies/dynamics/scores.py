"""Test whether the model's forecasts beat each rival's, following Diebold and Mariano (1995)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.io.csvfile import csv_blocks
from jtdvol.stats.intervals import cosine_basis, default_cosine_count, p_value
from jtdvol.studies.common.names import ALL
from jtdvol.studies.dynamics.forecast_errors import RIVALS
from jtdvol.studies.dynamics.outputs import SCORES

KEYS = ["target", "horizon", "rival"]
# Forecasts a week ahead that are made every day overlap this many times.
OVERLAP = {"day": 1, "week": 5}


def scores(errors: Path, level: float) -> pd.DataFrame:
    """Score dynamics/errors.csv for each firm, and for all firms together if there are several."""
    rows, together, names = [], pd.DataFrame(), 0
    for ticker, firm_errors in _by_name(errors):
        if len(losses := _losses(firm_errors)):
            rows += [{"ticker": ticker} | row for row in _tests(losses, level)]
            together = losses.add(together, fill_value=0) if names else losses
            names += 1
    if names > 1:
        rows += [{"ticker": ALL} | row for row in _tests(together, level)]
    return pd.DataFrame(rows, columns=SCORES.measures)


def unscored(errors: Path) -> pd.Series:
    """Count the forecasts that have no score, by reason."""
    counts = [block.reason[block.reason != ""].value_counts() for block in csv_blocks(errors)]
    return pd.concat(counts).groupby(level=0).sum()


def _by_name(path: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    held: list[pd.DataFrame] = []
    for block in csv_blocks(path):
        for ticker, firm_rows in block.groupby("ticker", sort=False):
            if held and held[0].ticker.iloc[0] != ticker:
                yield held[0].ticker.iloc[0], pd.concat(held)
                held = []
            held.append(firm_rows)
    if held:
        yield held[0].ticker.iloc[0], pd.concat(held)


def _losses(errors: pd.DataFrame) -> pd.DataFrame:
    """Return the model's and the rival's squared errors by `KEYS` and date, where both have one."""
    parts = [
        errors.loc[errors.target == target, ["target", "horizon", "date"]].assign(
            rival=rival, ours=errors.model_rmse**2, theirs=errors[f"{rival}_rmse"] ** 2, days=1
        )
        for target, rivals in RIVALS.items()
        for rival in rivals
    ]
    return pd.concat(parts).dropna().set_index([*KEYS, "date"]).astype(float).sort_index()


def _tests(losses: pd.DataFrame, level: float) -> Iterator[dict[str, Any]]:
    """Test each rival on losses that are summed by date, since firms share their shocks."""
    for key, daily_losses in losses.groupby(KEYS):
        row, days = dict(zip(KEYS, key, strict=True)), daily_losses.days.sum()
        loss_differences = (daily_losses.ours - daily_losses.theirs).to_numpy()
        chance, outcome = np.nan, "too few days to test"
        if terms := default_cosine_count(len(loss_differences) / OVERLAP[row["horizon"]]):
            centred = (
                loss_differences - loss_differences.sum() * daily_losses.days.to_numpy() / days
            )
            error = np.sqrt(np.mean((cosine_basis(len(loss_differences), terms) @ centred) ** 2))
            chance = p_value(loss_differences.sum() / error, terms) if error else 1.0
            side = "better" if loss_differences.sum() < 0 else "worse"
            outcome = f"model {side}" if chance < 1 - level else f"{side}, not significantly"
        model_rmse, rival_rmse = np.sqrt(daily_losses[["ours", "theirs"]].sum() / days)
        yield row | {
            "days": int(days),
            "model_rmse": model_rmse,
            "rival_rmse": rival_rmse,
            "p_value": chance,
            "outcome": outcome,
        }
