"""Comparing two runs, cell by cell."""

from collections.abc import Container, Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_float_dtype

from jtdvol.errors import InputError
from jtdvol.io.csvfile import read_csv
from jtdvol.io.outputs import Output


def files_to_compare(
    results: Path, reference: Path, outputs: Iterable[Output]
) -> dict[Path, set[str]]:
    """Those data files of `outputs` that `reference` holds, each with the columns of its key.

    The paper's tables come first. A companion paper's own files have no rule, and are compared
    through papers/claims.csv.
    """
    for folder in (results, reference):
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
    files: dict[Path, set[str]] = {}
    for output in outputs:
        if output.rule and output.data_file and (reference / output.data_file).is_file():
            files.setdefault(Path(output.data_file), set()).update(output.key)
    if not files:
        raise InputError(f"{reference}: holds no tables/*.csv or days.csv to compare with")
    return dict(sorted(files.items(), key=lambda item: item[0].parts[0] != "tables"))


def differences(
    results: Path, reference: Path, name: Path, key: Container[str], rtol: float, atol: float
) -> Iterator[str]:
    """A line for each row, column or cell of the file `name` that differs from the reference."""
    if not (results / name).is_file():
        yield f"{name}: missing from {results}"
        return
    ours, theirs = _load(results / name), _load(reference / name)
    yield from (f"{name}: column {c} is missing" for c in theirs.columns if c not in ours.columns)
    # A number in the key may differ by rounding, so it is compared as a cell, in its row's order.
    keys = [c for c in theirs if c in key and c in ours and not is_float_dtype(theirs[c])]
    ours, theirs = _keyed(ours, keys), _keyed(theirs, keys)
    for rows, what in (
        (theirs.index.difference(ours.index), "missing"),
        (ours.index.difference(theirs.index), "extra"),
    ):
        yield from (f"{name}: row {_name(row)} is {what}" for row in rows)
    common = theirs.index[theirs.index.isin(ours.index)]
    for column in theirs.columns.intersection(ours.columns).difference(keys, sort=False):
        a, b = ours.loc[common, column], theirs.loc[common, column]
        x, y = (pd.to_numeric(side, errors="coerce").astype(float) for side in (a, b))
        same = np.isclose(x, y, rtol, atol) | (a == b) | (a.isna() & b.isna())
        for row, value, expected in zip(common[~same], a[~same], b[~same], strict=True):
            yield f"{name}: row {_name(row)}, column {column}: {value} against {expected}"


def _load(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path) if path.suffix == ".parquet" else read_csv(path)
    except ValueError as error:
        raise InputError(f"{path}: cannot be read ({' '.join(str(error).split())})") from None


def _keyed(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Indexed by the key columns as text, and by position among rows that share them."""
    names = pd.Series("", index=frame.index, dtype=str)
    for key in keys:
        names += frame[key].astype(str).fillna("") + " "
    return frame.set_index([names, names.groupby(names).cumcount()])


def _name(row: tuple[str, int]) -> str:
    return " ".join(row[0].split()) + (f" (#{row[1] + 1})" if row[1] else "")
