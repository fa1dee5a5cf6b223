"""The audit's notes on what does not join up, each with the config that would join it."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from jtdvol.data.audit import Audit
from jtdvol.data.candidates import candidates
from jtdvol.data.canonical.collector import CODED
from jtdvol.data.canonical.rows import PERMNO_BASE
from jtdvol.data.overrides import Patch, printable
from jtdvol.data.readers.names import number_name
from jtdvol.data.readers.reading import Job

MOST_JOINS = 20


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
    firms = coded_firms(job)
    if firms and any(entry["with_options"] for entry in audit.coverage):
        yield from _joins(job, audit, firms, line)
        coded = [code for code in coded if code not in firms]
    if coded:
        yield (
            f"CDS without a ticker ({len(coded):,}) are named like {coded[0]}, so no options join "
            f"them. Name them: {line({'identifiers': dict.fromkeys(coded[:3], 'TICKER')})}"
        )
    yield from _changes_of_ticker(job, {entry["ticker"] for entry in audit.coverage}, line)
    lacking = [e["ticker"] for e in audit.coverage if e["with_options"] and not e["with_close"]]
    others = sorted(
        set(job.collector.tickers) - {entry["ticker"] for entry in audit.coverage} - set(firms)
    )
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


def coded_firms(job: Job) -> dict[str, str]:
    """ICE's codes that the config has not given a ticker, with their firms' names."""
    names = job.names
    codes = (code for code in names.firms if code.endswith(CODED) and names.of_code(code) == code)
    return {job.collector.shown(code): names.firms[code] for code in codes}


def _joins(
    job: Job, audit: Audit, firms: dict[str, str], line: Callable[[Patch], str]
) -> Iterator[str]:
    """Candidates among ICE's firms for the stocks without CDS, and the line that joins them."""
    lacking = [e["ticker"] for e in audit.coverage if e["with_options"] and not e["with_cds"]]
    # A stock that is already joined lacks its curve for a reason that the dropped rows give.
    joined = {job.names.of_code(code) for code in job.names.firms if code.endswith(CODED)}
    lacking = [ticker for ticker in lacking if ticker not in joined]
    joins = {}
    for ticker in lacking[:MOST_JOINS]:
        name = job.names.firms.get(ticker, "")
        codes, stands_out = candidates(ticker, name, firms)
        joins[codes[0] if stands_out and codes[0] not in joins else f"CODE_OF_{ticker}"] = ticker
        listed = " or ".join(_with_name(code, firms[code]) for code in codes)
        found = f"At ICE it may be {listed}." if codes else "No firm at ICE looks like it."
        yield f"{_with_name(ticker, name)} has options but no CDS. {found}"
    if joins:
        more = len(lacking) - len(joins)
        yield (
            "ICE's codes are not tickers, and none is joined to a stock until you confirm it. "
            + f"{more:,} more stocks have no CDS; select some with `tickers`. " * bool(more)
            + "Check each candidate by its name, fill in any CODE_OF from ICE's file, and put this "
            + f"in the config: {line({'identifiers': joins})}"
        )


def _with_name(code: str, name: str) -> str:
    return f"{code} ({name})" if name else code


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
