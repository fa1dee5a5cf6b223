"""Time and peak memory of ingesting an opprcd extract, at a quarter, a half and all of --rows.

The largest is then split into files, and read on one core, on all, and with one file appended.
Each run is a process of its own, so that its peak is its own and its time includes the imports.
"""

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

TICKERS = 40
STRIKES = 20
EXPIRY_DAYS = (30, 60, 91, 182, 365)
ROWS_A_DATE = TICKERS * STRIKES * len(EXPIRY_DAYS) * 2
SHARDS = 8
FILES = 12


def write_extract(path: Path, rows: int, start: int = 0) -> None:
    """A WRDS download with 20 columns, in order of date as the vendor's daily files are."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv as arrow_csv

    random, step = np.random.default_rng(0), 25 * ROWS_A_DATE
    shape = (rows // ROWS_A_DATE + 1, TICKERS, len(EXPIRY_DAYS), 2, STRIKES)
    with path.open("wb") as file:
        for first in range(start, rows, step):
            index = np.arange(first, min(first + step, rows))
            day, name, expiry, put, strike = np.unravel_index(index, shape)
            date, size = np.busday_offset("2000-01-03", day), len(index)
            bid = random.integers(1, 200, size) / 20
            greeks = ("delta", "gamma", "vega", "theta")
            columns = {
                "secid": 200_000 + name,
                "date": date,
                "exdate": date + np.array(EXPIRY_DAYS)[expiry],
                "cp_flag": np.array(["C", "P"])[put],
                "strike_price": 2_500 * (strike + 4),
                "best_bid": bid,
                "best_offer": (bid + 0.1).round(2),
                "volume": random.integers(0, 500, size),
                "open_interest": random.integers(0, 50_000, size),
                "impl_volatility": random.uniform(0.2, 0.9, size).round(6),
                **{greek: random.random(size).round(6) for greek in greeks},
                "optionid": 10**7 + index % 10**7,
                "cfadj": np.ones(size, int),
                "am_settlement": np.zeros(size, int),
                "ss_flag": np.zeros(size, int),
                "ticker": np.array([f"N{number:02d}" for number in range(TICKERS)])[name],
                "exercise_style": np.full(size, "A"),
            }
            options = arrow_csv.WriteOptions(include_header=first == start, quoting_style="none")
            arrow_csv.write_csv(pa.table(columns), file, options)


def measure(folder: Path, **keywords: object) -> tuple[float, float, int, float]:
    """Seconds, peak MB, rows kept, and the milliseconds that loading one day then takes."""
    start = time.perf_counter()
    from jtdvol.data import store
    from jtdvol.data.ingest import ingest
    from jtdvol.data.settings import IngestSettings

    audit = ingest(folder / "raw", folder / "out", IngestSettings(), shards=SHARDS, **keywords)
    middle = time.perf_counter()
    days = sum(1 for shard in range(SHARDS) for _ in store.load_days(folder / "out", shard))
    load_ms = 1e3 * (time.perf_counter() - middle) / days
    # macOS counts bytes, and Linux kibibytes.
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    return middle - start, peak, audit.tables["options"]["kept"], load_ms


def appending(pool: ProcessPoolExecutor, folder: Path, rows: int) -> None:
    def write(number: int) -> None:
        start, stop = (rows * n // FILES for n in (number, number + 1))
        pool.submit(write_extract, folder / "raw" / f"{number:02}.csv", stop, start).result()

    def report(case: str, **keywords: object) -> None:
        seconds, peak, _, _ = pool.submit(measure, folder, **keywords).result()
        print(f"{case:<40} {seconds:8.1f} {peak:8.0f}", flush=True)

    for number in range(FILES):
        write(number)
    cores, cache = os.cpu_count() or 1, folder / "cache"
    print(f"\n{f'{rows:,} rows in {FILES} files':<40}  seconds  peak MB of the main process")
    report("one core")
    report(f"{cores} cores", cores=cores)
    report(f"{cores} cores, filling the cache", cores=cores, cache=cache)
    write(FILES)
    report(f"{cores} cores, one file appended", cores=cores, cache=cache)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000, help="rows of the largest extract")
    largest = parser.parse_args(argv).rows
    if largest < FILES:
        parser.error(f"--rows must be at least {FILES}")
    context = multiprocessing.get_context("spawn")
    print("      rows  file MB  tickers        kept  seconds  us a row  peak MB  load ms a day")
    with (
        tempfile.TemporaryDirectory() as name,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        extract = Path(name, "raw", "opprcd.csv")
        extract.parent.mkdir()
        for rows in (largest // 4, largest // 2, largest):
            pool.submit(write_extract, extract, rows).result()
            for tickers in (None, ["N00", "N01"]) if rows == largest else (None,):
                run = pool.submit(measure, Path(name), tickers=tickers)
                seconds, peak, kept, load_ms = run.result()
                print(
                    f"{rows:>10,} {extract.stat().st_size / 1e6:8.0f} "
                    f"{len(tickers) if tickers else 'all':>8} {kept:>11,} {seconds:8.1f} "
                    f"{1e6 * seconds / rows:9.2f} {peak:8.0f} {load_ms:14.3f}",
                    flush=True,
                )
        extract.unlink()
        appending(pool, Path(name), largest)


if __name__ == "__main__":
    main()
