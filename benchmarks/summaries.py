"""The memory of the jobs that see all days, on made-up records for 500 names over 20 years.

A small real run's records are dealt out again under new tickers and dates. It takes over an
hour and 40 GB of disk.
"""

import datetime as dt
import itertools
import json
import re
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from study import measure

from jtdvol.data import store
from jtdvol.io.files import project_root
from jtdvol.launch import snakemake_command

SHARDS = 200
# The direct fit's records are large, and `collect_direct` only streams them. It gets this
# fraction of the names, and its tables are then repeated for the rest.
DIRECT_SHARE = 10
# Each stage needs the ones before it.
STAGES = (
    ("regress", "collect_days", "collect_surfaces", "collect_direct", "summarise_comparison"),
    ("collect_variants", "collect_dynamics", "measure_power", "write_tables", "draw_surfaces"),
    ("estimate_power", "write_dynamics", "draw_diagnostics"),
    ("write_direct",),
    ("write_report",),
)
RUN_SCRIPT = """
import json, runpy, sys, types
fields = types.SimpleNamespace
config, params = json.loads(sys.argv[2]), fields(sections=[], left_behind=[])
job = fields(config=config, log=["job.log"], wildcards=None, params=params)
runpy.run_path(sys.argv[1], {"snakemake": job})
"""
LABEL = re.compile(r'"ticker":.*?,"inputs":')
# Forecasts must be for the later days of the calendar that they are dealt to.
AHEAD = re.compile(r'"days_ahead":\[[\d,]*\]')


def main(scratch: Path, names: int = 500, days: int = 5000) -> None:
    settings = ["shards=1", "end=2004-12-31", "results=results"]
    measure(snakemake_command(["dynamics", "compare", "--config", *settings]), scratch)
    (scratch / "none").mkdir()
    work, tickers = scratch / "results" / "work", [f"N{n:03}" for n in range(names)]
    dates, some = np.busday_offset("2000-01-03", np.arange(days)).tolist(), names // DIRECT_SHARE
    # In another process, since a job's peak memory starts from that of its parent.
    with ProcessPoolExecutor(1) as other:
        other.submit(deal, work, tickers, dates).result()

    def run(name: str) -> None:
        script = project_root() / "workflow" / "scripts" / f"{name}.py"
        config = json.dumps({"raw": "none", "results": "results", "shards": SHARDS})
        cost = measure([sys.executable, "-c", RUN_SCRIPT, str(script), config], scratch)
        print(f"{name}: {cost.peak_mb:.0f} MB, {cost.seconds:.0f} s", flush=True)

    print(f"{names * days:,} ticker-days (target: 2,000 MB)", flush=True)
    for stage in STAGES:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(run, stage))
        if "collect_direct" in stage:
            repeat_direct(work.parent / "direct", tickers, some)
    print(f"report.html: {(work.parent / 'report.html').stat().st_size / 1e6:.1f} MB")


def deal(work: Path, tickers: list[str], dates: list[dt.date]) -> None:
    for step in ("fit_weibull", "fit_vgssd", "recover", "reprice"):
        deal_records(work / step, tickers, dates)
    for step in ("fit_direct", "carry_forward"):
        deal_records(work / step, tickers[: len(tickers) // DIRECT_SHARE], dates)
    deal_records(work / "vary_direct", tickers, dates[::21])
    deal_records(work / "compare_models", tickers, dates[::21])
    deal_store(work / "ingest", tickers, dates)


def deal_records(folder: Path, tickers: list[str], dates: list[dt.date]) -> None:
    """Each name's days are copies of the small run's, taken round and round."""
    lines = (folder / "0.jsonl").read_text().splitlines(keepends=True)
    lines = [line for line in lines if all("," in own for own in AHEAD.findall(line))]
    by_day = itertools.groupby(lines, lambda line: LABEL.search(line)[0])
    small = [[LABEL.split(line, 1) for line in own] for _, own in by_day]
    with ExitStack() as stack:
        files = [stack.enter_context((folder / f"{n}.jsonl").open("w")) for n in range(SHARDS)]
        for ticker in tickers:
            for date, records in zip(dates, itertools.cycle(small)):
                label = f'"ticker":"{ticker}","date":{{"@":"date","iso":"{date}"}},"inputs":'
                file = files[store.shard_of(ticker, date, SHARDS)]
                ahead = f'"days_ahead":[{3 if date.weekday() == 4 else 1},7]'
                for head, rest in records:
                    file.write(head + label + AHEAD.sub(ahead, rest))


def deal_store(folder: Path, tickers: list[str], dates: list[dt.date]) -> None:
    shard = np.array([store.shard_of(*key, SHARDS) for key in itertools.product(tickers, dates)])
    small = pq.read_table(folder / store.shard_file(0))
    small = small.filter(small["spot"].to_numpy() > 0)
    for n in range(SHARDS):
        name, day = np.divmod(np.flatnonzero(shard == n), len(dates))
        table = small.take(day % len(small))
        for key, values, places in (("ticker", tickers, name), ("date", dates, day)):
            column = pa.array(values, small.schema.field(key).type).take(places)
            table = table.set_column(table.column_names.index(key), key, column)
        pq.write_table(table, folder / store.shard_file(n), row_group_size=100)
    manifest = json.loads((folder / store.MANIFEST).read_bytes())
    (folder / store.MANIFEST).write_text(json.dumps(manifest | {"shards": SHARDS}))
    (folder / "busy.json").write_text(json.dumps(np.unique(shard).tolist()))


def repeat_direct(folder: Path, tickers: list[str], made: int) -> None:
    for name in ("days", "regressions"):
        with (folder / f"{name}.csv").open() as file:
            first = [line for line in file if line.startswith(f"{tickers[0]},")]
        with (folder / f"{name}.csv").open("a") as file:
            for ticker in tickers[made:]:
                file.writelines(ticker + line[len(ticker) :] for line in first)
    (folder / "surfaces.parquet").unlink()
    (folder / "surfaces.parquet").symlink_to("../surfaces.parquet")
