"""The `jtdvol` command. Each subcommand imports only what it needs."""

import argparse
import datetime as dt
import io
import math
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jtdvol import __version__
from jtdvol.download.request import PRESET_SETTINGS, PRESETS, Request, listed_firms, read_firms
from jtdvol.errors import InputError, one_line
from jtdvol.launch import snakemake_command

# Half the last digit that the tables print, plus room for another machine's rounding.
ATOL, RTOL = 5e-5, 1e-4
DIFFERENCES_SHOWN = 50


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A terminal may lack a ticker's letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    arguments.rest = rest
    if arguments.rest and arguments.command is _download:
        # They may be the rest of an unquoted --dsn, with its password.
        parser.error("unrecognized arguments; see jtdvol download --help, and put --dsn in quotes")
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

    _download_flags(add(_download))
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
    share = add(_share)
    share.add_argument("results", type=Path)
    share.add_argument("folder", type=Path, help="new or empty")
    share.add_argument(
        "--raw", type=Path, metavar="FOLDER", help="the run's download, if it has been moved"
    )
    prune = add(_prune)
    prune.add_argument("results", type=Path)
    prune.add_argument("--all", action="store_true", help="empty the cache")
    add(_config)
    return parser


def _download_flags(download: argparse.ArgumentParser) -> None:
    add = download.add_argument
    add("source", choices=["wrds"])
    add("folder", type=Path)
    firms = download.add_mutually_exclusive_group(required=True).add_argument
    several: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
    firms("--tickers", metavar="TICKER", help="as they were in the period", **several)
    firms("--tickers-file", type=Path, metavar="FILE", help="a list, or a table of tickers")
    firms("--preset", choices=list(PRESETS), help="paper: GM and Ford, 2004-10-01 to 2007-09-30")
    add("--start", type=_date, metavar="DATE", help="as 2004-10-01")
    add("--end", type=_date, metavar="DATE", help="the last date")
    add("--secid", metavar="TICKER=SECID", help="choose OptionMetrics' security", **several)
    add("--redcode", metavar="TICKER=CODE", help="choose Markit's entity", **several)
    add("--skip-unlinked", action="store_true", help="go on without the firms that are in doubt")
    add("--no-cds", action="store_true", help="leave out Markit")
    add("--dsn", metavar="LIBPQ_STRING", help="default: libpq's environment, or else WRDS")
    add("--dry-run", action="store_true", help="print the SQL, and connect to nothing")
    add("--run", nargs=argparse.REMAINDER, help="then run the study; the rest goes to jtdvol run")


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date such as 2005-11-08") from None


def _tolerance(text: str) -> float:
    if not 0 <= (value := float(text)) < math.inf:
        raise argparse.ArgumentTypeError("a tolerance is a finite number, zero or more")
    return value


def _download(arguments: argparse.Namespace) -> int:
    """Fill a raw folder from WRDS: options, closes, rates, dividends, forwards and CDS curves."""
    request = _request(arguments)
    if any(flag.startswith("--dsn") for flag in arguments.run or ()):
        raise InputError("put --dsn before --run, which passes on all that follows it")
    if arguments.dry_run:
        from jtdvol.download.preview import preview

        print(preview(arguments.folder, request), end="")
        return 0
    try:
        from jtdvol.download.wrds import download
    except ModuleNotFoundError as error:
        if error.name not in ("psycopg", "tqdm"):
            raise
        raise InputError(
            "downloading needs jtdvol's extra `wrds`: pip install 'psycopg[binary]' tqdm"
        ) from None
    try:
        download(arguments.folder, request, arguments.dsn)
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        return 130
    settings = ["--config", PRESET_SETTINGS[arguments.preset]] if arguments.preset else []
    if arguments.run is None:
        print(f"Next: {shlex.join(['jtdvol', 'run', '--raw', str(arguments.folder), *settings])}")
        return 0
    # Joined to its flag, the setting cannot swallow a target that follows it.
    return main(
        ["run", f"--raw={arguments.folder}", *["=".join(settings)] * bool(settings), *arguments.run]
    )


def _request(arguments: argparse.Namespace) -> Request:
    start, end = arguments.start, arguments.end
    if preset := PRESETS.get(arguments.preset):
        firms, start, end = preset.firms, start or preset.start, end or preset.end
    elif not (start and end):
        raise InputError("give the period with --start and --end")
    elif arguments.tickers_file:
        firms = read_firms(arguments.tickers_file)
    else:
        firms = listed_firms(arguments.tickers)
    request = Request(firms, start, end, not arguments.no_cds, arguments.skip_unlinked)
    return request.choosing(arguments.secid, arguments.redcode)


def _warn_if_unfinished(raw: Path) -> None:
    from jtdvol.download.record import is_unfinished

    if is_unfinished(raw):
        print(f"warning: {raw}: its download has not finished; run that again", file=sys.stderr)


def _run(arguments: argparse.Namespace) -> int:
    """Run the study in the current folder. Other flags and targets go to Snakemake."""
    if arguments.raw:
        _warn_if_unfinished(Path(arguments.raw).expanduser())
    command = snakemake_command(arguments.rest, raw=arguments.raw, results=arguments.results)
    # Jobs call `python`, which must be this one even if its environment is not activated.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    os.execve(sys.executable, command, os.environ | {"PATH": path})


def _check(arguments: argparse.Namespace) -> int:
    """Show each file's map, what is missing and dropped, and which days a run would skip."""
    from jtdvol.config.file import read_config
    from jtdvol.data.ingest import check
    from jtdvol.studies.paper.checks.trial import try_days

    _warn_if_unfinished(arguments.folder)
    config = read_config(arguments.configfile)
    trial = None if arguments.maps or arguments.quick else partial(try_days, config)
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
    from jtdvol.engine.cache import Cache
    from jtdvol.engine.manifest import open_run, stored_day
    from jtdvol.report.page.day_figure import day_figure
    from jtdvol.report.page.day_view import day_view
    from jtdvol.report.style import save_figure
    from jtdvol.studies.direct import fit_direct
    from jtdvol.studies.paper.one_day import paper_fit

    results, config = open_run(arguments.results)
    day = stored_day(results, arguments.ticker.upper(), arguments.date)
    fits = paper_fit(day, config, Cache()), fit_direct.alone(day, config)
    stem = results.folder / "days" / f"{quote(day.ticker, safe='')}-{day.date}"
    save_figure(day_figure(day_view(day, config, *fits)), stem, results.source.line)
    print(f"{stem}.png\n{stem}.pdf")
    return 0


def _verify(arguments: argparse.Namespace) -> int:
    """Compare a run with a reference. The exit status is 1 if any cell differs."""
    from jtdvol.engine.verify import differences, files_to_compare
    from jtdvol.studies.catalogue import all_outputs

    folders, total = (arguments.results, arguments.reference), 0
    files = files_to_compare(*folders, all_outputs())
    for name, key in files.items():
        lines = list(differences(*folders, name, key, arguments.rtol, arguments.atol))
        total += len(lines)
        if len(lines) > DIFFERENCES_SHOWN:
            lines[DIFFERENCES_SHOWN:] = [f"{name}: and {len(lines) - DIFFERENCES_SHOWN} more"]
        print(*lines, sep="\n", end="\n" * bool(lines))
    limit = f"{arguments.atol:g} + {arguments.rtol:g} x |reference|"
    print(f"{len(files)} files compared, {total} differences beyond {limit}")
    return 1 if total else 0


def _share(arguments: argparse.Namespace) -> int:
    """Write a package for referees and data editors, with none of the vendors' numbers."""
    from jtdvol.share.package import share

    print(share(arguments.results, arguments.folder, arguments.raw), end="")
    return 0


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
