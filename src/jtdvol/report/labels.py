"""The words and symbols in which exhibits name columns, firms, counts and the hazard's power p."""

from collections.abc import Sequence

from jtdvol.config import Config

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


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def power_in_words(config: Config) -> str:
    """Describe the run's hazard power p, as one value or as the range of the firms' values."""
    values = sorted(set(config.p.values()) if isinstance(config.p, dict) else [config.p])
    ends = " to ".join(
        f"{p:g}".replace("-", "−") for p in dict.fromkeys([*values[:1], *values[-1:]])
    )
    return f"p, set for each name ({ends})" if isinstance(config.p, dict) else f"p = {ends}"
