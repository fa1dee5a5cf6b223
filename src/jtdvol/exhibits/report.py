"""report.html: one file that needs no network."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path

import jinja2
from markupsafe import Markup

from jtdvol.analysis.study import Study
from jtdvol.csvfile import read_csv
from jtdvol.engine.manifest import read_manifest
from jtdvol.exhibits.attrition import worst_days_table
from jtdvol.exhibits.findings import findings
from jtdvol.exhibits.table import html_fragment
from jtdvol.files import write_text

TEMPLATE = Path(__file__).with_name("report.html.jinja")
PAPERS = {
    "carr-linetsky": "Carr and Linetsky",
    "hurd-yi": "Hurd and Yi",
    "bayraktar": "Bayraktar",
    "zhou": "Zhou",
}


def write_report(folder: Path, study: Study, sections: Sequence[str]) -> None:
    """`sections` names the optional parts to show: truth, robustness, papers and compare."""

    def table(name: str) -> Markup:
        return Markup((folder / f"{name}.html").read_text(encoding="utf-8"))

    def image(name: str) -> str:
        return (
            "data:image/png;base64,"
            + base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        )

    def captions(paper: str) -> dict[str, str]:
        return json.loads((folder / "papers" / paper / "captions.json").read_bytes())

    tables = (read_csv(folder / "tables" / f"{name}.csv") for name in ("elasticities", "published"))
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        source=study.source,
        config=study.config,
        findings=list(findings(study, *tables)),
        worst_days=Markup(
            html_fragment(worst := worst_days_table(study), [*worst.notes, study.source.line])
        ),
        audit=(folder / "audit.txt").read_text(encoding="utf-8"),
        manifest=read_manifest(folder),
        sections=sections,
        papers=PAPERS,
        table=table,
        image=image,
        captions=captions,
    )
    write_text(folder / "report.html", page)
