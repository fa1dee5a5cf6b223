"""The `jtdvol` command. Each subcommand imports only what it needs."""

import argparse
import datetime as dt
import math
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import quote

from jtdvol import __version__
from jtdvol.errors import InputError, one_line
from jtdvol.launch import snakemake_command

# Half the last digit that the tables print, plus room for another machine's rounding.
ATOL, RTOL = 5e-5, 1e-4
DIFFERENCES_SHOWN = 50


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    arguments.rest = rest
    if arguments.rest and arguments.command is not _run:
        parser.error(f"unrecognized arguments: {' '.join(arguments.rest)}")
    try:
        return arguments.command(arguments)
    except (InputError, OSError) as error:
        print(f"error: {one_line(error)}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "jtdvol", description="Local volatility with a jump to default."
    )
    parser.add_argument("--version", action="version", version=f"jtdvol {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(function: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        name, text = function.__name__.lstrip("_"), function.__doc__
        command = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        command.set_defaults(command=function)
        return command

    run = add(_run)
    run.add_argument("--raw", metavar="FOLDER", help="input files (default: the synthetic market)")
    run.add_argument(
        "--results", metavar="FOLDER", help="default: results/<name of the raw folder>"
    )
    check = add(_check)
    check.add_argument("folder", type=Path)
    check.add_argument("--maps", action="store_true", help="print only every map, as a config file")
    check.add_argument("--quick", action="store_true", help="read the files, and try no day")
    check.add_argument("--configfile", type=Path, action="append", default=[], metavar="FILE")
    day = add(_day)
    day.add_argument("results", type=Path)
    day.add_argument("ticker")
    day.add_argument("date", type=_date, help="as 2005-11-08")
    verify = add(_verify)
    verify.add_argument("results", type=Path)
    verify.add_argument("reference", type=Path)
    verify.add_argument("--atol", type=_tolerance, default=ATOL, help="default: %(default)g")
    verify.add_argument("--rtol", type=_tolerance, default=RTOL, help="default: %(default)g")
    prune = add(_prune)
    prune.add_argument("results", type=Path)
    prune.add_argument("--all", action="store_true", help="empty the cache")
    add(_config)
    return parser


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2005-11-08") from None


def _tolerance(text: str) -> float:
    if not 0 <= (value := float(text)) < math.inf:
        raise argparse.ArgumentTypeError("a tolerance is a finite number, zero or more")
    return value


def _run(arguments: argparse.Namespace) -> int:
    """Run the study in the current folder. Other flags and targets go to Snakemake."""
    command = snakemake_command(arguments.rest, raw=arguments.raw, results=arguments.results)
    # Jobs call `python`, which must be this one even if its environment is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    os.execve(sys.executable, command, os.environ | {"PATH": path})


def _check(arguments: argparse.Namespace) -> int:
    """Show each file's map, what is missing and dropped, and which days a run would skip."""
    from jtdvol.config.file import read_config
    from jtdvol.data.day import MarketDay
    from jtdvol.data.ingest import check
    from jtdvol.data.trial import Trial
    from jtdvol.engine.cache import Cache
    from jtdvol.engine.outcome import Stopped, attempt
    from jtdvol.steps import fit_weibull
    from jtdvol.steps.inputs import day_market, too_few
    from jtdvol.steps.paper_quotes import PaperQuotes

    config = read_config(arguments.configfile)

    def skipped(day: MarketDay) -> str:
        if isinstance(credit := fit_weibull.run(day, config, Cache()), Stopped):
            return credit.reason
        p = config.power(day.ticker) if config.quotes.exercise_premium == "model" else None
        used = attempt(PaperQuotes.of, day.options, day_market(day), credit.curve, config.quotes, p)
        if isinstance(used, Stopped):
            return used.reason
        return too_few(used.quotes.maturity, config.vgssd.min_quotes)

    trial = None if arguments.maps or arguments.quick else Trial(config.quotes, skipped)
    tickers, start, end = config.tickers, config.start, config.end
    audit = check(
        arguments.folder, config.ingest, tickers=tickers, start=start, end=end, trial=trial
    )
    print(audit.maps if arguments.maps else audit.text(), end="")
    if arguments.maps:
        print(*(f"error: {line}\n" for line in audit.errors), sep="", end="", file=sys.stderr)
    return 1 if audit.errors else 0


def _day(arguments: argparse.Namespace) -> int:
    """Draw one day of a finished run by both methods, fitted again with the run's config."""
    from jtdvol.analysis.one_day import day_view
    from jtdvol.data.store import load_day
    from jtdvol.engine.cache import Cache
    from jtdvol.engine.manifest import open_run
    from jtdvol.exhibits.day import day_figure
    from jtdvol.exhibits.style import save_figure
    from jtdvol.steps import fit_direct
    from jtdvol.steps.one_day import paper_fit

    results, config = open_run(arguments.results)
    day = load_day(results.store, arguments.ticker.upper(), arguments.date)
    fits = paper_fit(day, config, Cache()), fit_direct.alone(day, config)
    stem = results.folder / "days" / f"{quote(day.ticker, safe='')}-{day.date}"
    save_figure(day_figure(day_view(day, config, *fits)), stem, results.source.line)
    print(f"{stem}.png\n{stem}.pdf")
    return 0


def _verify(arguments: argparse.Namespace) -> int:
    """Compare a run with a reference. The exit status is 1 if any cell differs."""
    from jtdvol.engine.verify import differences, files_to_compare

    folders, total = (arguments.results, arguments.reference), 0
    files = files_to_compare(*folders)
    for name in files:
        lines = list(differences(*folders, name, arguments.rtol, arguments.atol))
        total += len(lines)
        if len(lines) > DIFFERENCES_SHOWN:
            lines[DIFFERENCES_SHOWN:] = [f"{name}: and {len(lines) - DIFFERENCES_SHOWN} more"]
        print(*lines, sep="\n", end="\n" * bool(lines))
    limit = f"{arguments.atol:g} + {arguments.rtol:g} x |reference|"
    print(f"{len(files)} files compared, {total} differences beyond {limit}")
    return 1 if total else 0


def _prune(arguments: argparse.Namespace) -> int:
    """Remove the cache entries that a finished run does not use."""
    from jtdvol.engine.manifest import open_run
    from jtdvol.engine.prune import prune

    pruned = prune(open_run(arguments.results)[0], arguments.all)
    print(
        f"freed {pruned.freed_bytes / 1e6:.1f} MB; the cache keeps {pruned.kept_entries:,} results"
    )
    return 0


def _config(arguments: argparse.Namespace) -> int:
    """Print the default config, with its documentation."""
    from jtdvol.config.file import documented_defaults

    print(documented_defaults(), end="")
    return 0
