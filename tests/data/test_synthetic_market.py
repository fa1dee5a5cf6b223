import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from jtdvol.data.synthetic.calendar import trading_days
from jtdvol.data.synthetic.market import MISHAPS, quote_tables, true_parameters
from jtdvol.data.synthetic.receipts import PREFIX, edits, write_receipt
from jtdvol.studies.paper.checks.published import published_table


def test_the_calendar_is_quantlibs_new_york_stock_exchange():
    exchange = ql.UnitedStates(ql.UnitedStates.NYSE)
    days = exchange.businessDayList(ql.Date(1, 10, 2004), ql.Date(30, 9, 2007))
    assert [str(day) for day in trading_days()] == [day.ISO() for day in days]
    assert 2 * len(days) >= 1500


@pytest.mark.parametrize(("ticker", "table"), [("GM", 2), ("F", 3)])
def test_parameters_are_persistent_and_resemble_the_papers(ticker, table):
    truth = true_parameters(ticker, 2010)
    paper = pd.concat([published_table(n).loc[ticker] for n in (1, table)], axis=1)
    for name, column in paper.items():
        assert abs(truth[name].mean() - column["mean"]) < 0.25 * column["std"], name
        assert 0.5 < truth[name].std() / column["std"] < 1.3, name
        assert truth[name].autocorr() > 0.9, name
    assert np.corrcoef(truth.close, truth.c)[0, 1] > 0.5


def test_the_seed_alone_decides_the_quotes():
    def quotes(seed):
        return quote_tables(true_parameters("GM", seed)[:3].assign(mishap=""), seed)["options"]

    assert quotes(1).equals(quotes(1))
    assert not quotes(1).equals(quotes(2))
    assert 90 < len(quotes(1)) / 3 < 120
    assert np.allclose(quotes(1).ask * 20, np.round(quotes(1).ask * 20))


def test_each_mishap_costs_its_day_what_it_should():
    truth = true_parameters("GM", 1)[:5].assign(mishap=MISHAPS)
    tables, dates = quote_tables(truth, 1), dict(zip(MISHAPS, truth.date, strict=True))
    for mishap, table in (("no CDS", "cds"), ("no options", "options"), ("no close", "spot")):
        assert set(truth.date) - set(tables[table].date) == {dates[mishap]}
    assert tables["options"].groupby("date").expiry.nunique()[dates["one expiry"]] == 1


def test_a_change_to_a_generated_file_is_noticed(tmp_path):
    (tmp_path / "GM").mkdir()
    file = tmp_path / "GM" / "cds.csv"
    file.write_text("a")
    write_receipt(file.with_name(f"{PREFIX}0"))
    assert edits(tmp_path) == []
    file.write_text("bb")
    assert {name for name, *_ in edits(tmp_path)} == {"GM/cds.csv"}
    file.unlink()
    assert {name for name, *_ in edits(tmp_path)} == {"GM/cds.csv"}
