"""How columns are named for readers."""

from collections.abc import Sequence

SYMBOLS = {
    **{"sigma": "σ", "nu": "ν", "theta": "θ", "gamma": "γ"},
    **{"log_strike": "log strike", "log_maturity": "log maturity", "share_kept": "share kept"},
}
PARAMETERS = ("c", "a", "sigma", "nu", "theta", "gamma")


def symbol(column: str) -> str:
    return SYMBOLS.get(column, column)


def names(tickers: Sequence[str]) -> str:
    """A short name for a group of tickers."""
    return " and ".join(tickers) if len(tickers) <= 2 else f"{len(tickers)} names"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * int(number != 1)}"
