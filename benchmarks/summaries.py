"""The memory of the jobs that see all days, on made-up records for 500 names over 20 years.

A small real run's records are dealt out again under new tickers and dates. About 35 GB of disk is
needed at the full size.
"""

import datetime as dt
import itertools
import json
import re
import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from study import measure

from jtdvol.data import store
from jtdvol.files import project_root
from jtdvol.launch import snakemake_command

STEPS = ("fit_weibull", "fit_vgssd", "recover", "reprice", "fit_direct")
JOBS = (
    *("collect_days", "regress", "collect_surfaces", "write_tables", "draw_surfaces"),
    *("draw_diagnostics", "measure_power", "collect_direct", "write_direct", "write_report"),
)
SHARDS = 200
RUN_SCRIPT = """
import json, runpy, sys, types
fields = types.SimpleNamespace
config, params = json.loads(sys.argv[2]), fields(sections=["direct"])
job = fields(config=config, log=["job.log"], wildcards=None, params=params)
runpy.run_path(sys.argv[1], {"snakemake": job})
"""
LABEL = re.compile(r'"ticker":.*?,"inputs":')


def main(scratch: Path, names: int = 500, days: int = 5000) -> None:
    settings = ["shards=1", "end=2004-12-31", "results=results"]
    measure(snakemake_command(["direct", "--config", *settings]), scratch)
    (scratch / "none").mkdir()
    dates = np.busday_offset("2000-01-03", np.arange(days)).tolist()
    enlarge(scratch / "results" / "work", [f"N{n:03}" for n in range(names)], dates)
    config = json.dumps({"raw": "none", "results": "results", "shards": SHARDS})
    print(f"{names * days:,} ticker-days (target: 2,000 MB)")
    for name in JOBS:
        script = project_root() / "workflow" / "scripts" / f"{name}.py"
        cost = measure([sys.executable, "-c", RUN_SCRIPT, str(script), config], scratch)
        print(f"{name}: {cost.peak_mb:.0f} MB, {cost.seconds:.0f} s", flush=True)
    print(f"report.html: {(scratch / 'results' / 'report.html').stat().st_size / 1e6:.1f} MB")


def enlarge(work: Path, tickers: list[str], dates: list[dt.date]) -> None:
    """Day number n of the large run is a copy of the small run's day n, counted round and round."""
    shard = np.array([store.shard_of(*key, SHARDS) for key in itertools.product(tickers, dates)])
    for step in STEPS:
        parts = [LABEL.split(line, 1) for line in (work / step / "0.jsonl").open()]
        with ExitStack() as stack:
            files = [
                stack.enter_context((work / step / f"{n}.jsonl").open("w")) for n in range(SHARDS)
            ]
            days = zip(itertools.product(tickers, dates), shard, itertools.cycle(parts))
            for (ticker, date), place, (head, rest) in days:
                label = f'"ticker":"{ticker}","date":{{"@":"date","iso":"{date}"}},"inputs":'
                files[place].write(head + label + rest)
    folder = work / "ingest"
    small = pq.read_table(folder / store.shard_file(0))
    for n in range(SHARDS):
        numbers = np.flatnonzero(shard == n)
        table = small.take(numbers % len(small))
        keys = {"ticker": (tickers, numbers // len(dates)), "date": (dates, numbers % len(dates))}
        for name, (values, places) in keys.items():
            column = pa.array(values, small.schema.field(name).type).take(places)
            table = table.set_column(table.column_names.index(name), name, column)
        pq.write_table(table, folder / store.shard_file(n), row_group_size=100)
    manifest = json.loads((folder / store.MANIFEST).read_bytes())
    (folder / store.MANIFEST).write_text(json.dumps(manifest | {"shards": SHARDS}))
    (folder / "busy.json").write_text(json.dumps(np.unique(shard).tolist()))
