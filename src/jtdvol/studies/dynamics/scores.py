"""Test whether the model's forecasts beat each rival's, following Diebold and Mariano (1995)."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jtdvol.io.csvfile import csv_blocks
from jtdvol.models.arrays import Array
from jtdvol.stats.intervals import cosine_basis, default_cosine_count, p_value
from jtdvol.studies.common.names import ALL
from jtdvol.studies.dynamics.forecast_errors import RIVALS
from jtdvol.studies.dynamics.horizons import OVERLAP
from jtdvol.studies.dynamics.outputs import SCORE_COLUMNS

KEYS = ["target", "horizon", "rival"]
# Each unit of error has the suffix of its columns in errors.csv, and that of its test's columns.
UNITS = {"rmse": "", "half_spreads": "_half_spreads"}


def scores(errors: Path, level: float, large_moves: bool | None = None) -> pd.DataFrame:
    """Score dynamics/errors.csv for each firm, and for all firms together if there are several.

    If `large_moves` is given, only the pairs of days with such a move, or without one, are scored.
    """
    rows, together, names = [], pd.DataFrame(), 0
    for ticker, firm_errors in by_firm(errors):
        if large_moves is not None:
            firm_errors = firm_errors[firm_errors.large_move.eq(large_moves)]
        if len(losses := _losses(firm_errors)):
            rows += [{"ticker": ticker} | row for row in _tests(losses, level)]
            together = losses.add(together, fill_value=0) if names else losses
            names += 1
    if names > 1:
        rows += [{"ticker": ALL} | row for row in _tests(together, level)]
    return pd.DataFrame(rows, columns=["ticker", *KEYS, *SCORE_COLUMNS])


def scores_by_move(errors: Path, level: float) -> pd.DataFrame:
    """Score the large moves of the stock, and the ordinary ones, separately."""
    moves = {"large": True, "ordinary": False}
    parts = [scores(errors, level, large).assign(move=move) for move, large in moves.items()]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def one_sided_quotes(errors: Path) -> int:
    """Count the scored option prices that have no error in half spreads."""
    prices = (block[block.target == "repricing"] for block in csv_blocks(errors))
    return int(sum((rows.quotes - rows.two_sided_quotes).sum() for rows in prices))


def unscored(errors: Path) -> pd.Series:
    """Count the forecasts that have no score, by reason."""
    counts = [block.reason[block.reason != ""].value_counts() for block in csv_blocks(errors)]
    return pd.concat(counts).groupby(level=0).sum()


def by_firm(path: Path) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each firm's rows of a daily file, without reading the whole of it at once."""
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
    """Return the model's and the rival's squared errors by `KEYS` and date, where both have one.

    The columns are `ours`, `theirs` and `days` for each of `UNITS`. All three are zero on a day
    that has no error in that unit.
    """
    parts = []
    for target, rivals in RIVALS.items():
        rows = errors[errors.target == target]
        for rival in rivals:
            columns = {}
            for unit in UNITS:
                squares = rows.reindex(columns=[f"model_{unit}", f"{rival}_{unit}"]) ** 2
                ours, theirs = squares.to_numpy(float).T
                both = np.isfinite(ours + theirs)
                for name, values in (("ours", ours), ("theirs", theirs), ("days", 1.0)):
                    columns[f"{name}_{unit}"] = np.where(both, values, 0.0)
            parts.append(rows[["target", "horizon", "date"]].assign(rival=rival, **columns))
    return pd.concat(parts).query("days_rmse > 0").set_index([*KEYS, "date"]).sort_index()


def _tests(losses: pd.DataFrame, level: float) -> Iterator[dict[str, Any]]:
    """Test each rival on losses that are summed by date, since firms share their shocks."""
    for key, daily_losses in losses.groupby(KEYS):
        row: dict[str, Any] = dict(zip(KEYS, key, strict=True))
        for unit, suffix in UNITS.items():
            scored = daily_losses[daily_losses[f"days_{unit}"] > 0]
            if len(scored):
                ours, theirs, days = (
                    scored[f"{name}_{unit}"].to_numpy() for name in ("ours", "theirs", "days")
                )
                chance, outcome = _test(ours - theirs, days, OVERLAP[row["horizon"]], level)
                row |= {
                    f"days{suffix}": int(days.sum()),
                    f"model_{unit}": np.sqrt(ours.sum() / days.sum()),
                    f"rival_{unit}": np.sqrt(theirs.sum() / days.sum()),
                    f"p_value{suffix}": chance,
                    f"outcome{suffix}": outcome,
                }
        yield row


def _test(differences: Array, days: Array, overlap: int, level: float) -> tuple[float, str]:
    """Test that the losses' `differences` have mean zero. `days` counts the firms on each date."""
    if not (terms := default_cosine_count(len(differences) / overlap)):
        return np.nan, "too few days to test"
    centred = differences - differences.sum() * days / days.sum()
    error = np.sqrt(np.mean((cosine_basis(len(differences), terms) @ centred) ** 2))
    chance = p_value(differences.sum() / error, terms) if error else 1.0
    side = "better" if differences.sum() < 0 else "worse"
    return chance, f"model {side}" if chance < 1 - level else f"{side}, not significantly"
