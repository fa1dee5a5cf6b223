"""Test which of the paper's findings survive when the direct fit replaces its interpolators.

Each finding is a number that both methods give for every day. It is averaged over the days on which
both have a surface and f is identified. No threshold on R² is applied, because it would select
different days for each method.
"""

import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from jtdvol.config import Config
from jtdvol.io.csvfile import csv_blocks
from jtdvol.models.arrays import Array, Mask
from jtdvol.stats.intervals import mean_interval
from jtdvol.stats.panel import DayIndex, day_numbers, mean
from jtdvol.studies.common.flags import has_flag
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.common.study import Study
from jtdvol.studies.direct import outputs
from jtdvol.studies.direct.assumptions import Sampled, finding_value
from jtdvol.studies.direct.results import UNSOUND
from jtdvol.studies.direct.verdicts import FINDINGS, MAX_SHARE_WITH_WARNINGS, Evidence, verdict


class Daily(NamedTuple):
    """One method's daily results. `values` has a row per ticker-day and a column per finding."""

    keys: pd.DataFrame
    values: Array
    on_tail: Mask
    contradicted: Mask
    shape_assumed: Mask

    @classmethod
    def of(cls, study: Study) -> "Daily":
        keys = study.days.loc[fitted := study.days.status == "ok", ["ticker", "date"]]
        on_tail, contradicted = (
            has_flag(study.days, flag)[fitted].to_numpy(bool) for flag in UNSOUND
        )
        years = study.config.grid.years
        values = [finding_value(study.slopes(f.specification), f, years) for f in FINDINGS.values()]
        assumed = study.shape_assumed[fitted].to_numpy(bool)
        return cls(
            keys.reset_index(drop=True), np.column_stack(values), on_tail, contradicted, assumed
        )


def survivors(
    config: Config, paper: Daily, direct: Daily, sample: Sampled, pooled: bool
) -> pd.DataFrame:
    """Return the evidence and the verdict for each finding and firm.

    With `pooled`, there are also rows for all firms together.
    """
    places = DayIndex(paper.keys).find(direct.keys)
    shared = np.flatnonzero(places >= 0)
    names, tickers = pd.factorize(direct.keys.ticker.iloc[shared], sort=True)
    dates = day_numbers(direct.keys.date.iloc[shared])
    refitted, refitted_dates = (
        tickers.get_indexer(sample.keys.ticker),
        day_numbers(sample.keys.date),
    )

    def row(key: str, group_days: np.ndarray, refits: np.ndarray) -> dict[str, object]:
        finding, i = FINDINGS[key], list(FINDINGS).index(key)
        assumed = direct.shape_assumed[shared[group_days]]
        if finding.is_about_maturity and not assumed.all():
            group_days, refits = group_days[~assumed], refits[~sample.shape_assumed[refits]]
        flagged = direct.on_tail[shared[group_days]], direct.contradicted[shared[group_days]]
        has_warning = np.any(flagged, axis=0)
        shares = [*np.mean(flagged, axis=1), has_warning.mean()]
        # If most days have warnings, nothing is identified, and the means describe all days.
        if has_warning.mean() <= MAX_SHARE_WITH_WARNINGS:
            group_days, refits = group_days[~has_warning], refits[sample.sound[refits]]
        days = shared[group_days]
        share_assumed = direct.shape_assumed[days].mean()
        moves = {
            name: tuple(ends[:, i])
            for name, ends in sample.mean_moves(refits, share_assumed).items()
        }
        if not share_assumed:  # Then the shape moves nothing, even if no day was refitted.
            moves["shape"] = (0.0, 0.0)
        same = sample.same_difference[refits, i : i + 1]
        same_ends = mean_interval(same, refitted[refits], refitted_dates[refits], config.bootstrap)
        paper_values, direct_values = paper.values[places[days], i], direct.values[days, i]
        table = np.column_stack([direct_values, direct_values - paper_values, paper_values])
        table[~np.isfinite(table[:, 1])] = np.nan
        ends = mean_interval(table[:, :2], names[group_days], dates[group_days], config.bootstrap)
        by_direct, difference, by_paper = mean(table)
        means = by_paper, by_direct, *ends[:, 0], *mean(same), *same_ends[:, 0]
        found = Evidence._make([*means, moves, *shares, assumed.all()])
        cells = {"item": key, **found._asdict(), "difference": difference}
        cells |= dict(zip(("difference_low", "difference_high"), ends[:, 1], strict=True))
        for name, (least, most) in moves.items():
            cells |= {f"{name}_least": by_direct + least, f"{name}_most": by_direct + most}
        decided = verdict(finding, found)
        return cells | {
            "days": int(np.isfinite(table[:, 1]).sum()),
            "days_refitted": len(refits),
            "share_shape_assumed": share_assumed,
            "verdict": decided.verdict,
            "depends_on": "; ".join(decided.depends_on),
            "by_construction": finding.by_construction,
        }

    groups = [(ALL, names >= 0, refitted >= 0)] * (pooled and len(shared) > 0)
    codes = ((ticker, tickers.get_loc(ticker)) for ticker in paper_order(tickers))
    found = [
        {"ticker": label} | row(key, *map(np.flatnonzero, members))
        for label, *members in itertools.chain(
            groups, ((t, names == n, refitted == n) for t, n in codes)
        )
        for key in FINDINGS
    ]
    return pd.DataFrame(found, columns=outputs.FINDINGS.measures)


def short_end_means(direct: Study, path: Path) -> pd.DataFrame:
    """Average f's slopes and the option errors over the refitted days, by hazard at time 0."""
    slopes, errors = ["maturity", "log_maturity"], ["vol_rmse", "inside_spread"]
    original_fits = direct.slopes("log_hazard")[slopes].assign(multiple_used=1.0)
    original_fits = original_fits.join(direct.days[["ticker", "date", *errors]])
    was_refitted = np.zeros(len(original_fits), bool)
    for block in csv_blocks(path):
        places = DayIndex(original_fits).find(block)
        was_refitted[places[places >= 0]] = True
    original_fits = original_fits[was_refitted]
    measures, days = ["multiple_used", *slopes, *errors], DayIndex(original_fits)
    fitted = original_fits[measures].to_numpy(float)
    multiples = sorted({1.0, *direct.config.direct.short_end})
    # If a day's quotes allow no move in one direction, its original fit counts instead.
    changes, moved = np.zeros((len(multiples), len(measures))), np.zeros(len(multiples), int)
    for block in csv_blocks(path):
        rows = block[(block.specification == "log_hazard") & (days.find(block) >= 0)]
        place = np.searchsorted(multiples, rows.multiple.to_numpy(float) * (1 - 1e-9))
        change = rows[measures].to_numpy(float) - fitted[days.find(rows)]
        np.add.at(changes, place, np.nan_to_num(change))
        np.add.at(moved, place, 1)
    counts = np.maximum(np.isfinite(fitted).sum(0), 1)
    means = pd.DataFrame(mean(fitted) + changes / counts, columns=measures)
    means.insert(0, "multiple", multiples)
    return means.assign(days=len(original_fits), days_moved=moved)
