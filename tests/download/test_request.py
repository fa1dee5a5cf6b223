import datetime as dt
import subprocess
import sys

import pytest

from jtdvol.cli import main
from jtdvol.data.readers.names import SECIDS
from jtdvol.data.synthetic.calendar import END, START
from jtdvol.download.plan import needs
from jtdvol.download.request import PRESETS, Firm, read_firms
from jtdvol.download.tables import OPTIONS
from jtdvol.errors import InputError

PERIOD = ["--start", "2005-01-03", "--end", "2005-02-01"]


def test_the_preset_is_the_sample_that_the_study_grades():
    paper = PRESETS["paper"]
    assert (paper.start, paper.end) == (START, END)
    assert {firm.secid: ticker for ticker, firm in paper.firms.items()} == SECIDS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "secid"),
    [
        ("# autos\r\ngm \r\n\r\nNA\r\nGM\r\n", None),
        ('Name,Ticker,secid\n"Motors, General",GM,105175.0\nNabisco,NA,\n,,\n', 105175),
        ("ticker;redcode;secid\nGM;;105175\nNA\n", 105175),
        ("ticker\tsecid\nGM\t105175\nNA\t\n", 105175),
    ],
)
def test_a_file_of_tickers_is_read_as_people_save_it(tmp_path, text, secid, encoding):
    (tmp_path / "list").write_bytes(text.encode(encoding))
    assert read_firms(tmp_path / "list") == {"GM": Firm("GM", secid), "NA": Firm("NA")}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("\n# none\n", "holds no ticker"),
        ("GM\nF,104939\n", "line 2: has too many cells"),
        ("GM F\n", "line 1: 'GM F' is not one ticker"),
        ("ticker,secid\n\nGM,1.5\n", "line 3: '1.5' is not a secid"),
        ("ticker,redcode\nGM,3E+05\n", "line 2: '3E\\+05' is not a RED code"),
        ("ticker,secid\nGM,1\nGM,2\n", "line 3: GM is given twice"),
    ],
)
def test_a_faulty_file_of_tickers_is_named_with_its_line(tmp_path, text, said):
    (tmp_path / "list").write_text(text)
    with pytest.raises(InputError, match=f"list.*{said}"):
        read_firms(tmp_path / "list")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--tickers", "F"], "--start and --end"),
        (["--preset", "paper", "--end", "2001-01-01"], "after it ends"),
        (["--preset", "paper", "--start", "0001-01-01"], "is not between"),
        (["--tickers", "F", "--secid", "GM=1", *PERIOD], "a ticker that you ask for"),
        (["--tickers", "F", "--secid", "F=1", "F=2", *PERIOD], "given twice"),
        (["--tickers", "", *PERIOD], "is not one ticker"),
        (["--tickers-file", "absent.txt", *PERIOD], "absent.txt: No such file"),
    ],
)
def test_a_faulty_request_is_one_line(raw, capsys, flags, said):
    assert main(["download", "wrds", str(raw), "--dry-run", *flags]) == 2
    assert said in capsys.readouterr().err


def test_a_large_study_goes_in_batches_that_cover_each_firm_and_day_once():
    tickers = [f"T{n}" for n in range(45)]
    work = list(needs(OPTIONS, tickers, dt.date(2004, 12, 1), dt.date(2005, 1, 31), []))
    assert [len(need.tickers) for need in work] == [20, 20, 5] * 2
    assert len({need.file for need in work}) == 6
    assert sum(((n.end - n.start).days + 1) * len(n.tickers) for n in work) == 62 * 45


def test_without_the_driver_a_dry_run_works_and_a_download_says_what_to_install(raw):
    code = (
        "import sys; sys.modules['psycopg'] = None; from jtdvol.cli import main;"
        "main([*sys.argv[1:], '--dry-run']); main(sys.argv[1:])"
    )
    command = ["download", "wrds", raw, "--preset", "paper", "--dsn", "host=/nowhere"]
    done = subprocess.run([sys.executable, "-c", code, *command], capture_output=True, text=True)
    assert "FROM optionm_all.opprcd2007" in done.stdout
    assert "extra `wrds`" in done.stderr
