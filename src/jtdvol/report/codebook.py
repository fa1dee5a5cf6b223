"""docs/outputs.md, from the declared outputs and flags. `make codebook` writes it."""

from collections.abc import Iterator

from jtdvol.io.outputs import FIGURE_FORMATS, SOURCE_COLUMN, Output, Shared, Withheld
from jtdvol.studies.catalogue import STUDIES, Entry
from jtdvol.studies.common.flags import FLAGS

INTRODUCTION = f"""\
<!-- `make codebook` writes this page from each study's outputs.py. Edit those, and not this. -->
# Outputs and codebook

A run writes to `results/<name of the raw folder>/`. Volatilities, rates and shares are decimals,
times are years (Actual/365), and an empty cell is a missing value. CSV files are UTF-8 with ten
significant digits. Text that a spreadsheet would take for a formula gets a leading apostrophe.

A table is saved as CSV, booktabs LaTeX, Markdown and an HTML fragment, and a figure as PNG and PDF.
Every table's CSV ends with the column `source`. {SOURCE_COLUMN["source"]}
Each entry names the rule that writes it, whose script is in `workflow/scripts`. An output goes into
[a package for referees](sharing.md) unless its entry says otherwise.

An optional target's files stay as they were last built. The report shows them only while they are
current, and a file `OUT_OF_DATE.txt` marks the others.

## Flags

A flag warns, and the day is kept. Some flagged days are left out of [the verdicts](verdicts.md),
[the estimate of p](dynamics.md#estimating-p), or
[the tables](short-curves.md#what-the-results-allow-for),
as those pages say. `poor_fit` and `poor_cds_fit` have thresholds of the same names
among the settings in [the config](../config/config.yaml).

| Flag | Meaning |
|---|---|
"""
HEADINGS = {"common": "The run as a whole", "paper": "The paper's study"}


def codebook() -> str:
    flags = [f"| `{code}` | {_sentence(meaning)} |" for code, meaning in FLAGS.items()]
    sections = [line for study in STUDIES.values() for line in _section(study)]
    return INTRODUCTION + "\n".join([*flags, *sections]) + "\n"


def _sentence(text: str) -> str:
    """A parameter or an expression keeps its case."""
    first = text.partition(" ")[0]
    return (text[0].upper() if len(first) > 1 and first.isalpha() else text[0]) + text[1:] + "."


def _section(study: Entry) -> Iterator[str]:
    yield from ("", f"## {HEADINGS.get(study.name, f'The target `{study.target}`')}")
    for output in study.outputs:
        kind = " (figure)" * (output.formats == FIGURE_FORMATS)
        yield from ("", f"### `{output.path}`{kind}", "", " ".join(_description(output)))
        yield from _columns(output)


def _description(output: Output) -> Iterator[str]:
    yield output.meaning
    if output.rule:
        yield f"The rule `{output.rule}` writes it."
    if output.only_when:
        yield f"It exists only when {output.only_when}."
    if output.key:
        yield f"Its rows are told apart by {', '.join(f'`{name}`' for name in output.key)}."
    if words := _sharing(output.sharing):
        yield words


def _sharing(sharing: Shared | Withheld) -> str:
    if isinstance(sharing, Withheld):
        return f"It is not shared, because it {sharing.reason}."
    return "" if sharing is Shared.ALWAYS else f"It is shared {sharing.value}."


def _columns(output: Output) -> Iterator[str]:
    """A table whose columns an earlier one has already defined refers to that one."""
    if not output.columns:
        return
    earlier = (other for study in STUDIES.values() for other in study.outputs)
    first = next(other for other in earlier if other.columns == output.columns)
    if first is not output:
        yield from ("", f"Its columns are those of `{first.path}`.")
        return
    yield from ("", "| Column | Meaning |", "|---|---|")
    for name in output.names:
        if output.columns[name] != SOURCE_COLUMN.get(name):
            column = output.column(name)
            yield f"| `{name}` | {f'{column.meaning} {_sharing(column.sharing)}'.strip()} |"


if __name__ == "__main__":
    print(codebook(), end="")
