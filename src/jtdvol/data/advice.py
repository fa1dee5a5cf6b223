"""The audit's notes on what does not join up, each with the config that would join it."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from jtdvol.data.audit import Audit
from jtdvol.data.canonical.rows import PERMNO_BASE
from jtdvol.data.overrides import Patch, printable
from jtdvol.data.readers.names import number_name
from jtdvol.data.readers.reading import Job


def advice(job: Job, audit: Audit, line: Callable[[Patch], str]) -> Iterator[str]:
    """`line` gives the config with a change."""
    secids = sorted(n for n in job.names.unnamed if n < PERMNO_BASE)
    permnos, coded = sorted(job.names.unnamed - set(secids)), job.collector.coded
    for what, numbers, effect in (
        ("Secids", secids, "CDS curve joins them. Add secnmd to the folder, or name them"),
        ("CRSP stocks", permnos, "quotes join them. Export them with TICKER, or name them"),
    ):
        if numbers:
            yield (
                f"{what} without a ticker ({len(numbers):,}) are named like "
                f"{number_name(numbers[0])}, so no {effect}: {line(_naming(numbers[:3], 'TICKER'))}"
            )
    if coded:
        yield (
            f"CDS without a ticker ({len(coded):,}) are named like {coded[0]}, so no options join "
            f"them. Name them: {line({'identifiers': dict.fromkeys(coded[:3], 'TICKER')})}"
        )
    yield from _changes_of_ticker(job, {entry["ticker"] for entry in audit.coverage}, line)
    lacking = [e["ticker"] for e in audit.coverage if e["with_options"] and not e["with_close"]]
    others = sorted(set(job.collector.tickers) - {entry["ticker"] for entry in audit.coverage})
    if lacking and others and job.collector.selection.tickers is None:
        yield (
            f"{lacking[0]} has no close, and {', '.join(others[:3])} no quotes. If one stock has "
            f"two names, join them: {line({'identifiers': {others[0]: 'TICKER'}})}"
        )
    if blank := [d for d in audit.dropped if d["reason"] in ("no date", "no ticker", "no expiry")]:
        yield (
            f"Rows have {blank[0]['reason']}, such as {blank[0]['examples'][0]}. If an empty cell "
            "repeats the one above, give its role in the map as {column: NAME, down: true}."
        )
    for entry in audit.dropped if not any(one["with_cds"] for one in audit.coverage) else ():
        value, _, setting = entry["reason"].partition(" is not among ")
        if entry["table"] == "cds" and setting:
            listed = [*getattr(job.settings, setting), value]
            yield f"No CDS curve is left. To use those of {value}: {line({setting: listed})}"


def _naming(numbers: list[int], ticker: str) -> Patch:
    if numbers[0] < PERMNO_BASE:
        return {"secids": dict.fromkeys(numbers, ticker)}
    return {"identifiers": dict.fromkeys(map(number_name, numbers), ticker)}


def _changes_of_ticker(job: Job, used: set[str], line: Callable[[Patch], str]) -> Iterator[str]:
    """One example each of a stock with several tickers, and of a ticker with several stocks."""
    tickers: dict[int, dict[str, None]] = defaultdict(dict)
    stocks: dict[tuple[str, bool], dict[int, None]] = defaultdict(dict)
    for number, _, ticker, listed in sorted(job.names.learned.entries()):
        if not listed and number not in job.names.stated:
            tickers[number][ticker] = stocks[ticker, number < PERMNO_BASE][number] = None
    if renamed := [
        (n, list(own)) for n, own in tickers.items() if len(own) > 1 and used & set(own)
    ]:
        number, own = renamed[0]
        yield (
            f"Stocks that change their ticker ({len(renamed):,}) lose their earlier dividends. "
            f"{number_name(number)} is {' and then '.join(own)}. To keep it as one: "
            + line(_naming([number], own[-1]))
        )
    if shared := [(t, list(own)) for (t, _), own in stocks.items() if len(own) > 1 and t in used]:
        ticker, numbers = shared[0]
        yield (
            f"Tickers that several stocks have had ({len(shared):,}) give no return from one to "
            f"the next, and conflict where they overlap. {ticker} is "
            f"{' and '.join(map(number_name, numbers))}. To part them: "
            + line(_naming(numbers, "TICKER"))
        )


def no_quotes(job: Job, audit: Audit) -> str:
    """Why a folder gave no day."""
    if lost := [d for d in audit.dropped if d["table"] in ("options", "cds")]:
        reasons = "; ".join(f"{d['table']}, {d['reason']} ({d['rows']:,})" for d in lost)
        seen = ", ".join(job.collector.tickers[:12]) or "none"
        return f"every option and CDS row was dropped: {reasons}. Tickers seen: {seen}"
    has = [f"{f['path']} ({f['layout']}, {f['rows']:,} rows)" for f in audit.files]
    has += [f"{item['path']} (ignored: {item['reason']})" for item in audit.ignored]
    more = f" and {len(has) - 6} more" if len(has) > 6 else ""
    return printable(
        f"has no option or CDS quotes; it holds {', '.join(has[:6]) or 'no files'}{more}"
    )
