import numpy as np
import pandas as pd

from jtdvol.io import largecsv
from jtdvol.io.csvfile import read_csv, write_csv


def test_blocks_give_what_one_reading_does(tmp_path, monkeypatch):
    monkeypatch.setattr(largecsv, "BLOCK_ROWS", 2)
    columns = {
        "ticker": ["NA", "0700", "=X", "0700", "B"],
        "reason": ["", "", "two\nlines", "", ""],
        "count": [1, 2, None, None, 5],
        "late": [np.nan, np.nan, 0.5, 1, 2],
        "kept": [True, False, True, True, False],
    }
    write_csv(path := tmp_path / "a.csv", list(columns), pd.DataFrame(columns).to_dict("records"))
    found = largecsv.read_large_csv(path, lambda block: block, ["ticker"])
    pd.testing.assert_frame_equal(found.astype({"ticker": str}), read_csv(path))
