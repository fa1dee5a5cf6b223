"""The whole study: against empty Snakemake jobs, across cores, and at ten times the size."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from jtdvol.data.synthetic.layouts import write_plain
from jtdvol.data.synthetic.market import quote_tables, true_parameters, zero_rates
from jtdvol.engine.warm import OPT_OUT
from jtdvol.launch import snakemake_command

ROUNDS = 3
EMPTY_JOBS = 60
EMPTY_WORKFLOW = """
rule all:
    input: expand("{n}.done", n=range(config["jobs"]))

rule empty:
    output: touch("{n}.done")
    script: "empty.py"
"""
# What any job that fits one day would have to load.
EMPTY_SCRIPT = "import pandas, scipy.optimize"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float
    """Of the largest single process."""


def measure(command: list[str], folder: Path) -> Cost:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        if status:
            output.seek(0)
            sys.exit(output.read())
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, kilobytes / 1024)


def study(folder: Path, cores: int, names: int = 2, *targets: str) -> Cost:
    """Cold in a new folder, the synthetic market's generation included."""
    folder.mkdir(exist_ok=True)
    return measure(
        snakemake_command([f"-c{cores}", *targets, "--config", f"synthetic={{names: {names}}}"]),
        folder,
    )


def one_day(folder: Path) -> Cost:
    """Cold, from a folder of plain files."""
    truth = true_parameters("GM", 1).iloc[[300]].assign(mishap="")
    rates = zero_rates(1)
    write_plain(
        quote_tables(truth, 1) | {"rates": rates[rates.date.isin(truth.date)]}, folder / "raw"
    )
    return measure(snakemake_command(["-c2"], raw="raw"), folder)


def empty_job_seconds(folder: Path) -> float:
    """The wall time that one more job adds on two cores, without Snakemake's own start."""
    seconds = []
    for jobs in (2, 2 + EMPTY_JOBS):
        (home := folder / str(jobs)).mkdir(parents=True)
        (home / "Snakefile").write_text(EMPTY_WORKFLOW)
        (home / "empty.py").write_text(EMPTY_SCRIPT)
        command = [sys.executable, "-m", "snakemake", "-c2", "--scheduler", "greedy"]
        seconds.append(measure([*command, "--config", f"jobs={jobs}"], home).seconds)
    return (seconds[1] - seconds[0]) / EMPTY_JOBS


def days_in(folder: Path) -> int:
    return len((folder / "results/synthetic/days.csv").read_text().splitlines()) - 1


def speed(scratch: Path) -> None:
    """Ratios are taken within a round, since a shared machine's speed drifts between rounds."""
    series: dict[str, list[float]] = {}
    for n in range(ROUNDS):
        one = study(scratch / f"one{n}", 1).seconds
        two = study(scratch / f"two{n}", 2).seconds
        idle = study(scratch / f"two{n}", 2).seconds
        eight = study(scratch / f"eight{n}", 8).seconds
        job = empty_job_seconds(scratch / f"empty{n}")
        day = one_day(scratch / f"day{n}").seconds
        direct = study(scratch / f"direct{n}", 2, 2, "direct").seconds
        baseline = 4 * days_in(scratch / f"two{n}") * job
        measured = {
            "one empty job, seconds": job,
            "cold on 1 core, seconds": one,
            "cold on 2 cores, seconds": two,
            "nothing to do, seconds": idle,
            "4 empty jobs a day / cold (target 100)": baseline / two,
            "one day, seconds": day,
            "one day / empty job (target 20)": day / job,
            "cold with direct, seconds": direct,
            "cold with direct / cold (target 8)": direct / two,
            "nothing to do / cold (target 0.1)": idle / two,
            "1 core / 2 cores (target 1.7)": one / two,
            "--cores 8 / --cores 2": eight / two,
        }
        for name, value in measured.items():
            series.setdefault(name, []).append(value)
    for name, values in series.items():
        print(f"{name}: {median(values):.3g} ({min(values):.3g} to {max(values):.3g})")


def scale(scratch: Path) -> None:
    # Jobs forked from the warm process are not this one's descendants to wait for and measure.
    os.environ[OPT_OUT] = "1"
    before = study(scratch / "before", 2)
    large = study(scratch / "large", 2, names=20)
    small = (before.seconds + study(scratch / "after", 2).seconds) / 2
    days, results = days_in(scratch / "large"), scratch / "large/results/synthetic"
    print(f"{days} days: {large.seconds:.0f} s, {large.seconds / small:.1f} times (target 11)")
    print(f"largest process: {large.peak_mb:.0f} MB (target 1000), from {before.peak_mb:.0f}")
    marginal = (large.cpu_seconds - before.cpu_seconds) / (days - days_in(scratch / "before"))
    files = [path for path in results.rglob("*") if path.is_file()]
    kilobytes = sum(path.stat().st_blocks for path in files) / 2
    print(f"each further day: {1e3 * marginal:.1f} ms of CPU")
    cached = sum(path.parent.name == "cache" for path in files)
    print(f"{len(files)} files, {cached} of them cache; {kilobytes / days:.0f} kB a day")
    del os.environ[OPT_OUT]
