"""Build report.html, a single file that needs no network, and the run's closing message."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path

import jinja2
import pandas as pd
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup, escape

from jtdvol.engine.layout import Results
from jtdvol.engine.manifest import read_manifest
from jtdvol.io.csvfile import csv_blocks, read_csv
from jtdvol.io.files import write_text
from jtdvol.report.labels import count, power_in_words
from jtdvol.report.page.abstract import abstract
from jtdvol.report.page.explorer import explorer
from jtdvol.report.page.findings import checks, paper_findings
from jtdvol.report.table import html_fragment
from jtdvol.studies.common.flags import has_flag
from jtdvol.studies.common.outputs import AUDIT, REPORT
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.common.study import Study
from jtdvol.studies.direct.hazard_power_exhibits import config_advice, config_line
from jtdvol.studies.direct.outputs import DAYS as DIRECT_DAYS
from jtdvol.studies.direct.outputs import HAZARD_POWER
from jtdvol.studies.dynamics.exhibits import score_sentences, slope_sentences
from jtdvol.studies.paper.checks.attrition import worst_days_table

TEMPLATE = Path(__file__).with_name("report.html.jinja")
SCRIPT, STYLE = TEMPLATE.with_name("report.js"), TEMPLATE.with_name("report.css")
MOST_BYTES, LONGEST_TEXT, REASONS_SHOWN = 9_500_000, 100_000, 3
# These mark places in the page. No user's text can imitate them, since its "<" is escaped.
DAY_DATA, DAY_STATEMENT = "<!-- days -->", "<!-- how the days were chosen -->"
PAPERS = {
    "carr-linetsky": "Carr and Linetsky",
    "hurd-yi": "Hurd and Yi",
    "bayraktar": "Bayraktar",
    "zhou": "Zhou",
}


def write_report(results: Results, study: Study, sections: Sequence[str]) -> None:
    """Write the page. `sections` names the optional targets to show, and `truth` or `away`."""
    folder = results.folder

    def table(name: str) -> Markup:
        return Markup((folder / f"{name}.html").read_text(encoding="utf-8"))

    def numbers(name: str) -> pd.DataFrame:
        return read_csv(folder / f"{name}.csv")

    def image(name: str) -> str:
        return (
            "data:image/png;base64,"
            + base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
        )

    def captions(paper: str) -> dict[str, str]:
        return json.loads((folder / "papers" / paper / "captions.json").read_bytes())

    direct = "direct" in sections
    worst, manifest = worst_days_table(study), read_manifest(folder)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        source=study.source,
        config=study.config,
        many_names=study.many_names,
        abstract=abstract(study, numbers, sections),
        power=power_in_words(study.config),
        findings=list(paper_findings(study, numbers)),
        checks=list(checks(study, numbers, DIRECT_DAYS.under(folder) if direct else None)),
        scores=list(score_sentences(numbers("dynamics/scores"))) if "dynamics" in sections else [],
        slopes=list(slope_sentences(numbers("dynamics/put_slopes")))
        if "dynamics" in sections
        else [],
        config_line=config_line(numbers("dynamics/power")) if direct else "",
        config_advice=config_advice(numbers("dynamics/power")) if direct else "",
        observed_elasticities=direct and numbers("dynamics/power").observed.notna().any(),
        elasticities=not direct and len(numbers("tables/power")),
        fitted=(study.days.status == "ok").any(),
        worst_days=Markup(html_fragment(worst, [*worst.notes, study.source.line])),
        audit=_truncated(AUDIT.under(folder).read_text(encoding="utf-8"), AUDIT.path),
        manifest=manifest,
        manifest_text=_truncated(json.dumps(manifest, indent=1), "manifest.json"),
        sections=sections,
        papers=PAPERS,
        table=table,
        image=image,
        captions=captions,
        style=Markup(STYLE.read_text(encoding="utf-8")),
        script=Markup(SCRIPT.read_text(encoding="utf-8")),
        day_data=Markup(DAY_DATA),
        day_statement=Markup(DAY_STATEMENT),
    )
    # The days get whatever room the rest of the page leaves.
    days, statement = explorer(results, study, direct, MOST_BYTES - len(page.encode()))
    page = page.replace(DAY_STATEMENT, escape(statement))
    page = page.replace(DAY_DATA, htmlsafe_json_dumps(days, separators=(",", ":")))
    write_text(REPORT.under(folder), page)


def _truncated(text: str, file: str) -> str:
    return text if len(text) <= LONGEST_TEXT else f"{text[:LONGEST_TEXT]}\n[{file} has the rest.]"


def closing_lines(folder: Path, study: Study, direct: bool) -> str:
    """Return the text that the terminal shows when a run ends."""
    lines = _outcomes("Paper's method", study.days)
    if direct:
        blocks = csv_blocks(DIRECT_DAYS.under(folder))
        lines += _outcomes(
            "Direct fit", pd.concat(b[["status", "reason", "flags"]] for b in blocks)
        )
        estimates = read_csv(folder / HAZARD_POWER.files[0])
        lines += filter(None, [config_advice(estimates)])
        if line := config_line(estimates):
            lines += ["To use the estimates of p, put this line in your config file:", f"  {line}"]
    return "\n".join([*lines, f"Report: {REPORT.under(folder)}"])


def _outcomes(method: str, days: pd.DataFrame) -> list[str]:
    counts = days.status.value_counts()
    listed = ", ".join(f"{counts.get(s, 0):,} {s}" for s in ("ok", "skipped", "failed"))
    reasons = days.reason[days.status != "ok"].value_counts().sort_index()
    main = reasons.sort_values(ascending=False, kind="stable").head(REASONS_SHOWN)
    lines = [f"{method}: {count(len(days), 'ticker-day')}, {listed}."]
    assumed = has_flag(days, SHAPE_ASSUMED)[days.status == "ok"].sum()
    lines += [f"  {assumed:,} fitted with an assumed shape of the CDS curve"] * bool(assumed)
    return lines + [f"  {n:,}: {reason}" for reason, n in main.items()]
