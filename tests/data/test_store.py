import datetime as dt
import random

import numpy as np
import pyarrow.parquet as pq
import pytest

from jtdvol.data import store
from jtdvol.data.canonical import collector
from jtdvol.data.sources import text
from jtdvol.errors import InputError

HEADER = "date,ticker,expiry,strike,type,implied_vol\n"
DAYS = [(t, dt.date(2005, 11, d)) for t in ("A", "F", "GM", "Z") for d in range(1, 8)]
ROWS = [
    f"{date},{ticker},2006-06-16,{strike},put,0.{date.day}{strike}\n"
    for ticker, date in DAYS
    for strike in (15, 20, 25)
]


def test_days_do_not_depend_on_order_files_shards_or_spilling(new_folder, monkeypatch):
    expected = new_folder().write("o.csv", HEADER + "".join(ROWS)).bits()
    monkeypatch.setattr(collector, "RUN_ROWS", 10)
    monkeypatch.setattr(text, "BLOCK_CHARS", 200)
    rows, folder = random.Random(1).sample(ROWS, len(ROWS)), new_folder()
    for part in range(3):
        folder.write(f"{part}.csv", HEADER + "".join(rows[part::3] + rows[:5]))
    for shards in (1, 5):
        assert folder.bits(shards=shards) == expected
        assert folder.dropped("options") == {"duplicate, merged": 15}
        for shard in range(shards):
            keys = [(day.ticker, day.date) for day in store.load_days(folder.out, shard)]
            assert keys == [day for day in DAYS if store.shard_of(*day, shards) == shard]
            assert store.count_days(folder.out, shard) == len(keys)
    assert store.list_days(folder.out) == DAYS
    assert store.load_day(folder.out, "Z", dt.date(2005, 11, 7)).options.implied_vol[0] == 0.715


def test_editing_one_quote_or_appending_days_changes_no_other_day(folder):
    before = folder.write("o.csv", HEADER + "".join(ROWS)).bits()
    extra = "2005-12-01,Z,2006-06-16,20,put,0.5\n"
    after = folder.write("o.csv", HEADER + "".join(ROWS).replace("0.115", "0.2", 1) + extra).bits()
    assert after[0] != before[0]
    assert after[1:-1] == before[1:]


def test_what_is_absent_is_named(one_day):
    with pytest.raises(InputError, match="holds no ingested data"):
        store.list_days(one_day.out)
    one_day.days(shards=2)
    assert sorted(store.count_days(one_day.out, shard) for shard in (0, 1)) == [0, 1]
    with pytest.raises(InputError, match="no quotes for F on 2005-11-08"):
        store.load_day(one_day.out, "F", dt.date(2005, 11, 8))
    with pytest.raises(InputError, match="no shard 2"):
        store.count_days(one_day.out, 2)
    assert [len(array) for array in store.load_returns(one_day.out, "F")] == [0, 0]
    (one_day.out / "store.json").write_text('{"format_version": 99, "shards": 2}')
    with pytest.raises(InputError, match="has format 99"):
        store.list_days(one_day.out)


@pytest.mark.parametrize(
    ("column", "values", "growth", "noted"),
    [
        ("cfadj", (1, 2, 2), 1.02, False),
        ("return", (0, 0.02, 0), 1.02, False),
        ("x", (0, 0, 0), 0.51, True),
    ],
)
def test_returns_across_a_split_and_a_gap(one_day, column, values, growth, noted):
    closes = zip((20050103, 20050104, 20050201), (100, 51, 60), values, strict=True)
    rows = "".join(f"104939,{date},{close},{value}\n" for date, close, value in closes)
    one_day.write("p.csv", f"secid,date,close,{column}\n{rows}").days(start=dt.date(2005, 11, 1))
    dates, returns = store.load_returns(one_day.out, "F")
    assert dates.tolist() == [dt.date(2005, 1, 4)]
    assert returns == pytest.approx([np.log(growth)])
    assert one_day.noted("large enough to be splits") == noted
    assert store.load_splits_known(one_day.out, "F").tolist() == [not noted]


def test_a_list_of_splits_vouches_only_for_the_dates_that_it_spans(one_day):
    closes = "".join(f"2005-01-0{n},F,{close}\n" for n, close in enumerate((80, 40, 41, 20), 3))
    one_day.write("spot_f.csv", f"date,ticker,close\n{closes}")
    one_day.write("splits.csv", "ticker,ex_date,split\nF,2005-01-04,2\n").days()
    assert store.load_splits_known(one_day.out, "F").tolist() == [True, False, False]


def test_an_older_store_opens_with_no_return_known_to_be_free_of_splits(one_day):
    one_day.write("p.csv", "secid,date,close,cfadj\n104939,20050103,9,1\n104939,20050104,8,1\n")
    one_day.days()
    path = one_day.out / store.RETURNS
    pq.write_table(pq.read_table(path).drop_columns("splits_known"), path, row_group_size=1)
    (one_day.out / "store.json").write_text('{"format_version": 3, "shards": 1}')
    assert store.load_splits_known(one_day.out, "F").tolist() == [False]


def test_a_store_of_the_first_version_opens_without_flags(one_day):
    expected = one_day.day()
    shard = one_day.out / store.shard_file(0)
    pq.write_table(pq.read_table(shard).drop_columns("flags"), shard)
    (one_day.out / "store.json").write_text('{"format_version": 1, "shards": 1}')
    day = store.load_day(one_day.out, "GM", expected.date)
    assert (day.flags, day.spot, list(day.options.strike)) == ((), 25.86, [22.5, 30, 20])
