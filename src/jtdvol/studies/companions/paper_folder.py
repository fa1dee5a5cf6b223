"""Declares the files in a companion paper's folder. It imports nothing slow to load."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from jtdvol.io.outputs import FIGURE_FORMATS, Columns, Output, Shared, Withheld, data, figure


@dataclass(frozen=True)
class PaperFolder:
    """The folder papers/`paper`. Its files name no rule, since Snakemake knows only the folder.

    A file is shared by default, which is right only if it is computed from the paper's printed
    inputs. A file that uses the run's quotes must be given its own `sharing`.
    """

    paper: str

    def data(
        self,
        name: str,
        meaning: str,
        *,
        key: tuple[str, ...] = (),
        columns: Columns | None = None,
        sharing: Shared | Withheld = Shared.ALWAYS,
    ) -> Output:
        path = f"papers/{self.paper}/{name}"
        return data(path, rule="", meaning=meaning, sharing=sharing, key=key, columns=columns)

    def figure(
        self, name: str, caption: str, *, sharing: Shared | Withheld = Shared.ALWAYS
    ) -> Output:
        """The `caption` appears both in the codebook and above the figure in the report."""
        return figure(f"papers/{self.paper}/{name}", rule="", meaning=caption, sharing=sharing)


def path_in(folder: Path, output: Output) -> Path:
    """The path of `output` in its paper's `folder`. A figure's path has no suffix."""
    return folder / Path(output.path).name


def captions(outputs: Iterable[Output]) -> dict[str, str]:
    """The caption of each figure among `outputs`, keyed by its file name without the suffix."""
    return {
        Path(output.path).name: output.meaning
        for output in outputs
        if output.formats == FIGURE_FORMATS
    }
