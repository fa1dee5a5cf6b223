"""Writing the synthetic market as files, in the plain layout or as the vendors deliver it."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from jtdvol.files import atomic


def write_plain(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write each table as `<name>.csv`."""
    for name, frame in tables.items():
        _write(frame, folder / f"{name}.csv")


def write_plain_rates(frame: pd.DataFrame, folder: Path) -> None:
    write_plain({"rates": frame}, folder)


def _write(frame: pd.DataFrame, path: Path) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False)
    dated = [f.with_type(pa.date32()) if pa.types.is_timestamp(f.type) else f for f in table.schema]
    options = arrow_csv.WriteOptions(include_header=False, quoting_style="none")
    with atomic(path) as scratch, scratch.open("wb") as file:
        file.write(f"{','.join(frame.columns)}\n".encode())
        arrow_csv.write_csv(table.cast(pa.schema(dated)), file, options)
