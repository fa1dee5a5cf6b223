import numpy as np
import pytest

COLUMNS = "date,exdate,cp_flag,strike_price,impl_volatility"
QUOTE = "20051108,20051217,P,22500,0.61"
VSURFD = """
    secid,date,days,delta,impl_volatility,impl_strike,cp_flag
    105175.0,2005-11-08,91.0,-25.0,0.6,21.2345,P
    105175.0,2005-11-08,91.0,25.0,0.45,31.5,C
    105175.0,2005-11-08,730.0,25.0,-99.99,0,C
"""


def test_flags_of_a_contract(folder):
    folder.write(
        "q.csv",
        f"""
        secid,{COLUMNS},ss_flag,am_settlement,contract_size,exercise_style
        105175,{QUOTE},0,0,100,A
        105175,{QUOTE},0,1,-99,E
        105175,{QUOTE}5,1,0,100,A
        105175,{QUOTE}6,E,0,100,A
        105175,{QUOTE}7,0,0,10,A
        """,
    )
    options = folder.day().options
    np.testing.assert_array_equal(options.maturity, [37 / 365, 38 / 365])
    assert (list(options.strike), list(options.american)) == ([22.5, 22.5], [False, True])
    assert folder.dropped("options") == {"non-standard contract": 3}


def test_the_forward_beside_the_options(one_day):
    rows = f"105175,{QUOTE},25.4\n105175,20051108,20060617,P,20000,0.58,24.9\n"
    day = one_day.write("options.csv", f"secid,{COLUMNS},forward_price\n{rows}").day()
    times = day.dividends.times
    assert 25.86 * np.exp((0.04 - day.dividends.rates) * times) == pytest.approx([25.4, 24.9])


def test_a_secid_outranks_a_ticker_and_the_shipped_ones_stay(folder):
    rows = f"105175,GMGMQ,{QUOTE}\n7,OLD,{QUOTE}\n8,NA,{QUOTE}\n"
    days = folder.write("q.csv", f"secid,ticker,{COLUMNS}\n{rows}").days(secids={7: "new"})
    assert [day.ticker for day in days] == ["GM", "NA", "NEW"]


def test_a_bare_secid_takes_its_ticker_from_other_files(folder):
    folder.write("a.csv", f"secid,{COLUMNS}\n7,{QUOTE}\n7,{QUOTE.replace('1108', '1110')}\n")
    assert {day.ticker for day in folder.days()} == {"SECID7"}
    assert folder.noted("ingest: {secids: {7: TICKER}}")
    folder.write("n.csv", "secid,effect_date,ticker\n7,19960102,A\n7,20051109,B\n")
    assert [(day.ticker, day.date.day) for day in folder.days()] == [("A", 8), ("B", 10)]
    folder.write("p.csv", "secid,date,ticker,close,volume\n7,20051108,C,-25.5,100\n")
    assert [(day.ticker, day.spot) for day in folder.days()] == [("C", 25.5), ("C", None)]


def test_two_companies_do_not_mix_under_one_ticker(folder):
    rows = f"7,X,{QUOTE}\n8,X,{QUOTE.replace('22500', '90000')}\n"
    assert (
        "two secids"
        in folder.write("q.csv", f"secid,ticker,{COLUMNS}\n{rows}").day().option_problem
    )


def test_an_extract_without_a_name_asks_for_one(folder):
    folder.write("q.csv", f"{COLUMNS}\n{QUOTE}\n")
    assert folder.error() == (
        "q.csv: has the opprcd layout but no ticker. Put this in the config: "
        "ingest: {files: {q.csv: {ticker: TICKER}}}"
    )


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("secid,date,exdate,cp_flag,impl_volatility,close", "opprcd but lacks strike_price."),
        (
            "secid,date,exdate,cp_flag,strike_price,best_bid",
            "lacks impl_volatility or best_bid and best_offer",
        ),
        ("secid,date,days,delta,impl_volatility", "vsurfd but lacks impl_strike."),
        ("secid,date,ticker,return", "secprd but lacks close."),
        ("secid,ex_date,amount", "distrd but lacks distr_type."),
    ],
)
def test_a_missing_column_is_named(one_day, header, message):
    assert message in one_day.write("q.csv", f"{header}\n1{',1' * header.count(',')}\n").error()


def test_a_surface_serves_where_there_are_no_listed_quotes(one_day):
    assert len(one_day.write("v.csv", VSURFD).day().options) == 3
    assert one_day.dropped("options") == {
        "another kind of option quote is preferred on the day": 2,
        "no volatility or price": 1,
    }
    options = one_day.day(option_sources=["vsurfd", "listed"]).options
    assert (list(options.strike), list(options.call)) == ([21.2345, 31.5], [False, True])
    assert (list(options.maturity), list(options.implied_vol)) == ([91 / 365] * 2, [0.6, 0.45])


def test_native_files_are_known_without_their_names(new_folder):
    files = {
        "v": (
            "secid,date,days,delta,cp_flag,impl_volatility,impl_strike,impl_premium,dispersion",
            "7,20051108,91,-25,P,0.6,21.2,1.1,0.01\n7,20051109,91,-25,P,0.6,21.2,1.1,0.01",
        ),
        "d": (
            "secid,record_date,seq_num,ex_date,amount,adj_factor,declare_date,payment_date,"
            "link_secid,distr_type,frequency,currency,approx_flag,cancel_flag,liquid_flag",
            "7,20051122,1,20051118,0.5,0,20051031,20051210,0,1,3,USD,0,0,0",
        ),
        "f": ("secid,date,expiration,amsettlement,forwardprice", "7,20051109,20060318,0,25.1"),
        "n": (
            "secid,effect_date,cusip,ticker,class,issuer,issue,sic",
            "7,19960102,37044210,C,,A CO,COM,3711",
        ),
        "p": (
            "secid,date,low,high,close,volume,return,cfadj,open,shrout,cfret",
            "7,20051108,25,27,25.86,9,0.01,1,26,5,1\n7,20051109,24,27,25,9,-0.03,1,26,5,1",
        ),
        "z": ("date,days,rate", "20051108,30,4.1"),
    }
    wrds, native = new_folder(), new_folder()
    for name, (header, rows) in files.items():
        wrds.write(name, f"{header}\n{rows}\n")
        native.write(name, rows.replace(",", "\t"))
    assert native.bits() == wrds.bits()
    found = [(day.ticker, day.dividend_source, day.rates.rates[0]) for day in native.days()]
    assert found == [("C", "dividends", 0.041), ("C", "forwards", 0.041)]


def test_a_native_file_is_known_whatever_its_first_row(folder):
    rows = ["105175\t20051108\t91\t-25\t\t\t\t\t"]
    rows += [f"105175\t20051108\t91\t-25\tP\t0.6\t{strike}\t1.1\t0.01" for strike in (21, 22)]
    assert list(folder.write("v.txt", "\n".join(rows)).day().options.strike) == [21, 22]


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("stdopd", "days,forward_price,strike_price,premium,impl_volatility,delta,cp_flag"),
        ("hvold", "days,volatility"),
        ("opvold", "cp_flag,volume,open_interest"),
        ("idxdvd", "rate"),
        ("distrprojd", "exdate,amount"),
        ("borrate", "days,borrowrate"),
    ],
)
@pytest.mark.parametrize("more", ["", ",ticker,issuer,exercise_style"])
def test_the_vendors_other_tables_are_named_and_left_out(one_day, name, columns, more):
    header = f"secid,date,{columns}{more}"
    one_day.write("x.csv", f"{header}\n7,20051108{',1' * (header.count(',') - 1)}\n").days()
    reason = f"OptionMetrics' {name}, a table that the study does not use"
    assert one_day.audit.ignored == [{"path": "x.csv", "reason": reason}]


LABELS = {
    "secid": "Security ID",
    "date": "The Date for this Price Record",
    "exdate": "Expiration Date of the Option",
    "cp_flag": "C=Call, P=Put",
    "strike_price": "Strike Price of the Option Times 1000",
    "impl_volatility": "Implied Volatility of the Option",
    "ss_flag": "Settlement Flag: 0=Standard, 1=Non-std, E=Non-std Exp. Date",
    "close": "Close (or Bid-Ask Average if Negative)",
    "days": "Days to Maturity",
    "rate": "Continuously Compounded Zero-Coupon Interest Rate",
    "ex_date": "Ex-Distribution Date or Ex-Dividen Date",
    "amount": "Cash Distribution Amount in Dollar",
    "declare_date": "Declaration Date for the Distribution",
    "distr_type": "Type of Distribution",
    "currency": "ISO Code of Currency of the Cash Dist.",
    "cancel_flag": "1-Distribution was Canceled.",
    "expiration": "The expiration date of the option",
    "forwardprice": "Forward Price",
}
TABLES = {
    f"secid,{COLUMNS},ss_flag": [f"105175,{QUOTE},0", "105175,20051108,20051217,P,30000,0.5,1"],
    "secid,date,close": ["105175,20051108,25.86"],
    "date,days,rate": ["20051108,30,4.1"],
    "secid,ex_date,amount,declare_date,distr_type,currency,cancel_flag": [
        f"105175,{rest}"
        for rest in (
            "20051118,0.5,20051031,1,USD,0",
            "20051119,0.6,20051031,1,USD,1",
            "20051120,0.7,20051031,1,CAD,0",
        )
    ],
    "secid,date,expiration,forwardprice": ["105175,20051108,20051119,25.4"],
}


@pytest.mark.parametrize("form", ["{label}", "({name}) {label}"])
def test_wrds_labels_mean_what_the_names_do(new_folder, form):
    named, labelled = new_folder(), new_folder()
    for number, (header, rows) in enumerate(TABLES.items()):
        named.write(f"{number}.csv", "\n".join([header, *rows]))
        labels = [form.format(name=name, label=LABELS[name]) for name in header.split(",")]
        labelled.workbook(f"{number}.xlsx", [labels, *(row.split(",") for row in rows)])
    assert labelled.bits() == named.bits()
    assert labelled.audit.tables == named.audit.tables
    assert (len(labelled.day().options), labelled.day().dividend_source) == (1, "dividends")
