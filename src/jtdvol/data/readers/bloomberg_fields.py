"""What Bloomberg's field names stand for."""

import re
from functools import cache

from jtdvol.data import vocabulary
from jtdvol.data.cells.labels import key
from jtdvol.data.readers.securities import days_in

ROLES = {key(n): role for role, names in vocabulary.FIELDS.items() for n in names.split("|")}
YIELD_ROLES = ("indicated_yield", "trailing_yield", "any_yield")
GRID = re.compile(r"(\d+)(DAY|MTH)[_ ]IMPVOL[_ ](\d+(?:\.\d+)?)%MNY[_ ]DF")


def grid_point(field: str) -> tuple[int, float] | None:
    """The days and the moneyness of a field such as 3MTH_IMPVOL_97.5%MNY_DF."""
    if not (found := GRID.fullmatch(field.upper())):
        return None
    count = int(found[1])
    return count if found[2] == "DAY" else days_in(count), float(found[3]) / 100


@cache
def role(field: str) -> str | None:
    return "grid" if grid_point(field) else ROLES.get(key(field))
