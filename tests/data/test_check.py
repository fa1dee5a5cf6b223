"""`jtdvol check` compares a day's sources, and calls no day complete that a run would skip."""

import datetime as dt
import itertools

import pytest
import yaml

from jtdvol.cli import main
from jtdvol.config import Config
from jtdvol.engine.cache import Cache
from jtdvol.models.market.black import black_price
from jtdvol.models.market.curves import Curve, Market
from jtdvol.studies.paper.one_day import paper_fit

MARKET = Market(50.0, Curve.flat(0.05), Curve.flat(0.02))
DATE = dt.date(2024, 3, 14)


def write(folder, close=50, paid=0.02, days=(36, 190), bid=1, tenors=("1Y", "3Y", "5Y"), bp=50):
    rows = ["date,ticker,expiry,strike,type,bid,ask,exercise"]
    for count, strike, call in itertools.product(days, range(44, 57, 2), (True, False)):
        price = float(black_price(MARKET, strike, count / 365, 0.4, call))
        contract = f"{DATE + dt.timedelta(count)},{strike},{'C' if call else 'P'}"
        rows.append(f"{DATE},XYZ,{contract},{bid * (price - 0.02):.2f},{price + 0.02:.2f},E")
    spreads = "".join(f"{DATE},XYZ,{tenor},{bp}\n" for tenor in tenors)
    folder.write("o.csv", "\n".join(rows)).write("c.csv", f"date,ticker,tenor,spread_bp\n{spreads}")
    folder.write("s.csv", f"date,ticker,close,dividend_yield\n{DATE},XYZ,{close},{paid}")
    return folder.write("r.csv", f"date,days,rate\n{DATE},30,0.05")


def checked(folder, capsys, *flags):
    """The last heading and count of the coverage, and the findings."""
    assert main(["check", str(folder.raw), *flags]) == 0
    sections = dict(part.split("\n", 1) for part in capsys.readouterr().out.split("\n\n"))
    heading, count = (
        line.split("  ")[-1].strip() for line in sections["Coverage, in days"].split("\n")
    )
    return heading, int(count), sections.get("Found on trying the days", "").strip()


def test_a_day_with_one_tenor_is_complete_and_the_check_says_what_a_run_would_assume(
    folder, capsys
):
    _, complete, finding = checked(write(folder, tenors=("5Y",)), capsys)
    assert complete == 1
    assert "a run would assume the shape of the curve on 2024-03-14" in finding


def test_a_sound_day_is_complete(folder, capsys):
    assert checked(write(folder), capsys) == ("complete", 1, "")


@pytest.mark.parametrize(
    "fault",
    [{"days": (36,)}, {"bid": 0}, {"tenors": ("1M", "2M", "20Y")}, {"bp": 9000}],
    ids=["one expiry", "no bids", "odd tenors", "puts worth less than default"],
)
def test_a_day_that_a_run_skips_is_not_complete(folder, capsys, fault):
    stopped = paper_fit(write(folder, **fault).day(), Config(), Cache()).stopped
    finding = f"XYZ: a run would skip the day ({stopped.reason}) on 2024-03-14"
    assert checked(folder, capsys) == ("complete", 0, finding)
    assert checked(folder, capsys, "--quick") == ("all four", 1, "")


@pytest.mark.parametrize(
    ("fault", "what"), [({"close": 47.5}, "the close"), ({"paid": 0.1}, "the forwards")]
)
def test_sources_are_held_against_put_call_parity(folder, capsys, fault, what):
    _, complete, finding = checked(write(folder, **fault), capsys)
    assert (complete, finding.startswith(f"XYZ: {what} contradict")) == (1, True)


def test_the_maps_alone_are_a_config_file(folder, capsys, tmp_path):
    write(folder).write("x.csv", "date,tenor,spread_bp\n2024-03-14,7Y,55")
    assert main(["check", str(folder.raw), "--maps"]) == 1
    printed = capsys.readouterr()
    assert printed.err.startswith("error: x.csv: has the plain-cds layout but no ticker")
    config = yaml.safe_load(printed.out)
    config["ingest"]["files"]["x.csv"]["roles"]["ticker"] = {"value": "XYZ"}
    (path := tmp_path / "maps.yaml").write_text(yaml.safe_dump(config))
    assert checked(folder, capsys, "--configfile", str(path)) == ("complete", 1, "")
