"""The exhibits and the report on the thinnest samples."""

import hashlib
import json
import re

import pandas as pd

from jtdvol.csvfile import read_csv


def prose(results):
    page = (results / "report.html").read_text("utf-8")
    assert not re.findall(r'(?:src|href)="(?!data:|#)', page), "the page must work offline"
    text = re.sub(r"<[^>]*>", " ", page)
    assert not re.search(r"\b(nan|None|inf)\b", text)
    return " ".join(text.split())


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
        ["vary_choices", "summarise_robustness", "compare_models", "summarise_comparison"],
        exhibits=True,
    )
    assert "only Table 1 has numbers" in prose(results)
    assert not re.search("<script|<B>", (results / "report.html").read_text("utf-8"))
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
