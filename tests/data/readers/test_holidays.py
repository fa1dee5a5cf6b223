import datetime as dt

import numpy as np
import pytest
import QuantLib as ql

from jtdvol.config.ingest import IngestSettings
from jtdvol.data import store
from jtdvol.data.cells.dates import as_date, number
from jtdvol.data.ingest import ingest
from jtdvol.data.readers.holidays import last_open_day


@pytest.mark.parametrize(
    ("date", "expiry", "morning", "days"),
    [
        ("20080306", "20080322", 0, 14),
        ("20080306", "20080322", 1, 13),
        ("20190404", "20190419", 0, 14),
        ("20190404", "20190418", 0, 14),
        ("20260604", "20260619", 0, 14),
        ("20200604", "20200619", 0, 15),
    ],
)
def test_an_expiry_on_a_holiday_ends_on_the_last_day_of_trading(
    folder, date, expiry, morning, days
):
    header = "secid,date,exdate,cp_flag,strike_price,impl_volatility,am_settlement"
    folder.write("q.csv", f"{header}\n104939,{date},{expiry},C,6000,0.5,{morning}")
    assert folder.quotes()[0][2] == days


def test_the_holidays_are_quantlibs_but_for_unforeseen_closures():
    days = np.arange(number(dt.date(1995, 1, 1)), number(dt.date(2099, 12, 31)))
    ours = {as_date(day) for day in days[last_open_day(days) != days]}
    exchange = ql.UnitedStates(ql.UnitedStates.NYSE)
    theirs = {d.to_date() for d in exchange.holidayList(ql.Date(1, 1, 1995), ql.Date(30, 12, 2099))}
    assert ours <= theirs
    # The attacks of 2001, a hurricane, and four presidents' funerals.
    unforeseen = {"2001-09", "2012-10", "2004-06", "2007-01", "2018-12", "2025-01"}
    assert {f"{day:%Y-%m}" for day in theirs - ours} == unforeseen


def test_another_exchange_and_the_synthetic_market_keep_no_american_holidays(tmp_path):
    (raw := tmp_path / "raw").mkdir()
    (raw / "options.csv").write_text(
        "date,ticker,expiry,strike,type,price\n2008-03-06,X,2008-03-22,10,call,1\n"
    )

    def days(**settings):
        ingest(raw, tmp_path / "out", IngestSettings(**settings), shards=1)
        return round(365 * next(store.load_days(tmp_path / "out", 0)).options.maturity[0])

    assert (days(), days(holidays="none")) == (14, 15)
    (raw / "SYNTHETIC.txt").write_text("Synthetic data")
    assert days() == 15
