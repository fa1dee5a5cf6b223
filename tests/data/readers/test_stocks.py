"""Closes, dividends and splits. XYZ stands at 50, and pays 25 cents a quarter."""

import numpy as np
import pytest

from jtdvol.data import store

# One dividend falls within the option's 99 days.
YIELD = -np.log(1 - 0.25 / 50) * 365 / 99
EVENT = "DisExDt,DisSeqNbr,DisOrdinaryFlg,DisType,DisFreqType,DisPaymentType,DisDivAmt,DisFacPr"
DAILY = "PERMNO,Ticker,DlyCalDt,DlyPrc,DlyOrdDivAmt,DlyNonOrdDivAmt,DlyFacPrc"


@pytest.fixture
def xyz(folder):
    folder.write("r.csv", "date,days,rate\n2024-03-14,30,0.05")
    return folder.write("o.csv", "date,symbol,price,spot\n2024-03-14,XYZ240621C00050000,3.4,50")


def dividend_yield(folder):
    day = folder.day()
    assert (day.spot, day.dividend_source, day.option_problem) == (50, "dividends", "")
    return day.dividends.rates[0]


def crsp(folder, rows, without=()):
    """The current daily file, from rows of a date, a price, the day's sums and an event."""
    table = [f"{DAILY},{EVENT}".split(",")]
    for date, daily, event in [*rows, ("2024-03-14", "50,0,0,1", "")]:
        table.append(f"1,XYZ,{date},{daily},{f'{date},{event}' if event else ',' * 7}".split(","))
    kept = [index for index, name in enumerate(table[0]) if not name.startswith(without)]
    return folder.write("c.csv", "\n".join(",".join(row[i] for i in kept) for row in table))


@pytest.mark.parametrize(
    ("sums", "special", "without"),
    [
        ("0.25,3", "N,SD,E", ()),
        ("3.25,0", "Y,SD,U", ()),
        ("3.25,0", "Y,CD,E", ()),
        ("0.25,3", "N,CD,U", ("DlyOrd", "DlyNon")),
        ("0.25,3", "N,SD,E", ("DisOrd", "DisType", "DisFreq")),
        ("0.25,3", "N,SD,E", ("Dis",)),
    ],
)
def test_a_special_dividend_in_crsps_current_format_does_not_repeat(xyz, sums, special, without):
    rows = [("2023-11-09", "50,0.25,0,1", "1,Y,CD,Q,USD,0.25,0")]
    events = ("1,Y,CD,Q,USD,0.25,0", f"2,{special},USD,3,0")
    rows += [("2024-02-08", f"50,{sums},1", event) for event in events]
    assert dividend_yield(crsp(xyz, rows, without)) == pytest.approx(YIELD)
    assert set(xyz.dropped("dividends")) <= {"duplicate, merged"}


@pytest.mark.parametrize("without", [(), ("Dis",), ("DlyFac",), ("DisFac",), ("DisType",)])
@pytest.mark.parametrize("factor", [4, 0.1])
def test_a_split_in_crsps_current_format_divides_the_dividend(xyz, without, factor):
    paid = f"{50 * factor},{factor / 4},0,1", f"1,Y,CD,Q,USD,{factor / 4},0"
    split = "2024-03-01", f"50,0,0,{factor}", f"1,N,FRS,N/A,SS,,{factor - 1}"
    crsp(xyz, [("2023-11-09", *paid), ("2024-02-08", *paid), split], without)
    assert dividend_yield(xyz) == pytest.approx(YIELD)


def test_crsps_table_of_distributions_counts_what_is_not_cash(xyz):
    xyz.write("c.csv", "permno,ticker,dlycaldt,dlyprc\n1,XYZ,2024-03-14,50")
    rows = ["1,2024-02-08,1,Y,CD,Q,USD,0.25,0", "1,2024-03-01,1,N,SP,N/A,OS,7,0.14"]
    assert dividend_yield(
        xyz.write("d.csv", "\n".join([f"permno,{EVENT}", *rows]))
    ) == pytest.approx(YIELD)
    assert xyz.dropped("dividends") == {"neither a cash dividend nor a split": 1}


@pytest.mark.parametrize(
    "table",
    [
        "ticker,ex_date,amount\nXYZ,2023-11-09,0.25\nXYZ,2024-02-08,0.25",
        "Symbol,Ex-Dividend Date,Cash Amount,Frequency\nXYZ,2024-02-08,$0.25,Quarterly",
        "ticker,ex_date,amount,type,frequency\nXYZ,2024-02-08,0.25,,4\nXYZ,2024-03-01,3,special,",
        "ticker,ex_date,amount,frequency,split\nXYZ,2024-02-08,0.5,4,\nXYZ,2024-03-01,,,2",
        "date,ticker,close,adjClose,divCash,splitFactor\n2023-11-09,XYZ,100,40,0.5,1\n"
        "2024-02-08,XYZ,100,40,0.5,1\n2024-03-01,XYZ,50,40,0,2\n2024-03-14,XYZ,50,41,0,1",
    ],
)
def test_a_plain_table_of_dividends(xyz, table):
    assert dividend_yield(xyz.write("d.csv", table)) == pytest.approx(YIELD)


def test_a_split_beside_unadjusted_closes_is_no_return(xyz):
    xyz.write(
        "p.csv", "date,ticker,close,splitFactor\n2024-03-13,XYZ,98,1\n2024-03-14,XYZ,50,2"
    ).days()
    assert store.load_returns(xyz.out, "XYZ")[1] == pytest.approx([np.log(50 / 49)])


def test_a_type_of_dividend_that_is_not_known_is_refused(xyz):
    xyz.write("d.csv", "ticker,ex_date,amount,type\nXYZ,2024-02-08,0.25,spin-off")
    assert "row 2, column type: 'spin-off' is no known kind" in xyz.error()


@pytest.mark.parametrize(
    ("table", "ticker"),
    [
        ("Date,Close,High,Low,Open\n2024-03-14,45,46,44,45", "XYZ"),
        ("Date,Ticker,Open,Close,Return\n2024-03-14,XYZ,45,45,0.01", None),
        ("Date,Close\n2024-03-14,45", "XYZ"),
        ("Date,PX_LAST\n2024-03-14,45", "XYZ US Equity"),
    ],
)
def test_closes_of_unknown_origin_serve_only_where_there_are_no_others(xyz, table, ticker):
    files = {"p.csv": {"ticker": ticker}}
    assert xyz.write("p.csv", table).day(files=files).spot == 50
    assert xyz.noted("o.csv, row 2 is used, and p.csv, row 2 is not")
    xyz.write("o.csv", "date,symbol,price\n2024-03-14,XYZ240621C00050000,3.4")
    assert xyz.day(files=files).spot == 45


@pytest.mark.parametrize(
    ("earlier", "later", "noted"),
    [
        ("2024-03-14,40,38,0", "2024-12-02,41,39,1.25", True),
        ("2024-03-14,40,38,0", "2024-03-15,41,39,0\n2024-12-02,60,58,1.25", False),
        ("2024-03-14,50,48,0", "2024-03-15,41,39,0\n2024-12-02,60,58,1.25", False),
        ("2024-03-14,25,24,0\n2024-06-03,25,24,2", "2024-06-03,5,4,2\n2024-12-02,6,5,5", False),
    ],
    ids=["a gap", "saved after", "saved before", "saved between"],
)
def test_a_split_in_a_later_file_of_yahoos(xyz, earlier, later, noted):
    xyz.write("o.csv", "date,symbol,price\n2024-03-14,XYZ240621C00050000,3.4")
    for name, rows in (("XYZ_1.csv", earlier), ("XYZ_2.csv", later)):
        xyz.write(name, f"Date,Close,Adj Close,Stock Splits\n{rows}")
    assert (xyz.day().spot, xyz.noted("another file lists")) == (50, noted)


@pytest.mark.parametrize(
    "files",
    [
        {"d.csv": "ticker,ex_date,Amount (cents),frequency\nXYZ,2024-02-08,25,4"},
        {
            "d.csv": "datadate,tic,ajexdi,divd,divsp,prccd\n20231109,XYZ,1,.25,,50\n"
            "20240208,XYZ,1,.25,3,50"
        },
        {
            "d.csv": "ticker,ex_date,amount,Dividend Frequency\nXYZ,2024-02-08,0.375,Quarter",
            "s.csv": "symbol,effective_date,split_factor\nXYZ,2024-03-01,3-for-2",
        },
        {
            "c.csv": "PERMNO,date,TICKER,DIVAMT,FACPR,PRC\n1,20231109,XYZ,.25,0,50\n"
            "1,20240208,XYZ,.25,0,50\n1,20240208,XYZ,10,.2,50"
        },
    ],
    ids=["cents", "Compustat", "a table of splits", "a spin-off without its code"],
)
def test_other_tables_of_dividends(xyz, files):
    for name, table in files.items():
        xyz.write(name, table)
    assert dividend_yield(xyz) == pytest.approx(YIELD)


@pytest.mark.parametrize(
    "table",
    [
        "Date,Ticker,Close,Volume\n2024-03-14,XYZ,47.03,1000",
        "Date,Close,Adj Close\n2024-03-14,45.45,44",
        "ticker,date,close,closeadj,closeunadj\nXYZ,2024-03-14,45.45,44,50",
    ],
)
def test_a_close_that_may_be_adjusted_does_not_beat_the_chains(xyz, table):
    assert xyz.write("XYZ.csv", table).day().spot == 50


@pytest.mark.parametrize(
    ("dates", "spot"),
    [
        (("03-18", "03-25", "04-01"), None),
        (("02-01", "03-01", "04-01"), None),
        (("03-27", "03-28", "04-01"), 53),
    ],
)
def test_a_weekly_or_monthly_bar_is_no_close_of_its_first_day(folder, dates, spot):
    folder.write("o.csv", "date,symbol,price\n2024-04-01,XYZ240621C00050000,3.4")
    folder.write("XYZ.csv", "Date,Open,Close\n" + "".join(f"2024-{d},50,53\n" for d in dates))
    assert folder.day().spot == spot
