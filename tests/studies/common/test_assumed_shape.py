"""Days with fewer CDS tenors than `cds.min_tenors`."""

import html

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from jtdvol import CdsLegs, InputError, fit_day
from jtdvol.config import Config
from jtdvol.config.file import parse_config
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import read_csv
from jtdvol.share.package import share
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import histories
from jtdvol.studies.direct.verdicts import FINDINGS
from jtdvol.studies.paper.outputs import DAYS

DIRECT = (
    *("fit_direct", "collect_direct", "score_direct", "vary_direct", "collect_variants"),
    *("estimate_power", "write_direct", "carry_forward", "collect_dynamics", "write_dynamics"),
)


def five_years_only(tables, but=()):
    """`but` lists the places, among the dates, of the days that keep their whole curve."""
    cds = tables["cds"]
    whole = cds.date.isin(cds.date.drop_duplicates().iloc[list(but)])
    return tables | {"cds": cds[whole | (cds.tenor == "5Y")]}


def curves(days, ticker="XYZ"):
    """From dates with their spreads, in basis points, by tenor."""
    rows = [(date, ticker, *quote) for date, quotes in days.items() for quote in quotes.items()]
    return pd.DataFrame(rows, columns=["date", "ticker", "tenor", "spread_bp"])


WHOLE = {"1Y": 120, "3Y": 170, "5Y": 200}


def test_the_shape_comes_from_the_config_else_a_recent_earlier_curve_else_the_table(run_scripts):
    own = {
        "2016-01-04": {"5Y": 200},
        "2016-01-05": WHOLE,
        "2016-01-06": {"5Y": 220},
        "2016-01-07": {"1Y": 30, "3Y": 120, "5Y": 200},
        "2016-06-01": {"5Y": 200},
        "2016-08-01": {"5Y": 200},
    }
    cds = pd.concat([curves(own), curves({"2016-08-02": {"5Y": 200}}, "ZZZ")])
    days = read_csv(run_scripts({"cds": cds}, shards=3) / "days.csv")
    sources = ["table", "", "earlier curve", "", "earlier curve", "table", "table"]
    assert list(days.cds_shape_source) == sources
    assert list(days.cds_shape_date) == ["", "", "2016-01-05", "", "2016-01-07", "", ""]
    assert list(days["flags"].str.contains("cds_shape_assumed")) == list(map(bool, sources))
    assert_allclose(days.cds_shape[[2, 4]], [0.6, 0.15], rtol=0.1)
    assert days.cds_shape[[0, 5, 6]].between(0.13, 0.18).all()
    # An older curve says less.
    assert (
        days.cds_shape_high[4] / days.cds_shape[4]
        > 1.3 * days.cds_shape_high[2] / days.cds_shape[2]
    )
    stated = read_csv(run_scripts(shards=3, cds={"shape": {"xyz": 0.45}}) / "days.csv")
    assert list(stated.cds_shape_source) == [*("config" * bool(s) for s in sources[:-1]), "table"]
    assert_allclose(stated.cds_shape[stated.cds_shape_source == "config"], 0.45, rtol=1e-5)


def test_a_bad_or_misdirected_shape_is_refused(run_scripts, capsys):
    with pytest.raises(InputError, match=r"cds\.shape"):
        parse_config({"cds": {"shape": 30}})
    with pytest.raises(SystemExit):
        run_scripts({"cds": curves({"2016-01-05": WHOLE})}, cds={"shape": {"XYY": 0.3}})
    assert "cds.shape names XYY" in capsys.readouterr().err


def test_a_setting_skips_short_curves(run_scripts):
    cds = curves({"2016-01-05": WHOLE, "2016-01-06": {"5Y": 220}})
    days = read_csv(run_scripts({"cds": cds}, cds={"short_curves": "skip"}) / "days.csv")
    assert days.reason[1] == "fewer than 3 usable CDS tenors"
    assert np.isnan(days.c[1])


@pytest.mark.parametrize("method", ["paper", "direct"])
def test_both_methods_reprice_the_quote_with_the_earlier_days_shape(
    method, market_tables, write_tables, tmp_path
):
    tables = five_years_only(market_tables([300, 301], ["GM"]), but=[0])
    cds, date = tables["cds"], tables["cds"].date.max()
    model = fit_day(write_tables(tmp_path, tables), "GM", date, method=method)
    assert "cds_shape_assumed" in model.notes
    legs = CdsLegs.standard(date.date(), [12, 60], model.market.rates)
    one, five = 1e4 * legs.par_spreads(model.survival, 0.4)
    assert five == pytest.approx(cds.spread_bp.iloc[-1], rel=2e-4)
    earlier = cds.iloc[:-1].set_index("tenor").spread_bp
    assert one / five == pytest.approx(earlier["1Y"] / earlier["5Y"], rel=0.01)


def test_the_band_holds_the_whole_curves_share_only_by_allowing_for_the_shape(
    market_tables, write_tables, tmp_path
):
    tables = market_tables([300], ["GM"])
    date, spreads = tables["cds"].date.max(), tables["cds"].set_index("tenor").spread_bp
    wrong = {"cds": {"shape": spreads["1Y"] / spreads["5Y"] / 1.7}}
    whole, short = (
        fit_day(write_tables(tmp_path / name, own), "GM", date, method="direct", config=wrong)
        for name, own in (("whole", tables), ("short", five_years_only(tables)))
    )
    truth = whole.surface(whole.market.spot, 1.0).default_share
    band = short.bands(short.market.spot, 1.0).default_share
    assert band.low < band.value < 0.85 * truth
    assert truth < band.high


@pytest.mark.parametrize("offered", [True, False])
def test_a_puts_ask_rules_out_the_flatter_shapes_but_a_last_trade_does_not(
    offered, run_scripts, market_tables
):
    tables = five_years_only(market_tables([300], ["GM"]))
    free = read_csv(
        run_scripts({n: tables[n] for n in ("cds", "rates")}, name="free") / "days.csv"
    ).iloc[0]
    date, spot = tables["cds"].date.iloc[0], tables["spot"].close.iloc[0]
    # What default alone makes this put worth at the table's shape, by the credit triangle.
    hazard = free.cds_shape * tables["cds"].spread_bp.iloc[0] / 1e4 / 0.6
    worth = 0.2 * spot * (1 - np.exp(-hazard))
    put = {"date": date, "ticker": "GM", "expiry": date + pd.Timedelta(days=365), "type": "put"}
    put |= {"strike": 0.2 * spot} | (
        {"bid": 0.8 * worth, "ask": worth} if offered else {"price": worth}
    )
    tables["options"] = pd.DataFrame([put])
    day = read_csv(run_scripts(tables, quotes={"min_price": 0}) / "days.csv").iloc[0]
    if offered:
        assert day.cds_shape < day.cds_shape_high == pytest.approx(free.cds_shape, rel=0.1)
    else:
        assert day.cds_shape_high == free.cds_shape_high > 1.5 * free.cds_shape


def test_nothing_assumed_passes_for_data(run_scripts, market_tables, tmp_path):
    gm, ford = (market_tables([300, 301, 302], [ticker]) for ticker in ("GM", "F"))
    gm, ford = five_years_only(gm, but=[0]), five_years_only(ford)
    tables = gm | {name: pd.concat([gm[name], ford[name]]) for name in ("options", "cds", "spot")}
    robustness = dict.fromkeys(Config().robustness.model_dump(), ())
    then = *DIRECT, "vary_choices", "summarise_robustness"
    results = run_scripts(tables, then, exhibits=True, robustness=robustness)
    for folder in (results, results / "direct"):
        assert (read_csv(folder / "days.csv").status == "ok").all()

    for name in ("tables/table1", "tables/table5", "direct/table5", "robustness/elasticities"):
        rows = read_csv(results / f"{name}.csv").groupby("ticker").first()
        assert dict(rows.cds_shape_assumed) == {"GM": False, "F": True}
        assert rows.days["GM"] <= 1 < rows.days["F"]
        assert "For F, no day has a whole CDS curve" in (results / f"{name}.md").read_text("utf-8")
    gm_table, ford_table = ((results / f"tables/table{n}.md").read_text("utf-8") for n in (2, 3))
    assert "leaves out 2 days" in gm_table
    assert "shape assumed)" in ford_table
    assert "shape assumed)" not in gm_table

    findings = read_csv(results / "direct" / "findings.csv").set_index(["ticker", "item"])
    for item, finding in FINDINGS.items():
        of_gm, of_ford = findings.loc["GM", item], findings.loc["F", item]
        in_maturity = finding.term != "log_strike"
        assert ("shape" in of_ford.depends_on) == in_maturity
        assert of_ford.verdict == "no verdict" or not in_maturity
        assert of_ford.shape_least < of_ford.shape_most
        assert (of_gm.days, of_gm.shape_least < of_gm.shape_most) == (
            (1, False) if in_maturity else (3, True)
        )

    seen = dict(histories(Results(results, 1), DAYS, Config().cds, 0.3))["F"].log_spreads
    assert [*np.array([*TENORS])[np.isfinite(seen).any(0)]] == ["5Y"]
    hedges, puts = (read_csv(results / "dynamics" / f"{n}.csv") for n in ("elasticities", "puts"))
    assert set(hedges.tenor[hedges.ticker == "F"]) == {"5Y"}
    assert list(puts.cds.notna()) == [False] * 3 + [True, False, False]
    refits = read_csv(results / "direct" / "variants.csv").query("ticker == 'F' and choice == 'p'")
    assert refits.elasticity_1Y.isna().all()
    assert refits.elasticity_5Y.notna().all()

    page = html.unescape((results / "report.html").read_text("utf-8"))
    assert "On 5 of 6 ticker-days too few CDS tenors are quoted" in page
    assert "Other likely shapes give" in page
    share(results, package := tmp_path / "package")
    assert not {"c", "a", "cds_shape"} & {*read_csv(package / "days.csv")}
    assert not list(package.glob("tables/table1.*"))
