from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jtdvol.studies.companions import (
    hurd_yi,
    hurd_yi_ford,
    hurd_yi_inputs,
    hurd_yi_prices,
    hurd_yi_speed,
)
from jtdvol.studies.companions.hurd_yi_outputs import FILES
from jtdvol.studies.companions.paper_folder import captions
from jtdvol.studies.companions.sample import Sample


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hurd-yi")
    claims = hurd_yi.build(folder, Sample([], ""))
    return folder, pd.DataFrame({**vars(claim), "verdict": claim.verdict} for claim in claims)


def select(built, exhibit, pattern):
    claims = built[1]
    return claims[(claims.exhibit == exhibit) & claims.item.str.match(pattern)]


def test_every_figure_has_a_caption_and_every_miss_a_note(built):
    folder, claims = built
    for suffix in ("pdf", "png"):
        assert {path.stem for path in folder.glob(f"*.{suffix}")} == set(captions(FILES))
    assert not claims.duplicated(["exhibit", "item"]).any()
    assert claims.note[claims.verdict != "reproduced"].str.len().min() > 0


@pytest.mark.parametrize(
    ("exhibit", "pattern", "count"),
    [
        ("Table 2", "DF|FD", 5 + 17),
        ("Table 3", "BS|FD", 11 + 17),
        ("Table 5", r"\d+ months", 35),
        ("Table 6", r"\d+ months", 35),
    ],
)
def test_what_reproduces(built, exhibit, pattern, count):
    assert list(select(built, exhibit, pattern).verdict) == ["reproduced"] * count


def test_column_a1_is_the_leading_term_with_the_stated_exceptions(built):
    bonds, calls = select(built, "Table 2", "A1"), select(built, "Table 3", "A1")
    assert list(bonds.item[bonds.verdict == "differs"]) == ["A1, p = 2.0751", "A1, T = 1"]
    assert list(calls.published - calls.computed) == pytest.approx([0.01] * 17, abs=1e-4)


def test_the_published_calls_are_low_because_of_their_grid(built):
    calls = pd.read_csv(built[0] / "table3.csv")
    assert (calls.pde - calls.published_FD).between(0.001, 0.0041).sum() == 17


def test_table_5_does_not_have_its_printed_error(built):
    assert select(built, "Table 5", "RMSE$").computed.item() == pytest.approx(0.5672, abs=5e-5)


def test_each_published_number_is_one_claim(built):
    claims, printed = built[1], hurd_yi_inputs.published
    # DF and BS reprint the base case's value wherever the changed input does not enter them.
    prices = 4 * 17 + 2
    assert claims.exhibit.value_counts().to_dict() == {
        "Table 2": prices + printed("table2").DF.nunique(),
        "Table 3": prices + printed("table3").BS.nunique(),
        "Table 4": 33,
        "Table 5": 35 + 1,
        "Table 6": 35,
        "Figure 6": 1,
        "Table 7": 10,
        "Table 8": 8,
    }
    assert (claims.verdict == "reproduced").sum() == 142
    assert set(select(built, "Table 8", "").verdict) == {"not computable"}


def test_our_own_fits_beat_the_published_one_and_are_no_claims(built):
    errors = pd.read_csv(built[0] / "table7.csv", index_col="fit").rmse
    assert errors["refit_pde"] < errors["refit_gram_charlier"] < 0.5472
    assert (built[1].published == 0.5472).sum() == 1


def test_tolerances_are_those_that_the_page_states(built):
    claims = built[1]
    cells = claims.item.str.contains("months")
    assert set(claims.tolerance[cells]) == {0.01}
    assert set(claims.tolerance[~cells & ~claims.item.str.match("MC|MARE")]) == {1e-4}
    for n in (2, 3):
        table = pd.read_csv(built[0] / f"table{n}.csv")
        noise = select(built, f"Table {n}", "MC").tolerance
        assert list(noise) == pytest.approx(list(3 * table.monte_carlo_error + 5e-5))
        mean_errors = select(built, f"Table {n}", "MARE").tolerance
        assert list(mean_errors) == pytest.approx([np.mean(0.01 / table.published_MC)] * 2)


def test_monte_carlo_calls_are_too_noisy_to_grade_and_bonds_are_not(built):
    assert set(select(built, "Table 3", "MC").verdict) == {"not graded"}
    bonds = select(built, "Table 2", "MC").verdict
    assert bonds.value_counts().to_dict() == {"differs": 10, "reproduced": 7}


def test_with_a_tenth_less_hazard_only_prices_without_default_reproduce(tmp_path, monkeypatch):
    def weakened(make):
        def case(*names, **changes):
            right = make(*names, **changes)
            return replace(right, model=replace(right.model, a=0.9 * right.model.a))

        return case

    monkeypatch.setattr(hurd_yi_prices, "case", weakened(hurd_yi_inputs.case))
    monkeypatch.setattr(hurd_yi_ford, "fitted", weakened(hurd_yi_inputs.fitted))
    claims = hurd_yi_prices.build(tmp_path) + hurd_yi_ford.build(tmp_path)
    assert {claim.item[:2] for claim in claims if claim.verdict == "reproduced"} == {"DF", "BS"}


def test_table_4s_methods_agree_but_for_the_series_which_drifts_with_maturity(built):
    table = pd.read_csv(built[0] / "table4.csv", index_col="maturity")
    assert table.paper_grid[[0.5, 1]].tolist() == pytest.approx([0.9472, 0.8968], abs=5e-5)
    assert (abs(table.paper_grid - table.pde) < 1.5e-4).all()
    assert (abs(table.monte_carlo - table.pde) < 3 * table.monte_carlo_error).all()
    assert abs(table.moments_0 - table.pde)[[0.5, 10]].tolist() == pytest.approx(
        [0.0032, 0.0445], abs=1e-4
    )


def test_timings_are_in_no_table(built, tmp_path):
    hurd_yi_speed.build(tmp_path)
    assert {path.name for path in tmp_path.glob("*.csv")} == {"table4.csv"}
    for name in ("table4.csv", "table4.png"):
        assert (tmp_path / name).read_bytes() == (built[0] / name).read_bytes()
    timings = pd.read_csv(tmp_path / "table4-speed.txt", sep=r"\s+", skiprows=3)
    assert timings.shape == (11, 5)


def test_the_files_written_are_those_declared(built):
    declared = {Path(name).name for output in FILES for name in output.files}
    assert {path.name for path in built[0].iterdir()} == declared
