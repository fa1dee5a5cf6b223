"""Build the table of CDS curves' shapes from a folder of whole curves, and measure its errors.

    python benchmarks/curve_shapes.py FOLDER            # errors on firms left out of the table
    python benchmarks/curve_shapes.py FOLDER --write    # also replace the built-in table

docs/short-curves.md describes the method, and the curves behind the built-in table.
"""

import argparse
import dataclasses
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from jtdvol.config import Config
from jtdvol.data.ingest import ingest
from jtdvol.data.store import load_days
from jtdvol.models.market.short_curve import RANGE_DEVIATIONS
from jtdvol.models.market.smooth_hazard import fit_smooth_hazard
from jtdvol.studies.common import shape_table
from jtdvol.studies.common.assumed_shape import short_curve
from jtdvol.studies.common.credit_curve import cds_quotes
from jtdvol.studies.common.shape_table import ShapeTable

SPREADS_BP = [30, 100, 300, 700, 1500]
# Distress shapes a curve in much the same way in any year.
YEAR_MATTERS = np.array([1, 1, 1, 1, 0])
AGES = [7, 28, 91, 182]
FOLDS = 8
# A few firms understate how much firms differ, so a 90% range is made to hold this share of theirs.
COVERED = 0.95


def read_curves(folder):
    with tempfile.TemporaryDirectory() as scratch:
        ingest(folder, Path(scratch), Config().ingest, shards=1)
        rows = [
            {"ticker": day.ticker, "date": pd.Timestamp(day.date), "day": day}
            | dict(zip(day.cds.tenor_months, day.cds.spread, strict=True))
            for day in load_days(Path(scratch), 0)
        ]
    curves = pd.DataFrame(rows).dropna(subset=[12, 60], ignore_index=True)
    return curves[["ticker", "date", "day"]].assign(
        year=curves.date.dt.year, spread=curves[60], log_shape=np.log(curves[12] / curves[60])
    )


def column_weights(curves):
    """Each curve's share in each column, by linear interpolation in the log spread."""
    places = np.log(1e4 * curves.spread), np.log(SPREADS_BP)
    return np.column_stack([np.interp(*places, unit) for unit in np.eye(len(SPREADS_BP))])


def firm_year_weights(curves):
    return 1 / curves.groupby(["ticker", "year"]).spread.transform("size").to_numpy()


def log_shapes(curves):
    """By year and column: an effect of each, and each cell's shrunken departure from them."""
    years, columns = np.unique(curves.year), column_weights(curves)
    in_year = 1.0 * (curves.year.to_numpy()[:, None] == years)
    cells = (in_year[:, :, None] * columns[:, None]).reshape(len(curves), -1)
    design = np.hstack([columns, in_year * (columns @ YEAR_MATTERS)[:, None], cells])
    sizes, weights = [len(SPREADS_BP), len(years), cells.shape[1]], firm_year_weights(curves)
    shrinkage = np.diag(np.repeat([1e-6, 1e-3, 1.0], sizes))
    found = np.linalg.solve(
        design.T @ (weights[:, None] * design) + shrinkage, design.T @ (weights * curves.log_shape)
    )
    by_column, by_year, by_cell = np.split(found, np.cumsum(sizes)[:2])
    table = by_column + by_year[:, None] * YEAR_MATTERS + by_cell.reshape(len(years), -1)
    return pd.DataFrame(table, years)


def folds(curves):
    """Pairs of the curves to learn from and the curves of the firms left out."""
    order = curves.groupby("ticker").size().sort_values(kind="stable").index
    fold = order.get_indexer(curves.ticker) % FOLDS
    return [(curves[fold != n], curves[fold == n]) for n in np.unique(fold)]


def left_out_errors(curves):
    errors = []
    for known, left_out in folds(curves):
        table = log_shapes(known).reindex(left_out.year).to_numpy()
        errors.append(left_out.log_shape - (table * column_weights(left_out)).sum(1))
    return pd.concat(errors).reindex(curves.index)


def with_earlier(curves, days):
    """Each curve beside the same firm's curve of so many days before."""
    earlier = curves.assign(date=curves.date + pd.Timedelta(days=days))
    return curves.merge(earlier, on=["ticker", "date"], suffixes=("", "_then"))


def build_table(curves):
    def rounded(values):
        return np.round(values, 2).tolist()

    table, errors = log_shapes(curves), left_out_errors(curves).abs()
    weights, known = column_weights(curves), errors.notna().to_numpy()
    ranges = [
        np.quantile(errors[known], COVERED, weights=own[known], method="inverted_cdf")
        for own in weights.T
    ]
    by_year = table.mean(axis=1)
    pairs = [with_earlier(curves, age) for age in AGES]
    changes = [own.log_shape - own.log_shape_then for own in pairs]
    moves = np.log(pairs[-1].spread / pairs[-1].spread_then)
    return ShapeTable(
        spreads_bp=SPREADS_BP,
        shapes={int(year): rounded(np.exp(row)) for year, row in table.iterrows()},
        ranges=rounded(np.exp(ranges)),
        persistence=rounded(by_year.corr(by_year.rename(lambda year: year + 1))),
        curve_ages=AGES,
        ranges_by_age=rounded(np.exp([own.abs().quantile(0.9) for own in changes])),
        response_to_spread=rounded(np.polyfit(moves, changes[-1], 1)[0]),
    )


def first_year_hazard(curve):
    return -np.log(float(curve.survival(1.0)))


def hazard_error(day, likely):
    """The error in the first year's hazard from the five-year quote alone, and whether the
    90% range holds the hazard of the whole curve."""
    settings = Config().cds
    whole = fit_smooth_hazard(cds_quotes(day.cds, day.date, day.rates, settings)).curve
    short = short_curve(day.cds.where(day.cds.tenor_months == 60), day.date, day.rates, settings)
    low, value, high = (
        first_year_hazard(short.hazard(likely.at(deviations)))
        for deviations in (-RANGE_DEVIATIONS, 0, RANGE_DEVIATIONS)
    )
    truth = first_year_hazard(whole)
    return abs(value / truth - 1), low <= truth <= high


def measure(curves, every):
    """Each firm is judged by a table, and by ranges, that were built without it."""
    rows = []
    for known, left_out in folds(curves):
        table = build_table(known)
        for row in left_out[left_out.groupby("ticker").cumcount() % every == 0].itertuples():
            likely = table.typical(row.year, row.spread)
            rows.append(("the table", row.ticker, row.year, *hazard_error(row.day, likely)))
        for age in AGES[1:]:
            for row in with_earlier(left_out, age)[:: 4 * every].itertuples():
                move = np.log(row.spread / row.spread_then)
                likely = table.carried_forward(np.exp(row.log_shape_then), age, move)
                source = f"the firm's curve of {age} days before"
                rows.append((source, row.ticker, row.year, *hazard_error(row.day, likely)))
    found = pd.DataFrame(rows, columns=["source", "ticker", "year", "error", "covered"])
    history = found.groupby("ticker").year.transform("nunique") > 1
    found["firms"] = np.where(history, "with a history", "seen in one year")
    return found.groupby(["source", "firms"], sort=False).agg(
        curves=("error", "size"), median_error=("error", "median"), covered=("covered", "mean")
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the built-in table")
    parser.add_argument("--every", type=int, default=4, help="measure one curve in so many")
    arguments = parser.parse_args()
    curves = read_curves(arguments.folder)
    if arguments.write:
        fields = dataclasses.asdict(build_table(curves))
        Path(shape_table.__file__).with_suffix(".yaml").write_text(
            "# Written by benchmarks/curve_shapes.py. shape_table.py explains each entry.\n"
            + yaml.safe_dump(fields, sort_keys=False, default_flow_style=None)
        )
    print(measure(curves, arguments.every).round(3).to_string())


if __name__ == "__main__":
    main()
