import numpy as np
import pandas as pd
import pytest
import yaml

from jtdvol.config import Config
from jtdvol.data.synthetic.away import as_quoted, credit_path
from jtdvol.io.csvfile import write_csv
from jtdvol.report.page.abstract import _hazard_power_sentence
from jtdvol.report.table import span
from jtdvol.studies.common.history import ANY_SPLIT, History, price_path
from jtdvol.studies.direct.assumptions import p_ranges
from jtdvol.studies.direct.collect_variants import ELASTICITIES
from jtdvol.studies.direct.hazard_power import REFIT_COLUMNS, estimate_hazard_power, read_refits
from jtdvol.studies.direct.hazard_power_exhibits import (
    config_advice,
    config_line,
    estimate_table,
    period_table,
)
from jtdvol.studies.direct.lagged_elasticities import Changes
from jtdvol.studies.direct.market_moves import IndexMoves, OtherFirms
from jtdvol.studies.direct.matching import Match, pooled
from jtdvol.studies.direct.outputs import VARIANTS

# The made-up model's elasticity at each tenor is p times this.
DAMPING = np.array([1, 0.97, 0.9, 0.8, 0.7, 0.65, 0.6, 0.5])


def history(seed, p=-2.0, days=756, vol=0.02, every=1, split=1.0, damping=DAMPING, lag=0.6):
    random = np.random.default_rng(seed)
    price = np.cumsum(vol * random.standard_normal(days))
    true = np.exp(p * np.outer(price, damping)) * credit_path(days, 0.01, random)[:, None]
    dates = np.busday_offset("2005-01-03", np.arange(days)).astype(int)[::every]
    close = (np.exp(price) / np.where(np.arange(days) > days / 2, split, 1))[::every]
    path = price_path(dates, close, dates[1:], np.diff(np.log(close)), ANY_SPLIT)
    spreads, none = np.log(as_quoted(true, lag, 0.01, random))[::every], np.zeros(len(dates), bool)
    return History(dates, close, path, spreads, none.astype(int), none, none)


@pytest.fixture
def estimates(tmp_path):
    def run(histories, fitted=True, scales=(1, 3), by_period=False, **options):
        names = [f"N{n:03}" for n in range(len(histories))]
        tried = [("as fitted", -1.5), *(("p", p) for p in (0, -1, -2, -3, -4))]
        rows = [
            {"ticker": name, "date": date, "choice": choice, "value": p, "status": "ok"}
            | dict(zip(ELASTICITIES, (wild * p * DAMPING).tolist(), strict=True))
            | {"sound": wild < 2}
            for name in names * fitted
            for date, wild in zip(("2005-01-03", "2005-02-01"), scales, strict=True)
            for choice, p in tried
        ]
        write_csv(tmp_path / "variants.csv", VARIANTS.names, rows)
        firms, refits = zip(names, histories, strict=True), read_refits(tmp_path / "variants.csv")
        both = estimate_hazard_power(firms, refits, 0.95, **options)
        found = both.by_period if by_period else both.whole_sample
        return found.set_index("tenor", drop=False)

    return run


@pytest.mark.parametrize("every", [1, 5])
def test_lagging_daily_or_weekly_quotes_give_p_and_honest_tests(estimates, every):
    found = estimates([history(seed, every=every) for seed in range(50)])
    names, together = found.loc["all"].iloc[:-1], found.loc["all"].iloc[-1]
    assert (names.p + 2).abs().lt(0.25).mean() > 0.9
    assert (names.low.lt(-2) & names.high.gt(-2)).mean() >= 0.88
    assert names.p_value_paper.lt(0.05).mean() > 0.9 > 0.15 > names.p_value_tenors.lt(0.05).mean()
    assert together.ticker == "all names"
    assert -2.15 < together.low < -2 < together.high < -1.85
    assert found.loc["10Y"].p.mean() == pytest.approx(-2, abs=0.1)


def test_the_window_grows_for_quotes_that_lag_by_weeks(estimates):
    slow, quick = (
        estimates([history(seed, lag=lag) for seed in range(10)]).loc["all"] for lag in (0.88, 0.6)
    )
    assert (slow.lags.median(), quick.lags.median()) == (40, 10)
    assert slow.p.iloc[-1] == pytest.approx(-2, abs=0.15)


def test_fitted_days_that_disagree_widen_the_interval(estimates):
    alike, apart = (estimates([history(0)], scales=own).loc["all"] for own in ((1, 1), (0.8, 1.2)))
    assert apart.p == pytest.approx(alike.p, abs=0.05)
    assert apart.high - apart.low > 3 * (alike.high - alike.low)


def test_tenors_that_need_different_values_of_p_are_told_apart(estimates):
    found = estimates([history(0, damping=np.ones(8))])
    assert found.p_value_tenors["all"] < 0.01


@pytest.mark.parametrize("split", [1.25, 2])
def test_a_split_in_the_closes_is_left_out(estimates, split):
    found, plain = (estimates([history(0, split=ratio)]).loc["1Y"] for ratio in (split, 1))
    assert (found.changes_dropped, plain.changes_dropped) == (11, 0)
    assert found.p == pytest.approx(plain.p, abs=0.04)


@pytest.mark.parametrize(
    ("changes", "fitted", "reason"),
    [
        ({"days": 1}, True, "fewer than 60"),
        ({"days": 60}, True, "fewer than 60"),
        ({"vol": 1e-3}, True, "hardly moves"),
        ({}, False, "no day has a direct fit"),
    ],
)
def test_without_the_means_there_is_a_reason_and_no_estimate(estimates, changes, fitted, reason):
    found = estimates([history(0, **changes)], fitted)
    assert reason in found.reason["all"]
    assert found.p.isna().all()
    assert config_line(found) == ""


def test_a_spread_that_never_changes_is_no_evidence_that_p_is_zero(estimates):
    flat = history(0)
    found = estimates([flat._replace(log_spreads=0 * flat.log_spreads)])
    assert found.reason["all"] == "the spread hardly ever changes"


def test_the_printed_line_is_a_config():
    tickers, p = ["ON", "0700", "A: B", "all names"], [-0.754, 0.1, np.nan, -1.2]
    line = config_line(pd.DataFrame({"ticker": tickers, "tenor": "all", "p": p}))
    config = Config.model_validate(yaml.safe_load(line))
    assert [config.power(ticker) for ticker in tickers[:3]] == [-0.75, 0, -1.2]


def from_steps(returns, changes, seed=0, noise=0.01):
    """A history with these daily returns, and these changes in the log of the hazard."""
    price, level = np.cumsum(returns), np.cumsum(changes)
    dates = np.busday_offset("2005-01-03", np.arange(len(price))).astype(int)
    true = np.exp(np.outer(level, DAMPING))
    spreads = np.log(as_quoted(true, 0.5, noise, np.random.default_rng(seed)))
    path, none = (
        price_path(dates, np.exp(price), dates[1:], returns[1:]),
        np.zeros(len(dates), bool),
    )
    return History(dates, np.exp(price), path, spreads, none.astype(int), none, none)


def changing(seed):
    returns, shocks = np.random.default_rng(seed).normal(0, [[0.02], [0.01]], (2, 756))
    return from_steps(returns, np.repeat([-0.5, -2.5], 378) * returns + shocks, seed)


def test_a_change_in_p_is_found_and_the_verdicts_get_the_whole_range(estimates):
    periods = estimates([changing(0)], by_period=True).loc["all"]
    assert list(periods.p) == pytest.approx([-0.5, -2.5], abs=0.3)
    assert (periods.start.iloc[0], periods.end.iloc[1]) == ("2005-01-03", "2007-11-26")
    found = estimates([changing(0), history(0)])
    assert list(found.loc["all"].one_p_rejected) == ["through time", "", "through time"]
    whole, interval = p_ranges(pd.Series(["N000", "N001"]), found, Config())
    assert whole[0] <= periods.low.min() < periods.high.max() <= whole[1]
    assert list(interval) == list(found.loc["all"].iloc[1][["low", "high"]])
    assert config_line(found) == ""
    assert "rejected through time for N000. So no value is offered" in config_advice(found)
    shares = pd.DataFrame(
        {"item": ["p"], "variance_share_least": 0.02, "variance_share_most": 0.03}
    )
    abstract = _hazard_power_sentence({"dynamics/power": found, "direct/share": shares}.get)
    assert abstract.startswith("A single p is rejected through time for N000.")
    assert f"anywhere from {span(*whole)}" in abstract


def test_tenors_that_disagree_give_the_whole_range_and_are_no_change_through_time(estimates):
    firm = history(0, damping=np.ones(8))
    firm.log_spreads[:378, 5:] = np.nan  # The long tenors are quoted only in the second half.
    found = estimates([firm])
    assert found.one_p_rejected["all"] == "across tenors"
    assert found.range_low["all"] <= found.low["10Y"] < found.low["all"] - 1
    assert config_line(found) == ""


@pytest.mark.parametrize(("changed", "offered"), [(1, True), (3, False)])
def test_among_many_firms_a_rejection_by_chance_costs_only_that_firms_value(
    estimates, changed, offered
):
    found = estimates([changing(n) if n < changed else history(n - 1) for n in range(6)])
    line = config_line(found)
    assert ("N005" in line, "N000" in line) == (offered, False)
    assert f"through time for {changed} of 6 names" in config_advice(found)
    assert ("no more than chance" in config_advice(found)) == offered


def test_elasticities_by_period_need_no_options(estimates):
    firm = history(0, days=2268, every=5)
    periods = estimates([firm], fitted=False, by_period=True).loc["1Y"]
    assert list(periods.observed) == pytest.approx([-2 * DAMPING[1]] * 3, abs=0.25)
    assert periods.p.isna().all()
    tests = estimates([firm, changing(0)], fitted=False).loc["1Y"].p_value_observed_periods
    assert tests.iloc[0] > 0.05 > 0.001 > tests.iloc[1]


@pytest.mark.parametrize("names", [1, 5])
def test_the_tables_show_the_observed_elasticities_without_options(names):
    firms = [(f"N{n}", history(n, every=5)) for n in range(names)]
    found = estimate_hazard_power(firms, pd.DataFrame(columns=REFIT_COLUMNS), 0.95)
    (whole,), (periods,) = (
        estimate_table(found.whole_sample, 0.95, "").panels,
        period_table(found, 0.95, "").panels,
    )
    shortest = [whole.rows[0][1], periods.rows[0][1], periods.rows[1][1]]
    assert [float(cell.replace("−", "-")) for cell in shortest] == pytest.approx([-2] * 3, abs=0.4)


def test_shocks_to_the_whole_market_bias_p_unless_they_are_controlled_for(estimates):
    random = np.random.default_rng(0)
    market, credit = random.normal(0, 0.012, (2, 756))
    stocks, shocks = market + random.normal(0, 0.016, (10, 756)), random.normal(0, 0.01, (10, 756))
    firms = [
        from_steps(stocks[n], -1.5 * stocks[n] - 1.5 * market + credit + shocks[n], n)
        for n in range(10)
    ]
    for firm in firms:
        firm.log_spreads[:, 2:] = np.nan
    index = IndexMoves("SPX", firms[0].days[1:], market[1:])
    by_firms, by_index = estimates(firms).loc["all"], estimates(firms[:2], index=index).loc["all"]
    for found, label in ((by_firms, "other firms"), (by_index, "SPX")):
        together = found.iloc[-1]
        assert together.high < -1.5
        assert together.low_controlled < -1.5 < together.high_controlled
        assert together.market == label
        assert (found.range_high >= found.high_controlled).iloc[:-1].all()
    assert "needs 3 other firms" in estimates(firms[:1]).reason_controlled["all"]


def test_the_market_leaves_out_the_firm_itself_and_spans_its_steps():
    weekly, *daily = history(0, every=5), history(1), history(2), history(3, split=2)
    moves = OtherFirms([weekly, *daily]).over_steps(weekly)
    expected = np.diff(np.mean([firm.path.log_price[::5] for firm in daily], axis=0))
    known = np.isfinite(moves[:, 0])
    assert np.flatnonzero(~known).tolist() == [75]  # The split leaves only two other firms.
    assert moves[known, 0] == pytest.approx(expected[known])
    seen = Changes.of(weekly)
    assert (seen.controlled(moves).dropped - seen.observed.dropped).tolist() == [5] * 8


def test_a_fixed_premium_for_liquidity_hides_p_until_it_is_allowed_for(estimates):
    firm = history(0, p=-1.5, vol=0.01)
    spreads = np.exp(firm.log_spreads)
    firm = firm._replace(log_spreads=np.log(0.6 * spreads + 0.4 * spreads.mean(0)))
    ignored, allowed = (estimates([firm], liquidity_share=share) for share in (0, 0.4))
    assert ignored.low["all"] > -1.2
    assert allowed.low["all"] < -1.5 < allowed.high["all"]
    assert allowed.p["all"] == pytest.approx(ignored.p["all"] / 0.6, rel=0.02)
    assert allowed.observed["5Y"] == ignored.observed["5Y"]


def test_exact_spreads_leave_the_models_error_in_the_interval(estimates):
    returns = np.random.default_rng(0).normal(0, 0.02, 756)
    found = estimates([from_steps(returns, -2 * returns, noise=0)]).loc["10Y"]
    assert found.std_error < 0.001
    # The model's error at ten years is 11%, and the critical value is a little over 2.
    assert (found.low, found.high) == pytest.approx((-2 / 0.776, -2 / 1.224), abs=0.02)


def test_pooling_gains_nothing_from_firms_whose_shocks_are_the_same():
    days, shocks = np.arange(756), np.random.default_rng(0).normal(0, 0.005, (9, 756))

    def width(influences, model_error=0.0):
        row = pooled([(days, Match(-2.0, part, model_error)) for part in influences], 0.95)
        return row["high"] - row["low"]

    assert width([shocks[0]] * 9) == pytest.approx(width(shocks[:1]))
    assert width(shocks) < 0.5 * width(shocks[:1])
    assert width(shocks, model_error=0.2) > 4 * 0.2


@pytest.mark.parametrize("kind", ["gap", "switch"])
def test_a_change_across_a_gap_or_a_switch_of_contract_is_dropped(kind):
    firm = history(0)
    if kind == "gap":
        firm.log_spreads[380:400] = np.nan
    else:
        firm.switches[400:] = 1
    before = Changes.of(firm).observed
    firm.log_spreads[400:] += 3
    after = Changes.of(firm).observed
    assert after.dropped.tolist() == [1] * 8
    assert after.elasticity == pytest.approx(before.elasticity)
