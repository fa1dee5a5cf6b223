"""Which of a vendor's firms may be behind a stock's ticker. Only the user can confirm one."""

import re
from difflib import SequenceMatcher

from jtdvol.data import vocabulary

# The likeness of two names from which a firm is worth listing, and from which it stands out.
SIMILAR, STRONG = 0.7, 0.8
LISTED = 3


def candidates(ticker: str, stock_name: str, firms: dict[str, str]) -> tuple[list[str], bool]:
    """The likeliest codes among `firms`, which gives their names, and whether the first stands out.

    Where the stock's own name is known, a firm stands out only by having a name like it.
    """
    scores = {
        code: (_likeness(stock_name, name), _spelling(ticker, code.removesuffix(" CDS"), name))
        for code, name in sorted(firms.items())
    }
    ranked = sorted((c for c in scores if any(scores[c])), key=scores.__getitem__, reverse=True)
    if not ranked:
        return [], False
    likeness, spelling = best = scores[ranked[0]]
    strong = likeness >= STRONG if stock_name else spelling == 3 or len(ticker) > 2
    return ranked[:LISTED], strong and list(scores.values()).count(best) == 1


def _words(name: str) -> list[str]:
    words = re.findall(r"[A-Z0-9&]+", name.upper())
    return [word for word in words if not re.fullmatch(vocabulary.LEGAL_FORMS, word)]


def _likeness(first: str, second: str) -> float:
    """From 0 to 1. A name that only adds words to the other is a strong match."""
    shorter, longer = sorted(map(_words, (first, second)), key=len)
    if not shorter:
        return 0.0
    ratio = SequenceMatcher(None, "".join(shorter), "".join(longer)).ratio()
    return max(ratio * (ratio >= SIMILAR), STRONG * (longer[: len(shorter)] == shorter))


def _spelling(ticker: str, code: str, name: str) -> int:
    """3 if the ticker is the code, 2 if it begins the code or the name, and 1 if it shortens it."""
    texts = [code, *_words(name)[:1]]
    shortened = re.compile(".*?".join(map(re.escape, ticker)))
    begins = any(text.startswith(ticker) for text in texts)
    return (code == ticker) + begins + any(map(shortened.match, texts))
