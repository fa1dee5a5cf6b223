import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from jtdvol.data.cells.labels import letters
from jtdvol.data.sources import folder as containers
from jtdvol.data.sources import workbook_size

CDS = """date,ticker,name,tenor,spread_bp
2005-11-08,GM,Motors,1Y,610.5
2005-11-08,GM,Motors,5Y,1025.25
"""
SAVED = {
    "bom": CDS.encode("utf-8-sig"),
    "utf-16 without a mark": CDS.replace(",", "\t").encode("utf-16-le"),
    "code page": CDS.replace("Motors", "Société").encode("cp1252"),
    "old mac": CDS.replace("\n", "\r").encode(),
    "no last newline": CDS.strip(),
    "titles": 'Export of "GM", 2005\nRows: 2\n\n' + CDS,
    "sep line": "sep=|\n" + CDS.replace(",", "|"),
    "empty rows": CDS.replace("610.5\n", "610.5\n\n  \n,,,,\n") + ",,\n\x1a",
    "spaces and quotes": CDS.replace("Motors", '"Motors, Inc"').replace(",", ", "),
    "line break in a cell": CDS.replace("Motors", '"Motors\nInc"'),
    "inch mark": CDS.replace("Motors", 'Motors 5"', 1),
    "thousands": CDS.replace("1025.25", '"1,025.25"'),
    "decimal comma": CDS.replace(",", ";").replace(".", ",").replace("1025", "1.025"),
    "trailing separator": CDS.replace("5\n", "5,\n"),
    "letter case": CDS.swapcase(),
    "concatenated": CDS.replace("610.5\n", "610.5\n" + CDS.split("\n")[0] + "\n"),
    "bzip2": bz2.compress(CDS.encode()),
    "xz": lzma.compress(CDS.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_text_as_people_save_it(folder, form):
    day = folder.write("download", SAVED[form]).day()
    assert (day.ticker, list(day.cds.spread), day.rows_dropped) == ("GM", [0.06105, 0.102525], 0)
    assert folder.audit.files[0]["rows"] == 2


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("x.csv", CDS.replace("1025", "1,025"), "x.csv, row 3: has 6 cells where the table has 5"),
        ("x.csv", CDS[:-12], "x.csv, row 3: has 3 cells"),
        (
            "x.csv",
            "title\n\n" + CDS + "\nTotal,,,,1\n",
            "row 7, column date: 'Total' is not a date",
        ),
        ("x.csv", CDS.replace("Motors", '"Motors'), "row 2: a quote is not closed"),
        (
            "x.csv",
            CDS.replace("610.5", "6l0.5"),
            "row 2, column spread_bp: '6l0.5' is not a number",
        ),
        ("x.csv", CDS.replace("1Y", "1"), "column tenor: '1' is not a tenor"),
        ("x.csv", CDS.replace("name", "tenor"), "2 different columns named tenor"),
        ("x.csv", CDS.replace("GM", "É").encode("cp1252"), "is not UTF-8"),
        ("x.csv", b"", "x.csv: is empty"),
        ("x.csv", "<html><body>Please log in", "as a failed download does"),
        ("x.xlsx", "Access denied", "as a failed download does"),
        ("x.csv", "Datum;Kurs\n08.11.2005;25,86\n", "its columns (Datum, Kurs) fit no layout"),
        ("x.csv", "Strike,Calls\n20,5.5\n25,2.5\n", "looks like market data (Strike)"),
        ("x.gz", gzip.compress(CDS.encode())[:-20], "x.gz: cannot be read"),
        ("x.xlsx", b"PK\3\4broken", "x.xlsx: cannot be read"),
        ("x.parquet", b"PAR1broken", "x.parquet: cannot be read"),
        ("x.dta", b"<stata_dta>broken", "x.dta: cannot be read"),
        ("x.7z", b"7z\xbc\xaf\x27\x1c", "a format that cannot be read"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named_with_its_place(one_day, name, content, message):
    assert message in one_day.write(name, content).error()
    assert len(one_day.days(files={name: {"ignore": True}})) == 1


def test_a_stated_encoding_and_column_names(one_day):
    one_day.write("spot.csv", "Datum;Kürzel;Kurs\n2005-11-08;GM;25,5\n".encode("cp1252"))
    columns = {"Datum": "date", "Kürzel": "ticker", "Kurs": "close"}
    assert one_day.day(files={"spot.csv": {"encoding": "cp1252", "columns": columns}}).spot == 25.5


def test_what_is_not_data_is_listed_and_links_do_not_loop(one_day):
    names = [".DS_Store", "README", "get.py", "notes.txt", "people.csv", "pic.png", "pipe"]
    for name in names[:3]:
        one_day.write(name, CDS)
    one_day.write(
        "notes.txt", "Downloaded on 2024-01-31, in 2 parts.\nSee the date, ticker and so on."
    )
    one_day.write("people.csv", "name,age\na,1\nb,2\n").write("pic.png", b"\x89PNG\r\n")
    os.mkfifo(one_day.path("pipe"))
    one_day.path("loop").symlink_to(one_day.raw)
    one_day.days()
    assert [item["path"] for item in one_day.audit.ignored] == names
    one_day.path("gone.csv").symlink_to("nowhere")
    assert "gone.csv: cannot be read: No such file" in one_day.error()


def test_a_name_cannot_break_the_line(one_day):
    one_day.write("a\nb\x1b.csv", "date,tenor,spread_bp\n2005-11-08,5Y,400\n")
    assert one_day.error().startswith("a\\nb\\x1b.csv: ")
    assert len(one_day.days(**one_day.suggestion())) == 2


def test_sas(folder):
    # Two made-up rows, written by ReadStat, with dates as days from 1960.
    day = folder.write(
        "q", (Path(__file__).parent / "made_up_opprcd.sas7bdat.gz").read_bytes()
    ).day()
    assert (day.ticker, str(day.date)) == ("GM", "2005-11-08")
    np.testing.assert_array_equal(day.options.maturity, [38 / 365, 73 / 365])
    np.testing.assert_array_equal(day.options.strike, [22.5, 30])
    np.testing.assert_array_equal(day.options.implied_vol, [0.61, np.nan])


@pytest.mark.parametrize("kind", ["gzip", "zip"])
def test_limits_on_unpacked_size(folder, monkeypatch, kind):
    monkeypatch.setattr(containers, "SMALL_BYTES", 1e5)
    content = (CDS + CDS.split("\n", 1)[1] * 10_000).encode()
    if kind == "gzip":
        folder.write("x", gzip.compress(content))
    else:
        with zipfile.ZipFile(folder.path("x"), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("c.csv", content)
    assert "x: unpacks to over 0.0001 GB" in folder.error(max_unpacked_gb=1e-4)
    assert "x: unpacks to over 200 times its size" in folder.error()
    assert len(folder.day(**folder.suggestion()).cds) == 2


def test_limits_on_nesting_lines_and_workbooks(new_folder):
    nested = CDS.encode()
    for _ in range(6):
        nested = gzip.compress(nested)
    assert "archives deep" in new_folder().write("x.gz", nested).error()
    assert "a line of over 4 MB" in new_folder().write("x.csv", b"a" * (5 << 20)).error()
    book, folder = openpyxl.Workbook(), new_folder()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(folder.path("x.xlsx"))
    assert "over the limit of 500 MB" in folder.error()


def test_a_bad_member_does_not_hide_the_next(folder):
    with zipfile.ZipFile(folder.path("x.zip"), "w") as archive:
        for name, content in {"a.csv": "", "b.xlsx": "PK\3\4", "c.csv": CDS}.items():
            archive.writestr(name, content)
    audit = folder.check()
    assert [error.split(":")[0] for error in audit.errors] == ["x.zip/a.csv", "x.zip/b.xlsx"]
    assert len(folder.days(files={"x.zip/[ab].*": {"ignore": True}})) == 1


def ods(folder, rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = (
        f'<office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet>'
    )
    with zipfile.ZipFile(folder.path("a.ods"), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        content = f"<office:document-content {spaces}><office:body>{table}</office:body>"
        book.writestr("content.xml", f"{content}</office:document-content>")
    return folder


def ods_row(texts, rows=1, columns=1):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"'
    cells = "".join(
        f'{cell} office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
        if text
        else f"{cell}/>"
        for text in texts
    )
    return f'<table:table-row table:number-rows-repeated="{rows}">{cells}</table:table-row>'


def test_an_ods_is_measured_by_its_repeats_but_not_by_its_empty_margin(folder):
    table = "".join(ods_row(line.split(",")) for line in CDS.split())
    assert len(ods(folder, table + ods_row([""], 10**6, 1024)).day(max_sheet_mb=1).cds) == 2
    for rows in (
        ods_row(["1"], 1000, 90),
        ods_row(["x" * 2000], 1000),
        table + ods_row([""], 10**4) + ods_row(["1"]),
    ):
        assert "over the limit of 1 MB" in ods(folder, rows).error(max_sheet_mb=1)


@pytest.mark.parametrize("dimension", [b"", b'<dimension ref="A1:B2"/>'])
def test_an_xlsx_is_measured_by_its_cells_whatever_its_dimension(folder, dimension):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["ZZ1"] = book.active["A100"] = 1
    book.save(folder.path("x.xlsx"))
    with zipfile.ZipFile(folder.path("x.xlsx")) as saved:
        parts = {name: saved.read(name) for name in saved.namelist()}
    with zipfile.ZipFile(folder.path("x.xlsx"), "w") as changed:
        for name, content in parts.items():
            changed.writestr(name, re.sub(rb"<dimension [^>]*>", dimension, content))
    assert "x.xlsx: unpacks to 2 MB, over the limit of 1 MB" in folder.error(max_sheet_mb=1)


def test_the_extent_of_an_xlsx_is_found_in_any_order_of_cells(monkeypatch):
    monkeypatch.setattr(workbook_size, "PIECE_BYTES", 50)
    for places in np.random.default_rng(0).integers(1, [800, 1200], (20, 15, 2)):
        xml = "".join(f'<c r="{letters(column - 1)}{row}"><v>1</v></c>' for column, row in places)
        cells = workbook_size._xlsx(io.BytesIO(xml.encode())) / workbook_size.CELL_BYTES
        assert cells == places.max(axis=0).prod()


@pytest.mark.parametrize("name", ["x.csv", "x.parquet", "x.xlsx"])
def test_the_limit_on_columns(folder, name):
    table = pd.read_csv(io.StringIO(CDS))
    write = {"csv": table.to_csv, "parquet": table.to_parquet, "xlsx": table.to_excel}
    write[name[2:]](folder.path(name), index=False)
    assert "has 5 columns, over the limit of 4" in folder.error(max_columns=4)
    assert len(folder.day(**folder.suggestion(max_columns=4)).cds) == 2


def test_an_xlsx_is_measured_by_all_its_sheets_and_not_by_formats(folder):
    book = openpyxl.Workbook()
    for row in CDS.split():
        book.active.append(row.split(","))
    book.active["ZZ9000"].number_format = "0.0"
    book.create_sheet()["Z1000"] = "note"
    book.save(folder.path("x.xlsx"))
    assert len(folder.day(max_sheet_mb=1).cds) == 2
    book.create_sheet()["Z1000"] = "note"
    book.save(folder.path("x.xlsx"))
    assert "over the limit of 1 MB" in folder.error(max_sheet_mb=1)
