import pandas as pd
import pytest

from jtdvol.exhibits.papers import hurd_yi
from jtdvol.exhibits.papers.sample import Sample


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
        assert {path.stem for path in folder.glob(f"*.{suffix}")} == set(hurd_yi.CAPTIONS)
    assert not claims.duplicated(["exhibit", "item"]).any()
    assert claims.note[claims.verdict != "reproduced"].str.len().min() > 0


@pytest.mark.parametrize(
    ("exhibit", "pattern", "count"),
    [
        ("Table 2", "DF|FD", 51),
        ("Table 3", "BS|MC|FD,", 51),
        ("Table 5", r"\d+ months", 35),
        ("Table 5", "RMSE of our fit", 2),
        ("Table 6", r"\d+ months", 35),
        ("Table 8", "mean|std", 8),
    ],
)
def test_what_reproduces(built, exhibit, pattern, count):
    assert list(select(built, exhibit, pattern).verdict) == ["reproduced"] * count


def test_column_a1_is_the_leading_term_with_the_stated_exceptions(built):
    bonds, calls = select(built, "Table 2", "A1"), select(built, "Table 3", "A1")
    assert list(bonds.item[bonds.verdict == "differs"]) == ["A1, p = 2.0751", "A1, T = 1"]
    assert list(calls.published - calls.computed) == pytest.approx([0.01] * 17, abs=1e-4)


def test_the_published_calls_are_low_because_of_their_grid(built):
    calls = select(built, "Table 3", "FD converged")
    assert (calls.computed - calls.published).between(0.001, 0.0041).sum() == 17


def test_table_5_does_not_have_its_printed_error(built):
    assert select(built, "Table 5", "RMSE$").computed.item() == pytest.approx(0.5672, abs=5e-5)
