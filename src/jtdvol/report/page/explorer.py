"""Choose the days that a reader of the report can browse, and prepare them for its script."""

import datetime as dt
import itertools
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jtdvol.data.store import load_chosen
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import csv_blocks
from jtdvol.report.page.day_view import DayView, day_view
from jtdvol.studies.common.results import GridSurface
from jtdvol.studies.common.study import Study
from jtdvol.studies.direct.outputs import DAYS as DIRECT_DAYS
from jtdvol.studies.paper.checks.attrition import WORST, worst_days
from jtdvol.studies.paper.collect import DAY_STEPS
from jtdvol.studies.paper.one_day import PaperFit

# Besides the worst days, the sample aims at this many days, with at least one for each firm.
ORDINARY_DAYS = 48
Key = tuple[str, dt.date]


class Explorer(NamedTuple):
    days: list[dict[str, Any]]
    statement: str
    """A sentence that tells the reader how the days were chosen."""


def explorer(results: Results, study: Study, direct: bool, budget: int) -> Explorer:
    """Return as many of the sampled days, in order of priority, as fit in `budget` bytes."""
    worst = dict.fromkeys(_worst(results, study, direct))
    keys = list(worst | dict.fromkeys(_evenly_spaced_days(study.days)))
    steps = [*DAY_STEPS[:3], *["fit_direct"] * direct]
    records = {step: results.find(step, keys) for step in steps}
    shown = {}
    for day in load_chosen(results.store, keys):
        found: list[Any] = [records[step][day.ticker, day.date].result for step in steps]
        view = day_view(day, study.config, PaperFit(*found[:3]), found[3] if direct else None)
        shown[day.ticker, day.date] = _as_json(view) | {"worst": (day.ticker, day.date) in worst}
    sizes = np.cumsum([len(json.dumps(shown[key], separators=(",", ":"))) for key in keys])
    kept = sorted(keys[: sizes.searchsorted(budget)])
    statement = "Every day of the run is here."
    if len(kept) < len(study.days):
        statement = (
            f"{len(kept):,} of the run's {len(study.days):,} days are here: the {WORST} worst by "
            "each kind of error, marked with a star, and days spread evenly over each name's "
            "period" + ", until the report reached its size limit" * (len(kept) < len(keys)) + "."
        )
    return Explorer([shown[key] for key in kept], statement)


def _worst(results: Results, study: Study, direct: bool) -> Iterator[Key]:
    frames = list(worst_days(study.days).values())
    frames.append(study.days[study.days.status == "failed"].head(WORST))
    if direct:
        blocks = (
            block.dropna(subset="vol_rmse").astype({"vol_rmse": float}).nlargest(WORST, "vol_rmse")
            for block in csv_blocks(DIRECT_DAYS.under(results.folder))
        )
        frames.append(pd.concat(blocks).nlargest(WORST, "vol_rmse"))
    return itertools.chain.from_iterable(map(_keys, frames))


def _evenly_spaced_days(days: pd.DataFrame) -> Iterator[Key]:
    """Spread days over each firm's period. Every firm's first pick comes before any second pick."""
    fitted, picks = (days.status == "ok").to_numpy(), []
    places = days.groupby("ticker").indices
    each = -(-ORDINARY_DAYS // len(places))
    for rows in places.values():
        rows = rows[fitted[rows]] if len(rows) > each and fitted[rows].any() else rows
        picks.append(rows[((np.arange(each) + 0.5) / each * len(rows)).astype(int)])
    return _keys(days.iloc[np.transpose(picks).ravel()])


def _keys(days: pd.DataFrame) -> Iterator[Key]:
    return zip(days.ticker, map(dt.date.fromisoformat, days.date), strict=True)


def _as_json(view: DayView) -> dict[str, Any]:
    rows, times = list(view.slices), slice(None, None, max(len(view.t) // 20, 1))

    def lines(surface: GridSurface) -> dict[str, Any]:
        return {
            "f": _numbers(surface.hazard_scale[times]),
            "vol": [_numbers(surface.local_vol[i]) for i in rows],
            "share": [_numbers(surface.default_share[i]) for i in rows],
        }

    return {
        "ticker": view.ticker,
        "date": view.date.isoformat(),
        "tenors": _numbers(view.cds_maturity),
        "spreads": _numbers(view.cds_quoted_bp),
        "t": _numbers(view.t[times]),
        "slices": [{"t": round(view.t[i], 2), "strike": _numbers(view.strike[i])} for i in rows],
        "methods": [
            {"name": name, "summary": method.summary, "cds": _numbers(method.cds_bp)}
            | (lines(method.surface) if method.surface else {})
            | {"band": [lines(end) for end in method.band]}
            for name, method in view.methods.items()
        ],
        "smiles": [
            {"days": round(365 * smile.maturity)}
            | {name: _numbers(getattr(smile, name)) for name in ("strike", "bid", "ask", "mid")}
            | {"fitted": {name: _numbers(vols) for name, vols in smile.fitted.items()}}
            for smile in view.smiles
        ],
    }


def _numbers(values: np.ndarray) -> list[float | None]:
    return [float(f"{value:.4g}") if np.isfinite(value) else None for value in values.tolist()]
