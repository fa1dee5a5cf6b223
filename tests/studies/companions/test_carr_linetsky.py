from pathlib import Path

import pandas as pd
import pytest

from jtdvol.studies.companions import carr_linetsky
from jtdvol.studies.companions.carr_linetsky_outputs import FILES
from jtdvol.studies.companions.paper_folder import captions
from jtdvol.studies.companions.sample import Sample


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("carr-linetsky")
    return folder, carr_linetsky.build(folder, Sample([], "No data."))


def test_all_thirty_entries_of_table_1_reproduce(built):
    _, claims = built
    assert sum(claim.exhibit == "Table 1" for claim in claims) == 30
    assert {claim.verdict for claim in claims} == {"reproduced"}


def test_tolerances_follow_the_printed_digits(built):
    tolerance = {claim.item: claim.tolerance for claim in built[1]}
    assert tolerance["no_default, K = 5"] == pytest.approx(1e-9)
    assert tolerance["put, K = 50"] == pytest.approx(1e-5)
    assert tolerance["asymptotic spread, b = 0.02"] == 5e-5
    assert tolerance["intensity due to variance at S = 50"] == 5e-5
    assert tolerance["put, K = 65"] == pytest.approx(1e-4)


def test_every_exhibit_is_written(built):
    folder, _ = built
    for suffix in "pdf", "png":
        assert {path.stem for path in folder.glob(f"*.{suffix}")} == set(captions(FILES))
    table = pd.read_csv(folder / "table1.csv", index_col="strike")
    assert table.loc[50, ["put", "put_published"]].tolist() == pytest.approx([4.3118] * 2, abs=1e-5)


def test_no_claim_survives_a_tenth_less_hazard(tmp_path, monkeypatch):
    right = carr_linetsky._model
    monkeypatch.setattr(carr_linetsky, "_model", lambda b, c: right(0.9 * b, 0.9 * c))
    monkeypatch.setattr(carr_linetsky, "save_figure", lambda *_: None)
    claims = carr_linetsky.build(tmp_path, Sample([], "No data."))
    assert [claim.item for claim in claims if claim.verdict != "differs"] == []


def test_the_files_written_are_those_declared(built):
    declared = {Path(name).name for output in FILES for name in output.files}
    assert {path.name for path in built[0].iterdir()} == declared
