"""What a change recomputes, by the counts in the logs."""

import pandas as pd
import pytest

STEPS = ("fit_weibull", "fit_vgssd", "recover", "reprice", "regress")


@pytest.fixture
def rerun(run_scripts, market_tables, computed_days):
    """After a first run of six days: run again, and give the days that each step computed."""
    assert computed_days(run_scripts(market_tables())) == dict.fromkeys(STEPS, 6)

    def run(tables=None, **settings):
        counts = computed_days(run_scripts(tables, **settings))
        return [counts[step] for step in STEPS]

    return run


def test_editing_one_option_quote_recomputes_its_day_alone(rerun, market_tables):
    tables = market_tables()
    options = tables["options"]
    row = options[(options.type == "call") & (options.bid > 0.5)].strike.idxmax()
    options.loc[row, "implied_vol"] += 0.01
    assert rerun(tables) == [0, 1, 1, 1, 1]


def test_editing_one_cds_quote_recomputes_its_day_alone(rerun, market_tables):
    tables = market_tables()
    tables["cds"].loc[5, "spread_bp"] += 1
    assert rerun(tables) == [1, 1, 1, 1, 1]


def test_appending_a_month_computes_that_month_alone(rerun, market_tables):
    assert rerun(market_tables([300, 320, 340, *range(357, 376)])) == [38] * 5


def test_the_order_of_rows_and_the_number_of_shards_recompute_nothing(rerun, market_tables):
    assert (
        rerun({name: frame[::-1] for name, frame in market_tables().items()}, shards=3) == [0] * 5
    )


def test_a_new_threshold_refits_nothing(rerun):
    assert rerun(r2_threshold=0.5) == [0] * 5


def test_a_new_power_keeps_the_fits(rerun):
    assert rerun(p=-1) == [0, 0, 6, 6, 6]


def test_new_weights_keep_the_weibull_fits(rerun):
    assert rerun(vgssd={"weights": "price"}) == [0, 6, 6, 6, 6]


def test_a_removed_day_leaves_the_results(rerun, market_tables, tmp_path):
    assert rerun(market_tables([300, 340])) == [0] * 5
    results = tmp_path / "run" / "results"
    for name, read in (
        ("days.csv", pd.read_csv),
        ("regressions.csv", pd.read_csv),
        ("surfaces.parquet", pd.read_parquet),
    ):
        assert read(results / name).date.nunique() == 2


@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b"", lambda b: b.replace(b":0.", b":1.")]
)
def test_a_damaged_entry_is_recomputed(rerun, tmp_path, damage):
    entry = next(tmp_path.glob("run/results/cache/fit_vgssd/*/*"))
    whole = entry.read_bytes()
    entry.write_bytes(damage(whole))
    assert rerun() == [0, 1, 0, 0, 0]
    assert entry.read_bytes() == whole
