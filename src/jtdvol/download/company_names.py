"""Whether two vendors' spellings name one company."""

import re
from dataclasses import dataclass
from functools import cache

FORMS = {
    **{form: form for form in ("CORP", "CO", "INC", "LTD", "LLC", "LP", "PLC", "NV", "SA", "AG")},
    **{"CORPORATION": "CORP", "COMPANY": "CO", "INCORPORATED": "INC", "LIMITED": "LTD"},
}
# What OptionMetrics adds after a name, as in FORD MTR CO DEL.
TRAILING = ("DEL", "NEW", "COM", "THE")
# Only these count as the same word. Any other shortening needs a ticker or a CUSIP to agree too.
SHORT = {
    **{"AMERN": "AMERICAN", "BK": "BANK", "COS": "COMPANIES", "ELEC": "ELECTRIC"},
    **{"FINL": "FINANCIAL", "GEN": "GENERAL", "GP": "GROUP", "GRP": "GROUP", "HLDG": "HOLDING"},
    **{"HLDGS": "HOLDINGS", "INDS": "INDUSTRIES", "INTL": "INTERNATIONAL", "MTR": "MOTOR"},
    **{"MTRS": "MOTORS", "NATL": "NATIONAL", "PRODS": "PRODUCTS", "SVCS": "SERVICES"},
    **{"SYS": "SYSTEMS", "UTD": "UNITED"},
}


@dataclass(frozen=True)
class Name:
    words: tuple[str, ...]
    form: str
    """Its legal form, which alone tells General Motors Corp from General Motors Co."""

    @property
    def initial(self) -> str:
        """No shortening changes it."""
        return self.words[0][0] if self.words else ""

    def is_like(self, other: "Name") -> bool:
        """Word for word the same but for shortenings, and not of another legal form."""
        forms_agree = self.form == other.form or not (self.form and other.form)
        return forms_agree and len(self.words) == len(other.words) and self.begins_like(other)

    def begins_like(self, other: "Name") -> bool:
        """One name starts with the other, as a subsidiary's does with its parent's."""
        pairs = list(zip(self.words, other.words, strict=False))
        return bool(pairs) and all(_shortens(a, b) or _shortens(b, a) for a, b in pairs)


@cache
def parse_name(text: str) -> Name:
    words = re.findall(r"\w+", re.sub(r"['.]", "", text.upper()))
    words = [word for word in words if word not in ("THE", "AND")]
    while len(words) > 1 and words[-1] in TRAILING:
        words.pop()
    form = FORMS[words.pop()] if len(words) > 1 and words[-1] in FORMS else ""
    return Name(tuple(SHORT.get(word, word) for word in words), form)


def _shortens(short: str, full: str) -> bool:
    letters = iter(full)
    starts = short == full or (len(short) > 1 and short[0] == full[0] and short.isalpha())
    return starts and all(letter in letters for letter in short)
