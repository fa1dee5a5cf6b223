import os

# Tests run side by side, as jobs do.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import re
import runpy
from types import SimpleNamespace

import pandas as pd
import pytest

from jtdvol.data.synthetic.market import quote_tables, true_parameters, zero_rates
from jtdvol.io.files import project_root

SHARDED = (
    "fit_weibull",
    "fit_vgssd",
    "recover",
    "reprice",
    "vary_choices",
    "vary_liquidity",
    "compare_models",
    "fit_direct",
    "vary_direct",
    "carry_forward",
)
STUDY = ("ingest", *SHARDED[:4], "regress", "collect_days", "collect_surfaces")
EXHIBITS = (
    "write_tables",
    "write_periods",
    "draw_surfaces",
    "draw_diagnostics",
    "measure_bias",
    "measure_power",
    "write_report",
)


@pytest.fixture(scope="session")
def market_tables():
    """Plain-layout tables of some ordinary synthetic days, by position in the period."""

    def make(days=(300, 320, 340), tickers=("GM", "F")):
        truths = [
            true_parameters(ticker, 1).iloc[list(days)].assign(mishap="") for ticker in tickers
        ]
        parts = [quote_tables(truth, 1) for truth in truths]
        tables = {name: pd.concat([p[name] for p in parts], ignore_index=True) for name in parts[0]}
        rates = zero_rates(1)
        return tables | {"rates": rates[rates.date.isin(tables["spot"].date)]}

    return make


@pytest.fixture(scope="session")
def write_tables():
    def write(folder, tables):
        folder.mkdir(parents=True, exist_ok=True)
        for name, frame in tables.items():
            frame.to_csv(folder / f"{name}.csv", index=False)
        return folder

    return write


@pytest.fixture(scope="session")
def computed_days():
    """What each step's logs say that it computed, summed over shards."""

    def read(results):
        counts = {}
        for log in sorted((results / "logs").glob("*.log")):
            if found := re.search(r": (\d+) computed", log.read_text()):
                rule = log.stem.split("-")[0]
                counts[rule] = counts.get(rule, 0) + int(found[1])
        return counts

    return read


@pytest.fixture
def run_scripts(tmp_path, write_tables):
    """Run the workflow's scripts in this process, which is far quicker than through Snakemake."""

    def run(tables=None, then=(), exhibits=False, name="run", **settings):
        raw, results = tmp_path / name / "raw", tmp_path / name / "results"
        if tables:
            write_tables(raw, tables)
        config = {"raw": str(raw), "results": str(results), "shards": 1, **settings}
        (results / "logs").mkdir(parents=True, exist_ok=True)
        for log in results.glob("logs/*"):
            log.unlink()
        built = [target for target in ("direct", "dynamics") if f"write_{target}" in then]
        (results / "work").mkdir(exist_ok=True)
        (results / "work" / "targets.txt").write_text(" ".join(built))
        for script in (*STUDY, *then, *EXHIBITS * exhibits):
            for shard in range(config["shards"] if script in SHARDED else 1):
                job = SimpleNamespace(
                    config=config,
                    log=[str(results / "logs" / f"{script}-{shard}.log")],
                    wildcards=SimpleNamespace(shard=shard),
                    threads=1,
                    output=[str(results / "work" / "kernels.compiled")],
                    params=SimpleNamespace(sections=built, left_behind=[]),
                )
                path = project_root() / "workflow" / "scripts" / f"{script}.py"
                runpy.run_path(str(path), {"snakemake": job})
        return results

    return run
