"""What a change recomputes, by the counts in the logs."""

import pandas as pd
import pytest

STEPS = ("fit_weibull", "fit_vgssd", "recover", "reprice")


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
    assert rerun(tables) == [0, 1, 1, 1]


def test_editing_one_cds_quote_recomputes_its_day_alone(rerun, market_tables):
    tables = market_tables()
    tables["cds"].loc[5, "spread_bp"] += 1
    assert rerun(tables) == [1, 1, 1, 1]


def test_appending_a_month_computes_that_month_alone(rerun, market_tables):
    assert rerun(market_tables([300, 320, 340, *range(357, 376)])) == [38] * 4


def test_the_order_of_rows_and_the_number_of_shards_recompute_nothing(rerun, market_tables):
    assert (
        rerun({name: frame[::-1] for name, frame in market_tables().items()}, shards=3) == [0] * 4
    )


def test_a_new_threshold_refits_nothing(rerun):
    assert rerun(r2_threshold=0.5) == [0] * 4


def test_a_new_power_keeps_the_fits(rerun):
    assert rerun(p=-1) == [0, 0, 6, 6]


def test_new_weights_keep_the_weibull_fits(rerun):
    assert rerun(vgssd={"weights": "price"}) == [0, 6, 6, 6]


def test_a_removed_day_leaves_the_results(rerun, market_tables, tmp_path):
    assert rerun(market_tables([300, 340])) == [0] * 4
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
def test_a_damaged_entry_is_recomputed_and_costs_no_other(rerun, tmp_path, damage):
    (pack,) = tmp_path.glob("run/results/cache/*")
    days, lines = pack.parents[1] / "days.csv", pack.read_bytes().split(b"\n")
    before, place = days.read_bytes(), next(i for i, x in enumerate(lines) if b"FreeFit" in x)
    lines[place] = damage(lines[place])
    pack.write_bytes(b"\n".join(lines))
    assert rerun() == [0, 1, 0, 0]
    assert days.read_bytes() == before
    assert rerun() == [0] * 4


def test_an_entry_that_a_kill_cut_short_spoils_no_later_one(rerun, tmp_path):
    (pack,) = tmp_path.glob("run/results/cache/*")
    pack.write_bytes(pack.read_bytes()[:-9])
    assert rerun() == [0, 0, 0, 1]
    assert rerun() == [0] * 4


def test_the_cache_has_a_file_for_each_shard_however_many_days_and_runs(
    rerun, market_tables, tmp_path
):
    assert rerun(market_tables(range(300, 320)), shards=2) == [38] * 4
    assert rerun(shards=6) == rerun(shards=4) == [0] * 4
    rerun(shards=2, p=-1)
    assert len(list(tmp_path.glob("run/results/cache/**/*"))) == 1 + 2


def test_a_shard_that_has_lost_its_days_leaves_none_behind(rerun, market_tables, tmp_path):
    rerun(shards=3)
    rerun(market_tables([300], ["GM"]), shards=3)
    assert len(pd.read_csv(tmp_path / "run" / "results" / "days.csv")) == 1
