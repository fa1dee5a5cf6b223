import pytest

from jtdvol.studies.common.names import two_groups


@pytest.mark.parametrize(
    ("tickers", "groups"),
    [
        (["F", "GM"], (["GM"], ["F"])),
        (["F"], ([], ["F"])),
        (["JCP"], (["JCP"], [])),
        (["X", "F", "DAL"], (["DAL"], ["F", "X"])),
    ],
)
def test_which_names_go_to_tables_2_and_3(tickers, groups):
    assert two_groups(tickers) == groups
