from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from inference import NO_HOLIDAYS, TO_VARIANTS, run_scripts
from known_histories import History
from numpy.testing import assert_allclose
from scipy.special import expit

from jtdvol.config import Config
from jtdvol.io.csvfile import read_csv, write_csv
from jtdvol.studies.direct.assumptions import Sampled, p_ranges, sampled
from jtdvol.studies.direct.findings import Daily, survivors
from jtdvol.studies.direct.outputs import VARIANTS
from jtdvol.studies.direct.verdicts import ASSUMPTIONS, CONTRADICTED, FINDINGS, Evidence, verdict

NAN = np.nan


def evidence(direct, reach=0.1, paper=1.0, flagged=(0, 0, 0), **moves):
    ends = np.array([0, -reach, reach])
    moves = dict.fromkeys(ASSUMPTIONS, (0, 0)) | moves
    return Evidence(paper, *(direct + ends), *(direct - paper + ends), moves, *flagged)


@pytest.mark.parametrize(
    ("finding", "found", "expected"),
    [
        ("f_rises", evidence(0.5, short_end=(-0.3, 0.4)), ["survives"]),
        ("f_rises", evidence(-0.5, short_end=(-0.4, 0.3)), ["reversed"]),
        ("f_rises", evidence(0.5, NAN), ["no verdict"]),
        ("f_rises", evidence(0.5, 0.6), ["inconclusive"]),
        ("f_rises", evidence(0.5, short_end=(-0.6, 0.4)), ["not identified", "the short end"]),
        ("f_rises", evidence(0.5, p=(-0.6, 0.1), tail=(-0.1, 0)), ["not identified", "p"]),
        (
            "f_rises",
            evidence(0.5, tail=(-0.3, 0), recovery=(-0.2, 0)),
            ["not identified", "recovery", "the tail"],
        ),
        ("f_rises", evidence(0.5, short_end=(NAN, NAN)), ["not identified", "the short end"]),
        ("f_rises", evidence(-0.2, p=(0.5, 0.6)), ["survives"]),
        ("f_rises", evidence(0.5, flagged=(0.6, 0, 0.6)), ["not identified", "the tail"]),
        ("f_rises", evidence(0.5, flagged=(0, 0.6, 0.6)), ["not identified", CONTRADICTED]),
        ("share_falls_with_strike", evidence(-2, NAN), ["by construction"]),
        ("share_rises_with_maturity", evidence(0.5), ["by construction"]),
        ("share_rises_with_maturity", evidence(-0.5), ["reversed"]),
        ("f_on_maturity", evidence(1.1), ["survives"]),
        ("f_on_maturity", evidence(-1.1, paper=-1), ["survives"]),
        ("f_on_maturity", evidence(1.25), ["inconclusive"]),
        ("f_on_maturity", evidence(1.6), ["depends on the method"]),
        (
            "f_on_maturity",
            evidence(0.45, paper=-0.01, short_end=(-0.04, 0.08)),
            ["depends on the method"],
        ),
        (
            "f_on_maturity",
            evidence(1.0, short_end=(-0.3, 0.3)),
            ["not identified", "the short end"],
        ),
        ("f_on_maturity", evidence(1.0, p=(-2.0, -0.8)), ["not identified", "p"]),
        ("f_on_maturity", evidence(0.5, NAN), ["no verdict"]),
        ("f_on_maturity", evidence(NAN), ["no days"]),
    ],
)
def test_the_rule(finding, found, expected):
    decided = verdict(FINDINGS[finding], found)
    assert [decided.verdict, *decided.depends_on] == expected


def test_each_column_comes_from_its_own_days_and_method():
    dates = pd.date_range("2005-01-03", periods=26, freq="4W-MON").strftime("%Y-%m-%d")
    wave = np.cos(np.arange(26) / 4)

    def daily(days, values, flags):
        keys = pd.DataFrame({"ticker": "X", "date": dates[days], "status": "ok", "flags": flags})
        slopes = pd.DataFrame(dict.fromkeys(("log_strike", "maturity", "log_maturity"), values))
        study = {"days": keys, "config": Config(), "shape_assumed": keys["flags"] == "never"}
        return Daily.of(SimpleNamespace(**study, slopes=lambda _: slopes))

    paper = daily(slice(25), np.append(50, 1 + wave[1:25]), "")
    flags = ["f_rests_on_tail"] * 6 + ["poor_fit cds_contradicts_puts"] * 3 + [""] * 16
    direct = daily(slice(1, None), np.append(3 + wave[1:25], 70), flags)
    moves = {name: np.full((2, 25, 8), [[[-n]], [[n]]]) for n, name in enumerate(ASSUMPTIONS)}
    sample = Sampled(
        direct.keys,
        np.arange(25) > 8,
        moves,
        np.outer(1 + 6 * (np.arange(25) > 8), np.ones(8)),
        share=NAN,
        shape_assumed=np.zeros(25, bool),
    )
    rows = survivors(Config(), paper, direct, sample, False).set_index("item")
    row, level = rows.loc["f_on_maturity"], 3 + wave[10:25].mean()
    assert (row.days, row.share_on_tail, row.share_contradicted) == (15, 0.25, 0.125)
    assert_allclose([row.paper_method, row.direct], [level - 2, level])
    assert_allclose([row.difference_low, row.difference_high, row.same_difference_low], [2, 2, 7])
    assert row.direct_low < level - 0.2 < level + 0.2 < row.direct_high
    assert_allclose([row.recovery_least, row.short_end_most], [level - 1, level + 3])
    assert rows.direct["f_rises"] == pytest.approx(level * (0.95 + np.log(20)))


def test_a_finding_is_taken_over_the_estimated_p_or_else_the_stated_range(tmp_path):
    """The slope here is 1 + p, and the run's p is -1.5."""
    tried = [("as fitted", NAN, -0.5), *(("p", p, 1 + p) for p in (0, -1, -2, -3, -4))]
    tried += [("short end", 0.5, 0.25), ("short end", 2, NAN), ("tail", 0.5, -0.75)]
    rows = [
        {"ticker": ticker, "date": "2005-01-03", "choice": choice, "value": value}
        | {"log_hazard_maturity": slope, "default_share": expit(slope), "sound": True}
        | {"cds_shape_assumed": False, "variance_share": expit(slope / 10)}
        for ticker in "AB"
        for choice, value, slope in tried
    ]
    write_csv(tmp_path / "variants.csv", VARIANTS.names, rows)
    power = pd.DataFrame({"ticker": "A", "tenor": ["1Y", "all"], "low": [-9, -0.4], "high": 0.2})
    moves = sampled(tmp_path / "variants.csv", power, Config()).moves
    column = [*FINDINGS].index("f_on_maturity")
    assert_allclose(moves["p"][..., column].T, [[1.1, 1.5], [-1.5, 1.5]])
    power["low"] = -6  # Far beyond the refits, a share is still above zero.
    found = sampled(tmp_path / "variants.csv", power, Config())
    assert_allclose(found.share[0] + found.moves["p"][:, 0, -1], expit([-5, 1]))
    assert_allclose(found.variance_share[0] + found.moves["p"][:, 0, -2], expit([-0.5, 0.1]))
    assert list(moves["short_end"][:, 0, column]) == [0, 0.75]
    assert list(moves["tail"][:, 0, column]) == [-0.25, 0]
    assert np.isnan(moves["recovery"]).all()


@pytest.mark.slow
def test_from_raw_files_to_a_verdict_under_the_wrong_p(tmp_path, write_tables):
    """At the paper's p, the flat f of a firm whose p is 0 looks as if it fell."""
    markets = {"FLAT": History(0, 1.0, vol=0.4), "RISES": History(-0.75, 1.5)}
    for seed, (ticker, market) in enumerate(markets.items()):
        tables = market.tables(ticker, seed, days=280, option_days=14)
        # With only two tenors, a day without options needs no fit.
        cds = tables["cds"]
        tables["cds"] = cds[cds.date.isin(tables["options"].date) | cds.tenor.isin(["12M", "60M"])]
        write_tables(tmp_path / "raw" / ticker, tables)
    steps = [*TO_VARIANTS, "estimate_power", "write_direct"]
    results = run_scripts(tmp_path / "raw", tmp_path / "results", steps, ingest=NO_HOLIDAYS)
    power = read_csv(results / "dynamics" / "power.csv").query("tenor == 'all'").set_index("ticker")
    rises = (
        read_csv(results / "direct" / "findings.csv").query("item == 'f_rises'").set_index("ticker")
    )
    for ticker, market in markets.items():
        assert power.p[ticker] == pytest.approx(market.p, abs=0.4)  # from one year
        assert power.low[ticker] < power.p[ticker] < power.high[ticker] < power.low[ticker] + 1
    assert rises.direct_high["FLAT"] < 0
    assert rises.verdict["FLAT"] in ("inconclusive", "not identified")
    assert rises.verdict["RISES"] == "survives"


def test_days_with_an_assumed_shape_weigh_as_in_the_run_and_not_as_in_the_refits():
    moves = {"shape": np.array([[[0.0], [-1]], [[0], [2]]])}
    sample = Sampled(None, None, moves, None, None, shape_assumed=np.array([False, True]))
    assert_allclose(sample.mean_moves(np.arange(2), 0.05)["shape"], [[-0.05], [0.1]])


def test_an_interval_for_p_with_no_lower_end_holds_its_own_estimate():
    power = pd.DataFrame({"ticker": ["A", "B"], "tenor": "all", "low": NAN, "high": [-3.4, NAN]})
    assert_allclose(p_ranges(power.ticker, power, Config()), [[-4, -3.4], [-3, 0]])
