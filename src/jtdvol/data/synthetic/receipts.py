"""Which files of the generated folder are as the generator left them."""

import json
from pathlib import Path

from jtdvol.data.origin import listing
from jtdvol.io.files import write_text

PREFIX = ".made-"
RATES = "rates"


def write_receipt(receipt: Path) -> None:
    """Record the files beside and below `receipt`."""
    write_text(receipt, json.dumps(listing(receipt.parent)))


def edits(raw: Path) -> list[tuple[str, int, int, int]]:
    """The files added, changed or removed since they were generated."""
    present, recorded = set(), set()
    for entry in listing(raw):
        path = Path(entry[0])
        if path.name.startswith(PREFIX):
            made = json.loads((raw / path).read_bytes())
            recorded |= {((path.parent / name).as_posix(), *rest) for name, *rest in made}
        elif not path.name.startswith("."):
            present.add(entry)
    return sorted(present ^ recorded)
