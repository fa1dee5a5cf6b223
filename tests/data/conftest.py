"""A raw folder that tests fill with small files, and a way to compare what comes out of it."""

import dataclasses
import textwrap

import numpy as np
import openpyxl
import pytest
import yaml

from jtdvol.data import store
from jtdvol.data.ingest import check, ingest
from jtdvol.data.settings import IngestSettings
from jtdvol.errors import InputError


class Folder:
    def __init__(self, root):
        self.raw, self.out = root / "raw", root / "out"
        self.raw.mkdir(parents=True)

    def path(self, name):
        (self.raw / name).parent.mkdir(parents=True, exist_ok=True)
        return self.raw / name

    def write(self, name, content):
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        self.path(name).write_bytes(content)
        return self

    def days(self, shards=1, tickers=None, start=None, end=None, **settings):
        self.audit = ingest(
            self.raw,
            self.out,
            IngestSettings(**settings),
            shards=shards,
            tickers=tickers,
            start=start,
            end=end,
        )
        for table, counts in self.audit.tables.items():
            assert counts["read"] == counts["kept"] + sum(self.dropped(table).values()), table
        days = [day for shard in range(shards) for day in store.load_days(self.out, shard)]
        return sorted(days, key=lambda day: (day.ticker, day.date))

    def day(self, **settings):
        (day,) = self.days(**settings)
        return day

    def bits(self, **settings):
        """Every value of every day, in a form in which equal means bit-identical."""
        return [_bits(day) for day in self.days(**settings)]

    def dropped(self, table):
        return {d["reason"]: d["rows"] for d in self.audit.dropped if d["table"] == table}

    def noted(self, words):
        return any(words in note for note in self.audit.notes)

    def error(self, **settings):
        with pytest.raises(InputError) as caught:
            self.days(**settings)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    def suggestion(self, **settings):
        """The settings in the line that the error says to paste."""
        return yaml.safe_load(self.error(**settings).split("in the config: ")[1])["ingest"]

    def choices(self):
        """The settings in each line of an error that offers several, by what it says they mean."""
        lines = self.error().split("one of these in the config: for ")[1].split("; for ")
        pairs = (line.split(", ingest: ") for line in lines)
        return {meaning: yaml.safe_load(section) for meaning, section in pairs}

    def workbook(self, name, rows):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(self.path(name))
        return self

    def quotes(self, *fields, **settings):
        """Each option as (ticker, date, days, strike, side, *fields), with None for no value."""
        return [
            (
                *(day.ticker, str(day.date), round(365 * day.options.maturity[i])),
                *(day.options.strike[i], "C" if day.options.call[i] else "P"),
                *(None if np.isnan(v := getattr(day.options, f)[i]) else v for f in fields),
            )
            for day in self.days(**settings)
            for i in range(len(day.options))
        ]

    def curves(self, **settings):
        """Each day's CDS spreads in basis points, by tenor in months."""
        return {
            (day.ticker, str(day.date)): dict(
                zip(day.cds.tenor_months, np.round(1e4 * day.cds.spread, 6), strict=True)
            )
            for day in self.days(**settings)
        }

    def check(self, **settings):
        return check(self.raw, IngestSettings(**settings))


def _bits(value):
    if dataclasses.is_dataclass(value):
        return {f.name: _bits(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return value.tobytes() if isinstance(value, np.ndarray) else value


@pytest.fixture
def new_folder(tmp_path_factory):
    return lambda: Folder(tmp_path_factory.mktemp("ingest"))


@pytest.fixture
def folder(new_folder):
    return new_folder()


@pytest.fixture
def one_day(folder):
    """GM on 8 November 2005 in the plain layout, with expiries in 38 and 220 days."""
    folder.write(
        "options.csv",
        """
        date,ticker,expiry,strike,type,implied_vol,bid,ask,volume
        2005-11-08,GM,2005-12-16,22.5,put,0.61,0.8,0.9,1250
        2005-11-08,GM,2005-12-16,30,call,0.475,0.35,0.45,12
        2005-11-08,GM,2006-06-16,20,put,0.58,2.05,2.2,0
        """,
    )
    folder.write(
        "cds.csv",
        """
        date,ticker,tenor,spread_bp,recovery
        2005-11-08,GM,1Y,610.5,0.4
        2005-11-08,GM,5Y,1025.25,0.4
        """,
    )
    folder.write("spot.csv", "date,ticker,close\n2005-11-08,GM,25.86\n")
    return folder.write("rates.csv", "date,days,rate\n2005-11-08,30,0.04\n2005-11-08,365,0.04\n")
