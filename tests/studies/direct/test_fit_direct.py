"""The target `direct`, from files to its outputs."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from jtdvol import CarrMadanDirect, fit_day
from jtdvol.config import Config
from jtdvol.io.csvfile import read_csv
from jtdvol.models.direct.stock import Stock
from jtdvol.notebook import open_day
from jtdvol.studies.common.credit_curve import cds_quotes
from jtdvol.studies.common.market import day_market
from jtdvol.studies.direct import fit_direct

STEPS = ["fit_direct", "collect_direct"]
QUICK = {"direct": {"short_end": []}}


def test_the_files_agree_with_each_other_and_account_for_every_quote(run_scripts, market_tables):
    tables = market_tables([300, 320], ["GM"])
    results = run_scripts(tables, STEPS)
    days = read_csv(results / "direct" / "days.csv").set_index("date")
    quotes = pd.read_parquet(results / "direct" / "quotes.parquet").astype({"date": str})
    assert (days.status == "ok").all()
    assert (days.quotes == days.quotes_used + days.filter(regex="^dropped_").sum(axis=1)).all()
    assert (days[["reprice_call_error", "reprice_survival_error"]] < 1e-4).all(axis=None)
    assert (quotes.used == quotes.dropped_by.isna()).all()
    assert (quotes.groupby("date").size() == days.quotes).all()
    assert sorted(quotes.bid) == sorted(tables["options"].bid)
    inside = quotes.model_price.between(quotes.bid, quotes.ask)
    assert_allclose(inside[quotes.used].groupby(quotes.date).mean(), days.inside_spread)
    assert inside[quotes.dropped_by == "in_the_money"].mean() > 0.9

    ours, papers = (pd.read_parquet(p / "surfaces.parquet") for p in (results / "direct", results))
    pd.testing.assert_frame_equal(ours.iloc[:, :4], papers.iloc[:, :4])
    assert list(ours.columns[: papers.shape[1]]) == list(papers.columns)
    for name in ("local_vol", "hazard_scale", "default_share"):
        assert ours[name].between(ours[f"{name}_low"], ours[f"{name}_high"], "neither").all()
    assert (ours.local_vol / papers.local_vol - 1).abs().median() < 0.05
    ours, papers = (read_csv(p / "regressions.csv") for p in (results / "direct", results))
    pd.testing.assert_frame_equal(ours.iloc[:, :3], papers.iloc[:, :3])

    model = fit_day(results.with_name("raw"), "GM", days.index[0], method="direct")
    calls = quotes[(quotes.date == days.index[0]) & quotes.call]
    assert_allclose(model.call(calls.strike, calls.maturity), calls.model_price)
    own = pd.read_parquet(results / "direct" / "surfaces.parquet")[:90]
    bands = model.bands(own.strike * model.market.spot / 100, own.maturity)
    assert_allclose(bands.default_share.high, own.default_share_high)


def test_forwards_say_where_they_come_from(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    true_yield = tables["spot"].dividend_yield.iloc[0]
    tables["spot"]["dividend_yield"] = 0.0
    last = read_csv(run_scripts(tables, STEPS, **QUICK) / "direct" / "forwards.csv").iloc[-1]
    assert (last.source, last.dividend_yield) == ("parity", 0)
    assert abs(last.implied_carry - true_yield) < 0.003
    tables["options"] = tables["options"].drop(columns=["bid", "ask"])
    folder = run_scripts(tables, STEPS, **QUICK) / "direct"
    assert set(read_csv(folder / "forwards.csv").source) == {"dividends"}
    day = read_csv(folder / "days.csv").iloc[0]
    assert day.status == "ok"
    assert np.isnan(day.inside_spread)


def test_bad_days_get_a_reason_or_a_flag(run_scripts, market_tables):
    tables = market_tables([100, 300, 320, 340], ["GM"])
    dates, cds = list(tables["spot"].date), tables["cds"]
    cds.loc[cds.date == dates[1], "spread_bp"] *= 1.8
    cds.loc[(cds.date == dates[2]) & (cds.tenor == "3Y"), "spread_bp"] /= 2
    tables |= {"cds": cds[cds.date != dates[0]], "spot": tables["spot"][:3]}
    days = read_csv(run_scripts(tables, STEPS, **QUICK) / "direct" / "days.csv")
    assert list(days.reason) == ["no CDS quotes", "", "", "no stock price"]
    assert "cds_contradicts_puts" in days["flags"][1]
    assert "cds_not_repriced" in days["flags"][2]
    assert days.cds_miss_bp[2] > 10 > 0.1 > days.cds_miss_bp[3]


def test_it_is_cached_by_day_and_gives_the_same_bytes_on_any_shards(
    run_scripts, market_tables, computed_days
):
    def files(results):
        return {path.name: path.read_bytes() for path in (results / "direct").iterdir()}

    run_scripts(market_tables([300]), STEPS, **QUICK)
    warm = run_scripts(market_tables([300, 320]), STEPS, shards=3, **QUICK)
    assert computed_days(warm)["fit_direct"] == 2
    assert files(warm) == files(run_scripts(market_tables([300, 320]), STEPS, name="cold", **QUICK))


def test_other_short_ends_move_the_slope_of_f_and_hardly_the_fit(run_scripts, market_tables):
    folder = (
        run_scripts(market_tables([100], ["F"]), [*STEPS, "vary_direct", "collect_variants"])
        / "direct"
    )
    own = read_csv(folder / "regressions.csv").query("specification == 'log_hazard'").iloc[0]
    low, high = (
        read_csv(folder / "short_end.csv").query("specification == 'log_hazard'").itertuples()
    )
    assert low.log_maturity - 0.2 > own.log_maturity > high.log_maturity + 0.2
    assert min(low.inside_spread, high.inside_spread) > 0.9


def test_the_studys_limits_on_quotes_bind_the_direct_fit_only_once_they_are_changed():
    def reach(**config):
        config = Config.model_validate(config)
        limits = config.direct.limits(config.quotes)
        return limits.days, limits.moneyness

    assert reach() == ((1, 1100), (0.05, 5))
    assert reach(quotes={"days": [30, 400]}) == ((30, 400), (0.05, 5))
    assert reach(quotes={"days": [30, 400]}, direct={"days": [7, 90]})[0] == (7, 90)


def test_the_separate_solver_notices_a_wrong_f(run_scripts, market_tables, monkeypatch):
    true_f = Stock.hazard_scale
    monkeypatch.setattr(Stock, "hazard_scale", lambda self, t: 1.02 * true_f(self, t))
    day = read_csv(
        run_scripts(market_tables([300], ["GM"]), STEPS, **QUICK) / "direct/days.csv"
    ).iloc[0]
    assert (day.status, day["flags"], day.reprice_refinements) == ("ok", "reprice_failed", 2)


def test_the_library_and_the_study_select_the_same_quotes(market_tables, write_tables, tmp_path):
    tables = market_tables([300], ["GM"])
    options = tables["options"].drop(columns="implied_vol")
    # Too wide a spread, and a last price that is too small.
    wide, tiny = options[(options.type == "put") & (options.bid > 0.3)].index[:2]
    options.loc[wide, ["bid", "ask"]] = 0.01, 3.0
    options.loc[tiny, ["bid", "ask", "price"]] = np.nan, np.nan, 0.01
    raw = write_tables(tmp_path, tables | {"options": options})
    day, config = open_day(raw, "GM", options.date[0])
    by_study = fit_direct.alone(day, config).fit
    cds = cds_quotes(day.cds, day.date, day.rates, config.cds)
    by_library = CarrMadanDirect.from_chain(day_market(day), by_study.quotes.chain, cds)
    assert by_study.counts["dropped_spread"] > 0
    assert by_study.counts["dropped_price"] > 0
    assert by_library.parameters == by_study.model.parameters
    assert "quotes left out (price too small): 1" in by_library.notes
