import datetime as dt

import pytest

from jtdvol.data.canonical import collector

CURVE = {12: 100, 36: 150, 60: 200}
XYZ = {("XYZ", "2019-03-14"): CURVE}


@pytest.mark.parametrize(
    "text",
    [
        "Date,Ticker,1Y,3Y,5Y\n2019-03-14,XYZ,100,150,200",
        "Date,Symbol,1 Yr,3 Yr,5 Yr\n2019-03-14,XYZ,1%,1.5%,2%",
        "date,ticker,CDS_1Y,CDS_3Y,CDS_5Y\n2019-03-14,XYZ,0.01,0.015,0.02",
        "date,ticker,Spread.1y,Spread.3y,Spread.5y\n2019-03-14,XYZ,100,150,200",
        "date,ticker,12M (bp),3Y (bp),5Y (bp)\n2019-03-14,XYZ,100,150,200",
        "date,ticker,name,seniority,cds_recovery,cds_par_spread_1y,cds_par_spread_3y,"
        "cds_par_spread_5y\n2019-03-14,XYZ,Xyz Mining Corp,SNRFOR,40,100,150,200",
        "Date,Ticker,Maturity,CDS Spread\n,,Years,Bps\n"
        "2019-03-14,XYZ,1,100\n2019-03-14,XYZ,3,150\n2019-03-14,XYZ,5,200",
        "Date,XYZ CDS USD SR 1Y D14 Corp,XYZ CDS USD SR 3Y Corp,XYZ CDS USD SR 5Y D03 Corp,"
        "XYZ CDS USD SR 5Y D14 Corp\n2019-03-14,100,150,190,200",
    ],
)
def test_a_table_of_curves_needs_no_config(folder, text):
    assert folder.write("c.csv", text).curves() == XYZ


def test_a_coupon_in_bp_shows_the_unit_of_tight_spreads(folder):
    folder.write("c.csv", "date,ticker,cds_coupon,cds_recovery,spread5y\n2019-03-14,XYZ,100,40,24")
    assert folder.curves() == {("XYZ", "2019-03-14"): {60: 24}}


def test_bloombergs_codes_and_names_in_any_sector_and_with_spaces(folder):
    names = "CXYZ1U1 INDEX,CXYZ1U3 INDEX,CXYZ1U5 Curncy,ABC FIN CDS USD SR 5Y D14 Corp"
    folder.write("c.csv", f"Date,{names}\n2019/3/14,100,150,200,120")
    assert folder.curves(identifiers={"CXYZ": "XYZ"}) == XYZ | {
        ("ABC FIN", "2019-03-14"): {60: 120}
    }


def test_curves_side_by_side_take_the_names_above_them(folder):
    names, units = ["CDS maturity", "Premium", "Recovery", None], ["Years", "Bps", None, None]
    rows = [
        [years, bp, 0.4, None, years, 2 * bp, 0.4] for years, bp in ((1, 100), (3, 150), (5, 200))
    ]
    folder.workbook("s.xlsx", [["XYZ", None, None, None, "ABC"], names * 2, units * 2, *rows])
    assert "has the plain-cds layout but no quote date" in folder.error()
    doubled = {("ABC", "2019-03-14"): {tenor: 2 * bp for tenor, bp in CURVE.items()}}
    assert folder.curves(files={"s.xlsx": {"date": "2019-03-14"}}) == XYZ | doubled


@pytest.mark.parametrize(
    "text",
    [
        "Date,1Y,3Y,5Y\n2019-03-14,2.5,2.4,2.4",
        "Date,5 YR,7 YR,10 YR\n2019-03-14,0.5,0.6,0.7",
        "Date,Ticker,1M,3M,1Y\n2019-03-14,XYZ,35,33,31",
    ],
    ids=["yields or spreads", "real yields", "volatilities"],
)
def test_bare_tenors_that_may_be_something_else_are_asked_about(one_day, text):
    assert "does not say of what" in one_day.write("t.csv", text).error()


CLAUSES = "Date,Ticker,DocClause,Spread6m,Spread1y,Spread2y,Spread3y,Spread5y,Spread7y,Spread10y"


def five_years(folder, **settings):
    return [curve[60] for curve in folder.curves(**settings).values()]


def test_the_clause_follows_the_market_unless_the_config_has_its_own_order(folder):
    rows = [
        f"{date},GM,{clause}{f',{bp}' * 7}"
        for date in ("2009-04-07", "2009-04-08")
        for clause, bp in (("MR", 190), ("XR", 183))
    ]
    folder.write("m.csv", "\n".join([CLAUSES, *rows]))
    assert five_years(folder) == [190, 183]
    assert [day.flags for day in folder.days()] == [(), ("cds_curve_changed",)]
    assert five_years(folder, cds_clauses=["XR", "MR"]) == [183, 183]


def test_a_sparse_curve_gives_way_to_a_full_one_of_another_clause(folder):
    full = [f"2012-06-{day},GM,MR{',190' * 7}" for day in (14, 15)]
    folder.write("m.csv", "\n".join([CLAUSES, "2012-06-14,GM,XR,,,,144,183,197,", *full]))
    assert five_years(folder) == [190, 190]
    assert five_years(folder, cds_clauses=["XR", "MR"]) == [183, 190]


def history(folder, spreads, ticker="GM"):
    dates = (dt.date(2012, 6, 1) + dt.timedelta(day) for day in range(len(spreads)))
    rows = [f"{date},{ticker},5Y,{bp}" for date, bp in zip(dates, spreads, strict=True) if bp]
    return folder.write(f"{ticker}.csv", "\n".join(["date,ticker,tenor,spread_bp", *rows]))


@pytest.mark.parametrize(
    ("spreads", "flagged"),
    [
        ([100, 300, 105, 100], [1]),
        ([100, 30, 31, 105], [1, 2]),
        ([100, 300, 310, 320], []),
        ([100, 180, 100], []),
        ([100, 900, 300], []),
        ([100, *[300] * 6, 100], []),
        ([100, 300, 100, 102, 101, 300, 100], [1, 5]),
    ],
    ids=["up", "down", "stays", "small", "half back", "a long spell", "two in a week"],
)
def test_a_jump_that_returns_is_flagged_across_batches(folder, monkeypatch, spreads, flagged):
    monkeypatch.setattr(collector, "BATCH_DAYS", 1)
    days = history(folder, spreads).days(shards=2)
    assert [day.flags for day in days] == [
        ("cds_spike",) * (i in flagged) for i in range(len(days))
    ]


def test_a_change_of_source_is_flagged_and_a_change_of_name_is_not(folder):
    history(history(history(folder, [100, 0, 100], "A"), [300], "B"), [100], "C")
    folder.write("b.csv", "Date,C CDS USD SR 5Y Corp\n2012-06-04,101")
    history(folder, [100], "D")
    assert [day.flags for day in folder.days()] == [(), (), (), (), ("cds_curve_changed",), ()]


def test_a_stray_cell_among_the_titles_is_no_name(folder):
    rows = ["XYZ,,R=0.9,ABC,", "tenor,spread_bp,,tenor,spread_bp", "5Y,150,,5Y,250"]
    curves = folder.write("c.csv", "\n".join(rows)).curves(files={"*": {"date": "2019-03-14"}})
    assert curves == {("ABC", "2019-03-14"): {60: 250}, ("XYZ", "2019-03-14"): {60: 150}}


def test_datastreams_names(folder):
    names = [f"XYZ CORP {terms} - CDS PREM. MID" for terms in ("SNR XR 1Y $", "SNR MM14 1Y E")]
    folder.write("c.csv", f"Name,{','.join(names)}\nCode,X1$AX(SM),X1EAM(SM)\n2019-03-14,100,90")
    assert folder.curves(identifiers={"XYZ CORP": "XYZ"}) == {("XYZ", "2019-03-14"): {12: 100}}
    assert folder.dropped("cds") == {"EUR is not among cds_currencies": 1}


def test_terms_in_words(folder):
    head = "date,ticker,seniority,ccy,restructuring,tenor,spread\n"
    row = "2019-03-14,XYZ,{},US Dollar,No Restructuring,5Y,{}\n"
    folder.write(
        "c.csv", head + row.format("Sr. Unsecured", 0.015) + row.format("Subordinated", 0.025)
    )
    assert five_years(folder) == [150]
    assert (
        five_years(folder, cds_tiers=["SUBLT2"])
        == five_years(folder, cds_tiers=["subordinated"])
        == [250]
    )
    folder.write("c.csv", head + row.format("Vorrangig", 0.015)).days()
    assert folder.noted("ingest: {cds_tiers: [SNRFOR, VORRANGIG]}")


@pytest.mark.parametrize("tickers", [None, ["CHD"]])
def test_the_stem_of_a_code_does_not_join_a_stock_of_its_spelling(folder, tickers):
    folder.write("b.csv", "Date,CHD1U5 Curncy\n2019-03-14,30")
    folder.write("o.csv", "date,symbol,price\n2019-03-14,CHD190621C00050000,3")

    def joined(**settings):
        return [(d.ticker, len(d.options), len(d.cds)) for d in folder.days(**settings)]

    assert joined(tickers=tickers) == [("CHD", 1, 0), ("CHD CDS", 0, 1)]
    assert folder.noted("identifiers: {CHD CDS: TICKER}")
    assert joined(identifiers={"CHD CDS": "HD"}) == [("CHD", 1, 0), ("HD", 0, 1)]


def test_fields_without_a_security_may_be_a_cdss(folder):
    choices = folder.write("c.csv", "Dates,PX_LAST\n2019-03-14,121.5").choices()
    (cds,) = (settings for meaning, settings in choices.items() if meaning.startswith("a CDS"))
    assert five_years(folder, **cds) == [121.5]
