"""What Bloomberg's field names stand for."""

import re

from jtdvol.data.readers.layout import key
from jtdvol.data.readers.securities import days_in

# Mnemonics, the descriptions that a worksheet shows above them, and names that users give them.
NAMES = {
    "last": "PX_LAST|LAST_PRICE|Last Px|Last|Close|Price",
    "mid": "PX_MID|MID|Mid Price",
    "bid": "PX_BID|BID|Bid Price",
    "ask": "PX_ASK|ASK|Ask Price",
    "volume": "PX_VOLUME|VOLUME",
    "open_interest": "OPEN_INT|OPT_OPEN_INT|Open Interest",
    "mid_vol": "IVOL_MID|OPT_IMPLIED_VOLATILITY_MID|IVM",
    "last_vol": "IVOL|IVOL_LAST|OPT_IMPLIED_VOLATILITY_LAST",
    "any_vol": "iv|implied_vol|implied_volatility",
    "underlying": "OPT_UNDL_PX|underlying_price",
    "indicated_yield": "EQY_DVD_YLD_IND|DIVIDEND_INDICATED_YIELD",
    "trailing_yield": "EQY_DVD_YLD_12M|DIVIDEND_12_MONTH_YIELD",
    "any_yield": "DIVIDEND_YIELD|DVD_YLD|EQY_DVD_YLD",
    "recovery": "CDS_RECOVERY_RATE|CDS_RR",
}
ROLES = {key(name): role for role, names in NAMES.items() for name in names.split("|")}
YIELD_ROLES = ("indicated_yield", "trailing_yield", "any_yield")
GRID = re.compile(r"(\d+)(DAY|MTH)[_ ]IMPVOL[_ ](\d+(?:\.\d+)?)%MNY[_ ]DF")


def grid_point(field: str) -> tuple[int, float] | None:
    """The days and the moneyness of a field such as 3MTH_IMPVOL_97.5%MNY_DF."""
    if not (found := GRID.fullmatch(field.upper())):
        return None
    count = int(found[1])
    return count if found[2] == "DAY" else days_in(count), float(found[3]) / 100


def role(field: str) -> str | None:
    return "grid" if grid_point(field) else ROLES.get(key(field))
