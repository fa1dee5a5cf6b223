"""Save a table as CSV for programs, and as booktabs LaTeX, Markdown and HTML for readers."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from jtdvol.data.origin import Source
from jtdvol.io.csvfile import write_csv
from jtdvol.io.files import write_text
from jtdvol.io.outputs import Output

# A floating table taller than this would run off the page.
PAGE_ROWS = 38
MISSING = "–"
_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}"},
    **{"−": "$-$", MISSING: "--", "²": "$^2$", "σ": r"$\sigma$", "ν": r"$\nu$", "θ": r"$\theta$"},
    **{"γ": r"$\gamma$", "β": r"$\beta$", "λ": r"$\lambda$"},
}


class Panel(NamedTuple):
    heading: str
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    data: pd.DataFrame
    """The unrounded numbers for the CSV file, with one observation in each row."""
    columns: Sequence[str]
    panels: Sequence[Panel]
    notes: Sequence[str] = ()
    groups: Sequence[tuple[str, int]] = field(default=(), kw_only=True)
    """Each heading above the column names, with the number of columns it spans after the first."""
    text_columns: int = field(default=1, kw_only=True)


def number(value: Any, form: str = ".4f") -> str:
    """Format a number. A percentage gets extra digits if it would otherwise round to 0 or 100."""
    if pd.isna(value):
        return MISSING
    text, digits = format(value, form), int(form[-2]) if form.endswith("%") else 0
    while form.endswith("%") and 1e-6 < value < 1 - 1e-6 and float(text[:-1]) in (0, 100):
        text = format(value, f".{(digits := digits + 1)}%")
    return text.lstrip("-") if not text.strip("-0.%") else text.replace("-", "−")


def span(low: Any, high: Any, form: str = ".2f") -> str:
    if pd.isna(high):
        return MISSING
    return f"{'up' if pd.isna(low) else number(low, form)} to {number(high, form)}"


def chance(p_value: Any) -> str:
    return "under 0.001" if p_value < 0.001 else number(p_value, ".3f")


def _without_blanks(table: Table) -> Table:
    """Drop the rows and columns whose values are all missing. The CSV file keeps them."""
    first = table.text_columns

    def holds(cells: Sequence[str]) -> bool:
        return MISSING not in cells or any(cell not in (MISSING, "") for cell in cells)

    panels = [
        Panel(heading, [r for r in rows if holds(r[first:])]) for heading, rows in table.panels
    ]
    rows = [row for panel in panels for row in panel.rows]
    kept = [
        i
        for i in range(len(table.columns))
        if i < first or table.groups or holds([row[i] for row in rows])
    ]
    panels = [Panel(heading, [[row[i] for i in kept] for row in rows]) for heading, rows in panels]
    return replace(table, columns=[table.columns[i] for i in kept], panels=panels)


def source_cell(source: Source) -> str:
    return "synthetic" if source.synthetic else source.line


def save_table(table: Table, output: Output, results: Path, source: Source) -> None:
    """Write each form of `table` where `output` declares it, within the folder `results`."""
    data, stem = table.data.assign(source=source_cell(source)), output.under(results)
    if len(data) and (unmatched := {*data.columns} ^ {*output.names}):
        raise KeyError(f"{output.path}: its data and its declaration differ in {sorted(unmatched)}")
    write_csv(stem.with_suffix(".csv"), output.names, data.to_dict("records"))
    table, notes = _without_blanks(table), [*table.notes, source.line]
    if source.synthetic:  # the notes of a long table are pages away
        table = replace(table, title=f"{table.title} (synthetic data)")
    for suffix, render in ((".tex", latex), (".md", markdown), (".html", html_fragment)):
        write_text(stem.with_suffix(suffix), render(table, notes))


def latex(table: Table, notes: Sequence[str]) -> str:
    wraps = any(len(row[0]) > 30 for _, rows in table.panels for row in rows)

    def escape(text: str) -> str:
        return "".join(_LATEX.get(mark, mark) for mark in " ".join(text.split()))

    def line(cells: Sequence[str]) -> str:
        return r"\raggedright " * wraps + " & ".join(map(escape, cells)) + r" \\"

    width = len(table.columns)
    body = [r"\toprule"]
    if table.groups:
        spans, rules, first = [""], "", 2
        for heading, across in table.groups:
            spans.append(rf"\multicolumn{{{across}}}{{c}}{{{escape(heading)}}}")
            rules += rf"\cmidrule(lr){{{first}-{first + across - 1}}}"
            first += across
        body += [" & ".join(spans) + r" \\", rules]
    head, body = [*body, line(table.columns), r"\midrule"], []
    for n, (heading, rows) in enumerate(table.panels):
        body += [r"\addlinespace"] * (n > 0)
        if heading:
            # The box has no width, so that a long heading wraps and stretches no column.
            text = rf"\raggedright\itshape {escape(heading)}\strut"
            box = rf"\makebox[0pt][l]{{\parbox[t]{{\linewidth}}{{{text}}}}}"
            body.append(rf"\multicolumn{{{width}}}{{@{{}}l}}{{{box}}} \\*")
        body += map(line, rows)
    body.append(r"\bottomrule")
    share = 0.8 if width == 2 else 0.35
    first_column = rf"p{{{share}\linewidth}}" if wraps else "l"
    others = "l" * (table.text_columns - 1) + "r" * (width - table.text_columns)
    layout = rf"@{{\extracolsep{{\fill}}}}{first_column}{others}@{{}}"
    size = r"\small" if width < 6 else r"\footnotesize\setlength{\tabcolsep}{2pt}"
    caption = rf"\caption{{{escape(re.sub(r'^Table [0-9]+[.] ', '', table.title))}}}"
    note = (
        rf"\par\smallskip\noindent\parbox{{\linewidth}}{{\footnotesize {escape(' '.join(notes))}}}"
    )
    if sum(len(rows) + 1 for _, rows in table.panels) > PAGE_ROWS:
        opening = [
            rf"{{{size}\setlength{{\LTleft}}{{0pt}}\setlength{{\LTright}}{{0pt}}",
            rf"\begin{{longtable}}{{{layout}}}",
        ]
        heads = [caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead"]
        lines = [*opening, *heads, *body, r"\end{longtable}}", note]
    else:
        opening = [
            r"\begin{table}[htbp]" + size,
            caption,
            rf"\begin{{tabular*}}{{\linewidth}}{{{layout}}}",
        ]
        lines = [*opening, *head, *body, r"\end{tabular*}", note, r"\end{table}"]
    return "\n".join([r"% Needs \usepackage{booktabs,longtable}.", *lines]) + "\n"


def markdown(table: Table, notes: Sequence[str]) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_|\[\]<>&$~])", r"\\\1", " ".join(text.split()))

    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(map(escape, cells)) + " |"

    above = [""] + [heading for heading, across in table.groups for _ in range(across)]
    header = (
        [f"{a} {b}" for a, b in zip(above, table.columns, strict=True)]
        if table.groups
        else table.columns
    )
    rule = "|" + ":--|" * table.text_columns + "--:|" * (len(header) - table.text_columns)
    lines = [f"**{escape(table.title)}**", ""]
    for heading, rows in table.panels:
        lines += [f"*{escape(heading)}*", ""] if heading else []
        lines += [line(header), rule, *map(line, rows), ""]
    return "\n".join([*lines, escape(" ".join(notes))]) + "\n"


def html_fragment(table: Table, notes: Sequence[str]) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        align = ["text"] * table.text_columns + ["number"] * (len(cells) - table.text_columns)
        pairs = zip(align, map(html.escape, cells), strict=True)
        return "<tr>" + "".join(f'<{tag} class="{a}">{cell}</{tag}>' for a, cell in pairs) + "</tr>"

    def spanning(text: str, across: int, kind: str) -> str:
        return f'<th colspan="{across}" class="{kind}">{html.escape(text)}</th>'

    lines = [f'<figure class="table"><figcaption>{html.escape(table.title)}</figcaption>']
    if not any(rows for _, rows in table.panels):
        said = " ".join([*(f"{heading}." for heading, _ in table.panels if heading), *notes])
        return f'{lines[0]}\n<p class="note">{html.escape(said)}</p></figure>\n'
    lines.append('<div class="scroll"><table><thead>')
    if table.groups:
        lines.append(f"<tr><td></td>{''.join(spanning(*g, 'group') for g in table.groups)}</tr>")
    lines += [line(table.columns, "th"), "</thead><tbody>"]
    for heading, rows in table.panels:
        lines += [f"<tr>{spanning(heading, len(table.columns), 'panel')}</tr>"] if heading else []
        lines += [line(row, "td") for row in rows]
    lines.append(f'</tbody></table></div><p class="note">{html.escape(" ".join(notes))}</p>')
    return "\n".join([*lines, "</figure>"]) + "\n"


def share_in_words(share: float) -> str:
    return number(share, ".0%" if share >= 0.1 else ".1%")
