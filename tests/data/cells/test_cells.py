import datetime as dt
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from jtdvol.data.cells import dates, numbers
from jtdvol.data.cells.column import BadCell, clean
from jtdvol.data.sources import text


def curves(folder, *days):
    rows = "".join(f"{day},GM,5Y,400\n" for day in days)
    return folder.write("c.csv", "date,ticker,tenor,spread_bp\n" + rows)


@pytest.mark.parametrize(
    "spelling",
    [
        *("2005-11-08", "2005/11/8", "20051108", "20051108.0", "08NOV2005", "8-Nov-05", "38664"),
        *("Nov 8, 2005", "8 November 2005", "2005-11-08T23:30:00-05:00", "08NOV2005:00:00:00"),
        *("2005-11-08 00:00:00.000000", "2.0051108e7"),
    ],
)
def test_date_spellings(spelling):
    assert dates.as_date(dates.parse(spelling, None)) == dt.date(2005, 11, 8)


@pytest.mark.parametrize("spelling", ["2.00511E+07", "16748", "2005-02-30", "Nov-05", "20051308"])
def test_what_is_not_a_date(spelling):
    assert not dates.is_date(spelling)


def test_day_and_month_are_not_guessed(folder):
    curves(folder, "01/02/2006", "01/03/2006")
    assert "row 2, column date: '01/02/2006' may have the day first" in folder.error()
    assert folder.days(**folder.choices()["the day first"])[0].date == dt.date(2006, 2, 1)
    assert folder.days(**folder.choices()["the month first"])[0].date == dt.date(2006, 1, 2)


def test_evidence_of_the_order_counts_wherever_it_is(folder, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARS", 30)
    curves(folder, *["01/02/2006"] * 5, "01/13/2006")
    assert folder.days(end=dt.date(2006, 1, 5))[0].date == dt.date(2006, 1, 2)


def test_a_column_in_two_orders_is_refused(folder):
    error = curves(folder, "13/01/2006", "14/01/2006", "01/15/2006").error()
    assert "row 4, column date: '01/15/2006' is not a date with the day first" in error


def test_a_year_that_may_come_first_is_asked_about(folder):
    curves(folder, "14/08/27", "14/08/28")
    assert "year first" in folder.error()
    assert folder.days(files={"c.csv": {"date_order": "ymd"}})[0].date == dt.date(2014, 8, 27)


def test_dates_half_converted_by_a_spreadsheet_are_refused(folder):
    assert "swapped" in curves(folder, "2006-11-01", "2006-12-01", "13/01/2006").error()


@pytest.mark.parametrize(
    ("spelling", "mark", "value", "divisor"),
    [
        ("1,234.5", None, 1234.5, 0),
        ("1.234,5", None, 1234.5, 0),
        ("3\u00a0620,575", None, 3620.575, 0),
        ("1,234", "point", 1234, 0),
        ("1,234", "comma", 1.234, 0),
        ("1.234", "comma", 1234, 0),
        ("0,123", None, 0.123, 0),
        ("4,9E-05", None, 4.9e-5, 0),
        ("\u221216.75 %", None, -16.75, 100),
        ("(0.5)", None, -0.5, 0),
        ("123 bp", None, 123, 1e4),
        ("$.5", None, 0.5, 0),
        ("１２.５", None, 12.5, 0),
    ],
)
def test_number_spellings(spelling, mark, value, divisor):
    assert numbers.parse(clean(spelling), mark) == (value, divisor)


@pytest.mark.parametrize(
    "spelling", ["1,234", "1.234", "about 3", "1.2.3", "1,23,4", "1_000", "5-3"]
)
def test_what_is_not_surely_a_number(spelling):
    with pytest.raises(BadCell):
        numbers.parse(spelling, None)


@settings(derandomize=True, max_examples=200, database=None)
@given(st.floats(-1e9, 1e9), st.integers(0, 6), st.sampled_from([".,", ",.", ", ", ".'"]))
def test_formatted_numbers_come_back(value, places, marks):
    spelled = f"{value:,.{places}f}".translate(str.maketrans(".,", marks))
    parsed, _ = numbers.parse(spelled, "point" if marks[0] == "." else "comma")
    assert math.isclose(parsed, round(value, places), rel_tol=1e-15)


def test_a_file_that_does_not_show_its_decimal_mark(folder):
    folder.write("c.csv", "date;ticker;tenor;spread_bp\n2005-11-08;GM;5Y;1,250\n")
    assert "row 2, column spread_bp: '1,250' may have decimals or thousands" in folder.error()
    assert folder.day(files={"c.csv": {"decimal_mark": "point"}}).cds.spread[0] == 0.125


@pytest.mark.parametrize(
    ("header", "row", "units"),
    [
        ("tenor,spread_bp", "5Y,0.04", {"spread": "decimal"}),
        ("tenor,spread", "5Y,2.5", {"spread": "percent"}),
        ("expiry,strike,type,implied_vol", "2006-06-16,20,put,58", {"implied_vol": "percent"}),
        ("expiry,strike,type,price", "2006-06-16,22500,put,1", {"strike": "x1000"}),
        (
            "exdate,strike_price,cp_flag,impl_volatility",
            "20060617,22.5,P,0.5",
            {"strike": "dollars"},
        ),
        ("close,dividend_yield", "25,7.8", {"dividend_yield": "percent"}),
    ],
)
def test_a_unit_that_does_not_fit_is_refused_with_its_remedy(one_day, header, row, units):
    one_day.write("x.csv", f"date,ticker,{header}\n2005-11-08,F,{row}\n")
    remedy = {"files": {"x.csv": {"units": units}}}
    assert remedy in one_day.choices().values()
    one_day.days(**remedy)
    assert not one_day.audit.dropped


def test_a_unit_in_the_cell_or_the_name_is_believed(folder):
    folder.write("a.csv", "date,ticker,tenor,Spread (%)\n2005-11-08,GM,1Y,2.5\n")
    folder.write("b.csv", "date,ticker,tenor,spread_bp\n2005-11-08,GM,5Y,3.5%\n")
    assert list(folder.day().cds.spread) == [0.025, 0.035]


@pytest.mark.parametrize(
    ("date", "quoted", "first"),
    [
        ("2005-11-08", (0.039, 0.045), 0.039),
        ("2005-11-08", (3.9, 4.5), 0.039),
        ("2000-05-08", (0.068, 0.076), 0.068),
        ("2020-12-01", (0.102, 0.21, 0.95), 0.00102),
        ("2014-08-29", (0.0012, 0.024), 0.0012),
        ("2020-12-01", (0.102, 0.21), None),
    ],
)
def test_rates_are_told_from_zerocd_by_their_size(folder, date, quoted, first):
    rows = "".join(f"{date},{30 * n},{rate}\n" for n, rate in enumerate(quoted, 1))
    curves(folder, date).write("r.csv", "date,days,rate\n" + rows)
    if first is None:
        assert "may be a decimal or in percent" in folder.error()
    else:
        assert folder.day().rates.rates[0] == first


def test_one_wild_rate_does_not_change_the_unit_of_the_others(folder):
    rows = "date,days,rate\n2005-11-08,30,0.04\n2005-11-08,60,0.041\n2005-11-08,90,4.2\n"
    assert list(curves(folder, "2005-11-08").write("r.csv", rows).day().rates.rates) == [
        0.04,
        0.041,
    ]
    assert folder.dropped("rates") == {"rate outside -10% to 50%": 1}
    folder.write("r.csv", rows + "2005-11-07,30,4.0\n2005-11-09,30,0.04\n")
    assert "row 5: the rates of 2005-11-07 seem to have another unit" in folder.error()
