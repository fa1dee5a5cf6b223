import datetime as dt

import numpy as np
import pytest

from jtdvol.models.market.curves import Market

OPTIONS = "date,ticker,expiry,strike,type,implied_vol,bid,ask,volume\n"
DISTRD = "secid,ex_date,amount,declare_date,distr_type,frequency,cancel_flag,adj_factor\n"
SPOT, NEAR, FAR = 25.86, 38 / 365, 220 / 365


def forwards(day):
    """The forwards to the two expiries, discounted."""
    times = np.array([NEAR, FAR])
    return Market(day.spot, day.rates, day.dividends).forward(times) * np.exp(-0.04 * times)


def distributions(folder, *rows):
    return folder.write("d.csv", DISTRD + "".join(f"105175,{row}\n" for row in rows))


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (",25,put,0.5,,,", "no expiry"),
        ("2005-11-08,25,put,0.5,,,", "expires on or before the quote date"),
        ("2006-06-16,0,put,0.5,,,", "no positive strike"),
        ("2006-06-16,25,,0.5,,,", "neither call nor put"),
        ("2006-06-16,25,put,-99.99,1,,", "no volatility or price"),
        ("2006-06-16,25,put,inf,,,", "implied volatility outside 0 to 1,000%"),
        ("2006-06-16,25,put,,-1,1,", "negative or infinite price"),
        ("2006-06-16,25,put,,2,1,", "bid above ask"),
    ],
)
def test_an_invalid_row_is_counted_and_its_day_is_kept(one_day, row, reason):
    ford, _ = one_day.write("x.csv", f"{OPTIONS}2005-11-08,F,{row}\n").days()
    assert one_day.audit.dropped == [
        {"table": "options", "reason": reason, "rows": 1, "examples": ["x.csv, row 2"]}
    ]
    assert (len(ford.options), ford.rows_dropped, ford.cds_problem) == (0, 1, "")
    assert ford.option_problem == f"every option row was dropped: {reason} (1)"


def test_duplicates_complete_each_other_and_conflicts_both_go(one_day):
    one_day.write(
        "x.csv",
        "date,ticker,expiry,strike,type,implied_vol,open_interest\n"
        "2005-11-08,GM,2005-12-17,22.5,put,0.61,77\n2005-11-08,GM,2005-12-16,30,call,0.48,\n",
    )
    day = one_day.day()
    assert list(day.options.strike) == [22.5, 20]
    assert (day.options.bid[0], day.options.open_interest[0], day.rows_dropped) == (0.8, 77, 2)
    assert one_day.dropped("options") == {"duplicate, merged": 1, "conflicts with another row": 2}
    assert one_day.noted("0.475 in options.csv, row 3 and 0.48 in x.csv, row 3")


def test_conflicting_closes_or_yields_stop_the_day(one_day):
    day = one_day.write("x.csv", "date,ticker,close\n2005-11-08,GM,26\n").day()
    assert (day.spot, day.option_problem) == (None, "the day has conflicting closes")
    rows = "2005-11-08,GM,25.86,0.07\n2005-11-08,GM,25.86,0.08\n"
    day = one_day.write("x.csv", "date,ticker,close,dividend_yield\n" + rows).day()
    assert day.option_problem == "the day has conflicting dividend yields"


def test_a_close_that_does_not_belong_to_the_options(one_day):
    one_day.write("x.csv", f"{OPTIONS}2005-11-08,GM,2005-12-16,22.5,call,,4.1,4.3,\n")
    assert one_day.day().option_problem == ""
    one_day.write("spot.csv", "date,ticker,close\n2005-11-08,GM,12.93\n")
    assert "put-call parity" in one_day.day().option_problem
    one_day.write("spot.csv", "date,ticker,close\n2005-11-08,GM,2586\n")
    assert "strikes out of scale with the close (4)" in one_day.day().option_problem


def test_only_monthly_saturdays_move_to_friday(folder):
    rows = "".join(f"2005-11-08,GM,2005-12-{d},{d},put,0.5,,,\n" for d in (10, 16, 17, 19))
    days = 365 * folder.write("o.csv", OPTIONS + rows).day().options.maturity
    assert days == pytest.approx([32, 38, 38, 41])


def test_unstated_exercise_follows_the_setting(one_day):
    assert one_day.day().options.american.all()
    assert one_day.noted("taken as American")
    assert not one_day.day(default_exercise="european").options.american.any()


def test_rates_and_yields_carry_forward_only_and_for_a_limited_time(one_day):
    one_day.write("rates.csv", "date,days,rate\n2005-11-04,30,0.03\n2005-11-09,30,0.05\n")
    rows = "2005-11-04,GM,26,0.07\n2005-11-09,GM,26,0.09\n2005-11-07,F,8,0.01\n"
    one_day.write("y.csv", "date,ticker,close,dividend_yield\n" + rows)
    day = one_day.day(rate_carry_days=4, yield_carry_days=4, start=dt.date(2005, 11, 8))
    assert (list(day.rates.rates), day.rates_age, list(day.dividends.rates)) == ([0.03], 4, [0.07])
    day = one_day.day(rate_carry_days=3, yield_carry_days=3)
    assert (day.rates, day.dividend_source, list(day.dividends.rates)) == (None, "none", [0])
    assert "GM: no zero curve on any day" in one_day.audit.missing


def test_vendor_forwards_come_first_and_are_matched(one_day):
    distributions(one_day, "20051118,0.5,20051031,1,3,0,0")
    header = "secid,date,expiration,amsettlement,forwardprice\n105175,20051108,20051217,0,25.4\n"
    assert one_day.write("f.csv", header).day().dividend_source == "dividends"
    day = one_day.write("f.csv", header + "105175,20051108,20060617,0,24.9\n").day()
    assert (day.dividend_source, day.dividends.stepwise) == ("forwards", True)
    assert Market(SPOT, day.rates, day.dividends).forward([NEAR, FAR]) == pytest.approx(
        [25.4, 24.9]
    )


def test_a_declared_dividend_is_cash_and_then_repeats_as_a_yield(one_day):
    distributions(one_day, "20051118,0.5,20051031,1,3,0,0")
    net = SPOT - 0.5 * np.exp(-0.04 * 10 / 365)
    # Projected ex-dates fall 101 and 192 days on.
    assert forwards(one_day.day()) == pytest.approx([net, net * (1 - 0.5 / SPOT) ** 2], rel=1e-13)
    assert forwards(one_day.day(project_dividends=False)) == pytest.approx([net, net], rel=1e-13)


def test_what_was_not_known_on_the_day_changes_nothing(one_day):
    known = "20050810,0.5,20050801,1,3,0,0"
    expected = distributions(one_day, known).bits()
    distributions(
        one_day,
        known,
        "20051118,0.25,20051109,1,3,0,0",
        "20051120,3,,5,,0,0",
        "20051121,3,20051101,5,,1,0",
        "20051122,0.08,19000101,%,3,0,0",
        "20051123,0,20051110,2,,0,2",
    )
    assert one_day.bits() == expected
    assert sum(one_day.dropped("dividends").values()) == 2


@pytest.mark.parametrize(
    ("rows", "source", "amount"),
    [
        (["20050920,0.5,,1,3,0,0"], "dividends", 0.5),
        (["20050620,0.4,,1,,0,0", "20050920,0.5,,1,,0,0"], "dividends", 0.5),
        (["20050920,1.0,,1,3,0,0", "20051003,0,,2,,0,2"], "dividends", 0.5),
        (["20050920,0.5,,1,3,0,0", "20051220,0,20051101,1,0,1,0"], "dividends", 0),
        (["20050520,0.5,,1,3,0,0"], "none", 0),
        (["20050920,0.5,,5,,0,0"], "none", 0),
    ],
    ids=["quarterly", "inferred", "split", "omitted", "lapsed", "special"],
)
def test_projection(one_day, rows, source, amount):
    day = distributions(one_day, *rows).day()
    assert day.dividend_source == source
    assert forwards(day) == pytest.approx([SPOT, SPOT * (1 - amount / SPOT) ** 2], rel=1e-13)


def test_a_split_needs_a_factor_from_one_table_or_the_other(one_day):
    distributions(one_day, "20050920,1.0,,1,3,0,0", "20051003,0,,2,,0,")
    assert "no adjustment factor" in one_day.day().option_problem
    one_day.write(
        "p.csv", "secid,date,close,cfadj\n105175,20050920,50,1\n105175,20051108,25.86,2\n"
    )
    assert forwards(one_day.day())[1] == pytest.approx(SPOT * (1 - 0.5 / SPOT) ** 2)


def test_dividends_above_the_close_stop_the_day(one_day):
    assert (
        "exceed the close"
        in distributions(one_day, "20051118,30,20051031,5,,0,0").day().option_problem
    )


@pytest.mark.parametrize(
    ("column", "files", "paid"),
    [
        ("seq_num", [["0.3,1", "0.2,2"]], 0.5),
        ("seq_num", [["0.25,1", "0.25,2"], ["0.25,2"]], 0.5),
        ("seq_num", [["0.3,1"], ["0.2,2"]], 0.5),
        ("x", [["0.3,1", "0.2,1"], ["0.2,1", "0.3,1"]], 0.5),
        ("x", [["0.3,1", "0.3,1"]], 0.3),
        ("x", [["0.3,1"], ["0.2,1"]], 0),
    ],
    ids=["two", "two equal", "a file each", "unnumbered", "a duplicate", "a conflict"],
)
def test_payments_on_one_ex_date_add_up(one_day, column, files, paid):
    for number, rows in enumerate(files):
        lines = "".join(f"105175,20051118,20051031,1,{row}\n" for row in rows)
        one_day.write(
            f"{number}.csv", f"secid,ex_date,declare_date,distr_type,amount,{column}\n{lines}"
        )
    assert forwards(one_day.day())[0] == pytest.approx(SPOT - paid * np.exp(-0.04 * 10 / 365))


@pytest.mark.parametrize(
    ("year", "special", "lowers"),
    [
        (2023, 0.65, False),
        (2023, 0.125, False),
        (2023, 0.12, True),
        (2006, 0.65, True),
        (2006, 1.4, False),
    ],
)
def test_a_special_dividend_that_cuts_the_strikes_leaves_the_forward(folder, year, special, lowers):
    date = f"{year}0206"
    folder.write("o.csv", f"{OPTIONS}{date},GM,{year}0317,13,call,0.38,,,\n")
    folder.write("s.csv", f"date,ticker,close\n{date},GM,13.14\n")
    folder.write("r.csv", f"date,days,rate\n{date},30,0.046\n")
    if not lowers:
        folder.write(
            "f.csv", f"secid,date,expiration,forwardprice\n105175,{date},{year}0317,12.4\n"
        )
    dates = f"{year}0210,{{}},{year}0202"
    day = distributions(
        folder, dates.format(0.15) + ",1,3,0,0", dates.format(special) + ",5,,0,0"
    ).day()
    cash = (0.15 + special * lowers) * np.exp(-0.046 * 4 / 365)
    forward = Market(day.spot, day.rates, day.dividends).forward(39 / 365)
    assert forward == pytest.approx((13.14 - cash) * np.exp(0.046 * 39 / 365))
