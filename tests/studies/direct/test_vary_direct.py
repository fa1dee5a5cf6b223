import numpy as np
import pandas as pd
from known_histories import History
from numpy.testing import assert_allclose

from jtdvol import fit_day
from jtdvol.io.csvfile import read_csv

STEPS = ["fit_direct", "collect_direct", "vary_direct", "collect_variants"]


def variants(results):
    return read_csv(results / "direct" / "variants.csv").set_index("choice")


def one_day(lowest=0.0, tighter=1.0):
    tables = History(-1.5, hazard=0.07, noise=0, shocks=0).tables("X", 0, days=1, option_days=1)
    options = tables["options"][tables["options"].strike > lowest]
    mid, half = (options.bid + options.ask) / 2, (options.ask - options.bid) / 2 / tighter
    return tables | {"options": options.assign(bid=mid - half, ask=mid + half)}


def test_deep_puts_narrow_the_short_end_and_recovery_where_quotes_near_the_money_do_not(
    run_scripts,
):
    loose = variants(run_scripts(one_day(97, tighter=0.08), STEPS, name="loose")).value_used
    tight = variants(run_scripts(one_day(), STEPS, name="tight")).value_used
    assert loose["short end"].iloc[0] < 0.55
    assert loose["recovery"].iloc[0] < 0.25
    assert 0.7 < tight["short end"].iloc[0] < 0.99 < 1.02 < tight["short end"].iloc[1] < 1.5
    assert 0.3 < tight["recovery"].iloc[0] < 0.4 < tight["recovery"].iloc[1] < 0.5


def test_puts_that_contradict_the_curve_rule_out_no_other(run_scripts):
    tables = one_day()
    tables["cds"]["spread_bp"] *= 1.6
    results = run_scripts(tables, STEPS)
    assert "cds_contradicts_puts" in read_csv(results / "direct" / "days.csv")["flags"][0]
    assert list(variants(results).value_used["short end"]) == [0.5, 2]


def test_a_refit_at_another_p_is_the_run_at_that_p(run_scripts):
    first = variants(run_scripts(one_day(), STEPS, name="first"))
    results = run_scripts(one_day(), STEPS, name="second", p={"X": -3})
    second, columns = variants(results), ["default_share", "log_hazard_maturity", "elasticity_1Y"]
    refit = first[first.value == -3].iloc[0]
    assert_allclose(refit[columns].astype(float), second[columns].loc["as fitted"], rtol=0.08)
    assert refit.default_share < 0.7 * first.default_share["as fitted"]
    # The other refits start from the run's own p.
    for choice in ("short end", "tail", "same quotes, direct", "same quotes, paper"):
        assert_allclose(second.default_share[choice], refit.default_share, rtol=0.25)
    assert fit_day(results.with_name("raw"), "X", "2005-01-03", config={"p": {"x": -3}}).p == -3


def test_only_each_periods_first_sound_day_is_refitted(run_scripts, market_tables):
    tables = market_tables([300, 301, 302, 330], ["GM"])
    dates = pd.Series(tables["spot"].date).dt.strftime("%Y-%m-%d")
    tables["cds"] = tables["cds"][tables["cds"].date != dates[0]]
    folder = run_scripts(tables, STEPS, direct={"short_end": [2], "recovery": []}) / "direct"
    flags = read_csv(folder / "days.csv")["flags"]
    assert ["cds_contradicts_puts" in flags[n] for n in (1, 2)] == [True, False]
    for name in ("variants", "short_end"):
        assert np.array_equal(read_csv(folder / f"{name}.csv").date.unique(), dates[[2, 3]])
