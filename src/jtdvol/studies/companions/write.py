"""Writes a companion paper's table as its declaration describes it."""

from pathlib import Path

import pandas as pd

from jtdvol.io.csvfile import write_csv
from jtdvol.io.outputs import Output
from jtdvol.studies.companions.paper_folder import path_in


def write_table(folder: Path, output: Output, table: pd.DataFrame) -> None:
    """Write `table` in the paper's `folder`. It must have exactly the declared columns."""
    if unmatched := {*table.columns} ^ {*output.names}:
        raise KeyError(f"{output.path}: its data and its declaration differ in {sorted(unmatched)}")
    write_csv(path_in(folder, output), output.names, table.to_dict("records"))
