from jtdvol.io.csvfile import read_csv


def days_of(results):
    return read_csv(results / "days.csv")


def test_a_day_that_misses_the_repricing_tolerance_is_flagged_and_kept(run_scripts, market_tables):
    days = days_of(run_scripts(market_tables([300], ["GM"]), reprice={"tolerance": 1e-9}))
    assert (days.status[0], days.reprice_refinements[0]) == ("ok", 2)
    assert "reprice_failed" in days["flags"][0]
