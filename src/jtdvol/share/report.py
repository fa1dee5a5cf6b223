"""report.html without the vendors' numbers."""

import base64
import json
import re
from collections.abc import Mapping
from pathlib import Path

from markupsafe import escape

from jtdvol.share.selection import Selection, text_of

OPENING, CLOSING = "<!-- licensed -->", "<!-- /licensed -->"
NOTE = '<p class="note">Left out of this copy, since it may show licensed data.</p>'
IMAGE = re.compile(r'<img\b[^>]*?\bsrc="([^"]*)"[^>]*>')


def has_marks(page: str) -> bool:
    """Whether the page says where its vendors' numbers are. Those of release 0.1.0 do not."""
    marks = re.findall(f"{OPENING}|{CLOSING}", page)
    return bool(marks) and marks == [OPENING, CLOSING] * (len(marks) // 2)


def without_quotes(
    page: str, results: Path, selection: Selection, settings: Mapping[str, tuple[object, object]]
) -> str:
    """`page` less its marked parts, and less each exhibit whose own file is not shared.

    `settings` gives those of the config that the copy shows otherwise: the old and the new value.
    """
    page = re.sub(
        f"{OPENING}(.*?){CLOSING}",
        lambda span: "" if span[1].lstrip().startswith("<script") else NOTE,
        page,
        flags=re.DOTALL,
    )
    shared = {text_of(results / name) for name in selection.copied if name.endswith(".html")}
    for item in selection.left_out:
        fragment = text_of(results / item.file) if item.file.endswith(".html") else ""
        if fragment.startswith("<figure") and fragment not in shared:
            page = page.replace(fragment, NOTE)
    images = {
        "data:image/png;base64," + base64.b64encode((results / name).read_bytes()).decode()
        for name in selection.copied
        if name.endswith(".png")
    }
    page = IMAGE.sub(lambda image: image[0] if image[1] in images else NOTE, page)
    for key, values in settings.items():
        old, new = (str(escape(f'"{key}": {json.dumps(value)}')) for value in values)
        page = page.replace(old, new)
    return page
