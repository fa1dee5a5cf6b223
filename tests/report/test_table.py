import errno
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from jtdvol.data.origin import Source
from jtdvol.io import outputs
from jtdvol.io.csvfile import read_csv
from jtdvol.report.style import empty_figure, save_figure
from jtdvol.report.table import Panel, Table, number, save_table

TEXT = r"=A&B_<i>|$x^{2}$ \input{y} 5% #~"
OUTPUT = outputs.table(
    "t", rule="", meaning="", sharing=outputs.Shared.ALWAYS, key=(), columns={"ticker": "", "c": ""}
)
SOURCE = Source(TEXT, synthetic=False)


def saved(folder, rows=1):
    data = pd.DataFrame({"ticker": [TEXT, "NA", "0700"], "c": [-1.5, 1, 2]})
    panels = [Panel(TEXT * 9, [["[x] " * 30, number(-1.5), "σ² θ"]] * rows)]
    save_table(
        Table(TEXT, data, ["", "c", "a"], panels, groups=[(TEXT[:9], 2)]), OUTPUT, folder, SOURCE
    )
    return {
        form: (folder / f"t.{form}").read_text("utf-8") for form in ("csv", "tex", "md", "html")
    }


def test_text_stays_text_in_every_form(tmp_path):
    files = saved(tmp_path)
    assert f"'{TEXT},-1.5" in files["csv"]
    assert list(read_csv(tmp_path / "t.csv").ticker) == [TEXT, "NA", "0700"]
    assert "<i>" not in files["html"]
    assert "A&amp;B_&lt;i&gt;" in files["html"]
    assert r"=A\&B\_\<i\>\|\$x" in files["md"]
    assert r"\input" not in files["tex"]
    assert (
        r"=A\&B\_$<$i$>$$|$\$x\textasciicircum{}\{2\}\$ \textbackslash{}input\{y\} 5\%"
        in files["tex"]
    )


def test_a_figure_takes_any_source_line_and_has_the_same_bytes_twice(tmp_path):
    for name in "ab":
        save_figure(empty_figure(TEXT), tmp_path / name, r"$\bad{$ " * 30)
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("rows", [2, 80])
def test_latex_compiles(tmp_path, rows):
    saved(tmp_path, rows)
    document = r"\documentclass{article}\usepackage{booktabs,longtable}"
    (tmp_path / "main.tex").write_text(document + r"\begin{document}\input{t}\end{document}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "main"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


def test_numbers_have_no_negative_zero():
    assert [number(v) for v in (-1e-9, -0.25, float("nan"))] == ["0.0000", "−0.2500", "–"]


def test_a_full_disk_is_reported_under_the_figures_own_name(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(OSError, match=r"No space left.*a\.pdf"):
        save_figure(empty_figure(""), tmp_path / "a", "")
    assert not list(tmp_path.iterdir())


def test_a_share_never_passes_for_all_or_none():
    shown = [number(value, ".0%") for value in (1, 0.996, 0.99996, 0.5, 0.004, 0)]
    assert shown == ["100%", "99.6%", "99.996%", "50%", "0.4%", "0%"]


def test_readers_are_spared_empty_rows_columns_and_tables(tmp_path):
    def page(rows):
        table = Table("T", pd.DataFrame(), ["", "full", "void"], [Panel("", rows)], ["Why."])
        save_table(table, OUTPUT, tmp_path, Source("Data.", synthetic=False))
        return (tmp_path / "t.html").read_text("utf-8")

    some, none = page([["kept", "1", "–"], ["gone", "–", "–"]]), page([["gone", "–", "–"]])
    assert [word in some for word in ("kept", "full", "gone", "void")] == [1, 1, 0, 0]
    assert ("<table>" in none, "Why." in none) == (False, True)
