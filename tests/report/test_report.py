"""The exhibits and the report on the thinnest samples."""

import hashlib
import html
import json
import re

import numpy as np
import pandas as pd
import pytest

from jtdvol import Market
from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.io.csvfile import read_csv
from jtdvol.models.market.black import black_price
from jtdvol.report.page.explorer import explorer
from jtdvol.studies.common.flags import FLAGS
from jtdvol.studies.common.study import Study
from jtdvol.studies.paper.outputs import DAYS, REGRESSIONS

DIRECT = ["fit_direct", "collect_direct", "score_direct", "vary_direct", "collect_variants"]
DIRECT += ["estimate_power", "write_direct"]
DYNAMICS = [*DIRECT, "carry_forward", "collect_dynamics", "write_dynamics"]


def prose(results):
    page = (results / "report.html").read_text("utf-8")
    assert not re.findall(r'(?:src|href)="(?!data:|#)', page), "the page must work offline"
    text = re.sub(r"<[^>]*>", " ", re.sub(r"<script.*?</script>", "", page, flags=re.S))
    assert not re.search(r"\b(nan|None|inf|n/a)\b|(?<![\d,.])1 (days|names|ticker-days)\b", text)
    assert len(abstract(results).split()) <= 150
    return " ".join(text.split())


def abstract(results):
    page = (results / "report.html").read_text("utf-8")
    return html.unescape(re.search(r'id="abstract">(.*?)</p>', page, re.S)[1])


def test_one_day_with_no_regression_kept_gives_valid_exhibits(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    results = run_scripts(tables, exhibits=True, r2_threshold=1)
    text, day = prose(results), read_csv(results / "days.csv").iloc[0]
    assert f"median option error {100 * day.vol_rmse:.2f} volatility points" in text
    assert "no regression of log f(t) passes the R² threshold" in text
    table = read_csv(results / "tables" / "table4.csv")
    assert table.log_strike.isna().all()
    assert (table.share_kept == 0).all()
    assert read_csv(results / "tables" / "table3.csv").empty
    inputs = json.loads((results / "manifest.json").read_text())["inputs"]
    raw = results.parent / "raw"
    assert {f["path"]: f["sha256"] for f in inputs} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in raw.iterdir()
    }


def test_cds_alone_goes_through_to_table_1_under_any_name(run_scripts, market_tables, tmp_path):
    raw = tmp_path / "run" / "raw"
    raw.mkdir(parents=True)
    (raw / "SOURCE.txt").write_text("<script>alert($1$)</script>")
    cds = market_tables(tickers=["GM"])["cds"].assign(ticker="AT&T_<B>")
    results = run_scripts(
        {"cds": cds},
        [
            *("vary_choices", "summarise_robustness", "compare_models", "summarise_comparison"),
            *("sample_liquidity", "vary_liquidity", "summarise_liquidity"),
            *DYNAMICS,
        ],
        exhibits=True,
    )
    assert "only Table 1 has numbers" in prose(results)
    assert not re.search("<script>alert|<B>", (results / "report.html").read_text("utf-8"))
    table = read_csv(results / "tables" / "table1.csv")
    assert (table.ticker[0], table.days[0]) == ("AT&T_<B>", 3)
    assert pd.read_parquet(results / "surfaces.parquet").empty


def test_many_names_with_a_piecewise_hazard(run_scripts, market_tables):
    tickers = ["GM", "F", "N03", "N04", "N05"]
    results = run_scripts(
        market_tables([300, 400], tickers), exhibits=True, cds={"curve": "piecewise"}
    )
    assert "has no Weibull parameters" in prose(results)
    assert list(read_csv(results / "tables" / "table3.csv").ticker.unique()) == tickers[1:]
    assert read_csv(results / "days.csv").cds_rmse_bp.max() < 1e-6
    counts = read_csv(results / "tables" / "attrition.csv").query("table == 'Option quotes'")[
        "count"
    ]
    assert counts.iloc[0] == counts.iloc[1:].sum()


def test_many_names_are_described_together_and_kept_apart_in_the_csv(run_scripts, market_tables):
    tickers = ["GM", "F", *(f"N{n:02}" for n in range(3, 8))]
    tables = market_tables([100, 500], tickers)
    results = run_scripts(
        tables,
        DIRECT,
        exhibits=True,
        direct={"short_end": [0.5], "recovery": [], "refit_every": "year"},
    )
    text, page = prose(results), (results / "report.html").read_text("utf-8")
    assert "For all names, by the paper's method" in text.replace("&#39;", "'")
    assert "For GM" not in text
    assert "N05" not in (results / "tables" / "table4.md").read_text("utf-8")
    assert set(read_csv(results / "tables" / "table4.csv").ticker) == set(tickers)
    assert set(read_csv(results / "tables" / "names.csv").ticker) == set(tickers)
    assert set(read_csv(results / "direct" / "findings.csv").ticker) == {"all names", *tickers}
    order = [page.index(f'id="{name}"') for name in ("abstract", "results", "trust", "appendix")]
    assert order == sorted(order)
    days = read_csv(results / "direct" / "days.csv")
    share, low, high = days[["variance_share", "variance_share_low", "variance_share_high"]].mean()
    assert f"Default makes up {share:.0%} ({low:.0%} to {high:.0%})" in abstract(results)
    assert "risk-neutral" in abstract(results)
    grid = pd.read_parquet(results / "direct" / "surfaces.parquet")
    curve = grid[grid.maturity == 1].groupby("strike").default_share.mean()
    shares = read_csv(results / "direct" / "share.csv").set_index("item").loc["p"]
    assert shares.default_share == pytest.approx(np.interp(100, curve.index, curve))
    assert shares.variance_share_most / shares.variance_share_least < 1.25
    assert shares.most / shares.least > 2
    assert "gets no verdict" in abstract(results)
    flags = read_csv(results / "direct" / "days.csv")["flags"].str.split().explode().dropna()
    for flag, days in flags.value_counts().items():
        assert (
            f"{FLAGS[flag]} ({days} day"
            in html.unescape(text).partition("Flagged by the direct")[2]
        )


@pytest.mark.parametrize("scripts", [[], DIRECT], ids=["paper", "direct"])
def test_the_abstract_warns_of_a_cds_curve_beside_a_stock_that_cannot_default(run_scripts, scripts):
    strike, days = (x.ravel() for x in np.meshgrid(np.arange(50, 141, 5.0), [60, 120, 240, 365]))
    date, call = pd.Timestamp("2024-01-17"), strike >= 100
    price = black_price(Market.flat(100, 0.0), strike, days / 365, 0.28, call)
    options = pd.DataFrame({"strike": strike, "bid": 0.98 * price, "ask": 1.02 * price + 0.01})
    tables = {
        "options": options.assign(
            expiry=date + pd.to_timedelta(days, "D"),
            type=np.where(call, "call", "put"),
            exercise="european",
        ),
        "cds": pd.DataFrame({"tenor": ["1Y", "3Y", "5Y"], "spread_bp": 100}),
        "spot": pd.DataFrame({"close": [100.0]}),
    }
    tables = {name: rows.assign(date=date, ticker="X") for name, rows in tables.items()}
    tables["rates"] = pd.DataFrame({"date": [date], "days": 365, "rate": 0.0})
    results = run_scripts(tables, scripts, exhibits=True)
    assert "Warning: the puts contradict the CDS curve on every day" in abstract(results)
    assert "Recovery of 20% to 60% gives" in prose(results)


def test_options_alone_make_a_report(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    results = run_scripts({name: tables[name] for name in ("options", "spot")}, DYNAMICS, True)
    bound = read_csv(results / "dynamics" / "puts.csv").bound[0]
    assert f"allow at most {bound:.1%}" in abstract(results)
    assert "from options alone" in prose(results)


def test_the_days_to_browse_keep_to_their_budget_and_begin_with_the_worst(
    run_scripts, market_tables
):
    results = Results(run_scripts(market_tables(range(0, 750, 20))), 1)
    study = Study.load(results, Config(), DAYS, REGRESSIONS)
    worst = study.days.loc[study.days.vol_rmse.idxmax()]
    whole, cut = (explorer(results, study, False, budget) for budget in (10**7, 30_000))
    assert 48 <= len(whole.days) < len(study.days)
    assert len(json.dumps(cut.days, separators=(",", ":"))) < 30_100
    assert (worst.ticker, worst.date, True) in [
        (d["ticker"], d["date"], d["worst"]) for d in cut.days
    ]
    assert "size limit" in cut.statement
    assert "size limit" not in whole.statement


def test_many_names_with_cds_alone(run_scripts, market_tables):
    cds = market_tables([300], ["GM"])["cds"]
    results = run_scripts(
        {"cds": pd.concat(cds.assign(ticker=f"N{n}") for n in range(130))}, exhibits=True
    )
    assert "all names (130 days)" in prose(results)
    assert len(read_csv(results / "tables" / "names.csv")) == 130
