"""What the study concludes where the truth is known: estimates of p, verdicts, intervals, bands."""

import itertools
import runpy
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from known_histories import History, as_series
from known_markets import LARGE, SMALL, random_market
from scipy.signal import lfilter

from jtdvol import CarrMadanDirect, paper_grid
from jtdvol.config.analysis import BootstrapSettings
from jtdvol.io.csvfile import read_csv, write_csv
from jtdvol.io.files import project_root
from jtdvol.stats.difference import PeriodMean, mean_difference
from jtdvol.stats.intervals import mean_interval
from jtdvol.studies.direct.hazard_power import TEST_SIZE, estimate_hazard_power, read_refits
from jtdvol.studies.direct.market_moves import IndexMoves
from jtdvol.studies.paper.extensions.observed_elasticities import slope

POWERS = (0.0, -0.75, -1.5, -2.5)
DIRECT = ("fit_direct", "collect_direct", "vary_direct", "collect_variants")
TO_VARIANTS = (
    *("ingest", "fit_weibull", "fit_vgssd", "recover", "reprice", "regress", "collect_days"),
    *DIRECT,
)
NO_HOLIDAYS = {"holidays": "none"}
# A volatile name and a sound one take turns.
PROFILES = ({"hazard": 0.05, "vol": 0.34}, {"hazard": 0.015, "vol": 0.24})


def run_scripts(raw: Path, results: Path, scripts, **settings) -> Path:
    """The workflow's own scripts, in this process and on one shard."""
    config = {"raw": str(raw), "results": str(results), "shards": 1, **settings}
    (results / "logs").mkdir(parents=True, exist_ok=True)
    for name in scripts:
        log, nothing = [str(results / "logs" / f"{name}.log")], SimpleNamespace()
        job = SimpleNamespace(config=config, log=log, wildcards=nothing, params=nothing, threads=1)
        path = project_root() / "workflow" / "scripts" / f"{name}.py"
        runpy.run_path(str(path), {"snakemake": job})
    return results


def study(folder: Path, histories: dict, option_days: int, scripts, **settings) -> Path:
    """`histories` gives each ticker's `History` and seed. The run assumes the paper's p."""
    series = _write_option_days(raw := folder / "raw", histories, option_days)
    results = run_scripts(raw, folder / "results", scripts, ingest=NO_HOLIDAYS, **settings)
    refits = read_refits(results / "direct" / "variants.csv")
    found = estimate_hazard_power(series, refits, 0.95).whole_sample
    write_csv(results / "dynamics" / "power.csv", found.columns, found.to_dict("records"))
    return results


def _write_option_days(raw: Path, histories: dict, option_days: int) -> list:
    """Write the raw folder, and return each ticker with its whole series of spreads and closes.

    Only the days with options go through the files, since the others' CDS fits would be most of
    the time and serve nothing here.
    """
    raw.mkdir(parents=True)
    series = []
    for ticker, (history, seed) in histories.items():
        tables = history.tables(ticker, seed, option_days=option_days)
        series.append((ticker, as_series(tables)))
        for name, table in tables.items():
            rows = table[table.date.isin(tables["options"].date)]
            rows.to_csv(raw / f"{name}{f'-{ticker}' * (name != 'rates')}.csv", index=False)
    return series


def _estimates(case) -> pd.DataFrame:
    folder, history, paths, first = case
    names = {f"N{n}": (history._replace(**PROFILES[n % 2]), first + n) for n in range(paths)}
    found = read_csv(
        study(folder, names, 3, ["ingest", *DIRECT], direct={"short_end": [], "recovery": []})
        / "dynamics"
        / "power.csv"
    )
    return found[found.ticker.isin(names)]


def power(scratch: Path, paths: int = 48) -> None:
    cases = {f"p = {p:g}": (History(p), paths) for p in POWERS}
    wrong = {"lag": 0.85, "noise": 0.04, "shocks": 0.025, "leverage": -0.5}
    cases |= {
        f"p = -1.5, {k} {v:g}": (History(-1.5, **{k: v}), paths // 4) for k, v in wrong.items()
    }
    jobs = [(scratch / str(i), *case, 1000 * (10 + i)) for i, case in enumerate(cases.values())]
    with ProcessPoolExecutor() as pool:
        for label, job, found in zip(cases, jobs, pool.map(_estimates, jobs), strict=True):
            p, own = job[1].p, found[found.tenor == "all"]
            covered = ~found.low.gt(p) & found.high.ge(p)
            single = found.p.notna() & (found.tenor != "all")
            print(
                f"{label}: {own.p.notna().sum()} of {len(own)} estimated, mean {own.p.mean():.2f},",
                f"within 0.25 {(own.p - p).abs().le(0.25).mean():.0%},",
                f"covered {covered[own.index].mean():.0%},",
                f"half width {(own.high - own.low).median() / 2:.2f};",
                f"single tenors covered {covered[single].mean():.0%};",
                f"one p rejected {own.p_value_tenors.lt(0.05).mean():.0%}",
                flush=True,
            )


def _refitted(folder: Path, histories: dict, **settings) -> tuple[list, pd.DataFrame]:
    """Each firm's series, and the refits of its three days with options."""
    series = _write_option_days(folder / "raw", histories, 3)
    settings |= {"ingest": NO_HOLIDAYS, "direct": {"short_end": [], "recovery": []}}
    results = run_scripts(folder / "raw", folder / "results", ["ingest", *DIRECT], **settings)
    return series, read_refits(results / "direct" / "variants.csv")


def _firms(history: History, count: int, first_seed: int) -> dict:
    return {f"N{n}": (history._replace(**PROFILES[n % 2]), first_seed + n) for n in range(count)}


def _all_tenors(series: list, refits: pd.DataFrame, **options) -> pd.DataFrame:
    found = estimate_hazard_power(series, refits, 0.95, **options).whole_sample
    return found[found.tenor == "all"]


def _accuracy(label: str, found: pd.DataFrame, suffix: str = "", p: float = -1.5) -> None:
    estimate, low, high = (found[name + suffix] for name in ("p", "low", "high"))
    print(
        f"{label}: {estimate.notna().sum()} of {len(found)} estimated, mean {estimate.mean():.2f},",
        f"covered {(~low.gt(p) & high.ge(p)).mean():.0%},",
        f"half width {(high - low).median() / 2:.2f}",
        flush=True,
    )


def market(scratch: Path, panels: int = 8) -> None:
    """Panels of ten firms whose f shares shocks that are correlated with their stocks."""
    by_firms, by_index = [], []
    for panel in range(panels):
        history = History(-1.5, market_shocks=0.02, market_seed=panel)
        series, refits = _refitted(scratch / str(panel), _firms(history, 10, 30_000 + 10 * panel))
        days = series[0][1].days
        index = IndexMoves("index", days[1:], 0.01 * history.market(len(days))[0])
        by_firms.append(_all_tenors(series, refits))
        by_index.append(_all_tenors(series, refits, index=index))
    cases = {"no control": (by_firms, ""), "other firms": (by_firms, "_controlled")}
    for label, (tables, suffix) in (cases | {"an index": (by_index, "_controlled")}).items():
        found = pd.concat(tables)
        _accuracy(f"{label}, each firm", found[found.ticker != "all names"], suffix)
        _accuracy(f"{label}, pooled", found[found.ticker == "all names"], suffix)
    _rejections("p is constant, with shared shocks", pd.concat(by_firms))


def _rejections(label: str, found: pd.DataFrame) -> None:
    firms = found[found.ticker != "all names"]
    print(
        f"{label}: of {len(firms)} paths, one p is rejected through time in",
        f"{firms.p_value_periods.lt(TEST_SIZE).sum()}, across tenors in",
        f"{firms.p_value_tenors.lt(TEST_SIZE).sum()}, and either way in",
        f"{firms.one_p_rejected.ne('').sum()}",
        flush=True,
    )


def stability(scratch: Path, paths: int = 30) -> None:
    """A change in p on a date between a fifth and four fifths of the sample, and no change."""
    dates = np.random.default_rng(0).uniform(0.2, 0.8, paths)
    changing = _firms(History(-0.5, later_p=-2.5), paths, 40_000)
    for (name, (history, seed)), date in zip(changing.items(), dates, strict=True):
        changing[name] = history._replace(change_at=date), seed
    constant = _firms(History(-1.5), paths, 41_000)
    for n, (label, firms) in enumerate({"-0.5 to -2.5": changing, "-1.5": constant}.items()):
        _rejections(f"p is {label}", _all_tenors(*_refitted(scratch / str(n), firms)))


def liquidity(scratch: Path, paths: int = 10) -> None:
    """A fixed premium that makes up 40% of each tenor's mean spread."""
    firms = _firms(History(-1.5, premium=0.4), paths, 42_000)
    for share in (0.0, 0.4):
        series, refits = _refitted(scratch / str(share), firms, cds={"liquidity_share": share})
        found = _all_tenors(series, refits, liquidity_share=share)
        _accuracy(f"cds.liquidity_share = {share:g}", found[found.ticker != "all names"])


def _verdict(case) -> dict:
    folder, history, seed, option_days = case
    results = study(folder, {"X": (history, seed)}, option_days, TO_VARIANTS)
    run_scripts(folder / "raw", results, ["write_direct"])
    found = read_csv(results / "direct" / "findings.csv").set_index("item").loc["f_rises"]
    return history._asdict() | found.to_dict()


def verdicts(scratch: Path, paths: int = 2, option_days: int = 24) -> pd.DataFrame:
    markets = itertools.product(POWERS, (1.5, 1.0, 0.5), range(paths))
    jobs = [
        (scratch / str(i), History(p, rise, **PROFILES[n % 2]), 5000 + i, option_days)
        for i, (p, rise, n) in enumerate(markets)
    ]
    with ProcessPoolExecutor() as pool:
        found = pd.DataFrame(pool.map(_verdict, jobs))
    true = found.rise.map({1.5: "survives", 1.0: "neither", 0.5: "reversed"})
    false = found.verdict.isin(["survives", "reversed"]) & (found.verdict != true)
    print(pd.crosstab([found.rise, found.p], found.verdict))
    moved = found.rise != 1
    print(
        f"false: {false.sum()} of {len(found)}; right and decisive where f rises or falls by 50%: "
        f"{(found.verdict == true)[moved].sum()} of {moved.sum()}"
    )
    return found


def coverage(days: int, names: int, memory: float, samples: int, seed: int = 0) -> float:
    """Of a mean's interval, for AR(1) days. In a panel, half of the variance is common."""
    random, burn, covered = np.random.default_rng(seed), 400, 0
    dates = np.tile(np.busday_offset("2005-01-03", np.arange(days)), names)
    for _ in range(samples // 50):
        shocks = random.standard_normal((names + 1, burn + days, 50))
        paths = lfilter([1], [1, -memory], shocks, axis=1)[:, burn:]
        values = (paths[1:] + paths[0]).reshape(-1, 50)
        low, high = mean_interval(values, np.arange(names).repeat(days), dates, BootstrapSettings())
        covered += np.sum((low < 0) & (high > 0))
    return covered / samples


def intervals(_: Path) -> None:
    for days in (250, 500, 750):
        found = [coverage(days, names, 0.985, 1000, days) for names in (1, 2, 10, 100)]
        print(f"{days} days, for 1, 2, 10 and 100 names:", *(f"{share:.1%}" for share in found))
    random = np.random.default_rng(0)
    for changes in (12, 37, 150):
        ends = [slope(*random.standard_t(5, (2, changes)), 0.95)[2:] for _ in range(2000)]
        print(f"slope of {changes} changes: {np.mean(np.prod(ends, axis=1) < 0):.1%}")


def covered_by_bands(seed: int, noise: float = 0.01) -> list[float]:
    """The shares of the paper's grid at which σ, f and the default share lie within their bands."""
    known, (strike, t) = random_market(seed), paper_grid()
    chain, cds = next(known.chains((SMALL, LARGE)[seed % 2], [seed])), known.cds(noise, seed)
    bands = CarrMadanDirect.from_chain(known.market, chain, cds).bands(strike, t)
    truth = known.local_vol(strike, t), known.hazard_scale(t), known.default_share(strike, t)
    return [
        np.mean((b.low <= true) & (true <= b.high)) for b, true in zip(bands, truth, strict=True)
    ]


def bands(_: Path, markets: int = 100) -> None:
    with ProcessPoolExecutor() as pool:
        found = np.mean(list(pool.map(covered_by_bands, range(markets))), axis=0)
    print(
        f"{markets} random markets, for σ, f and the share:", *(f"{share:.1%}" for share in found)
    )


def rejections(
    days: tuple[int, int], names: int, gap: int = 0, shift: float = 0.0, samples: int = 2000
) -> float:
    """How often the 5% test finds a difference between two periods that lie `gap` days apart.

    The panel is that of `coverage`, and the second period's mean is higher by `shift` standard
    deviations of one name's daily value.
    """
    random, memory, settings = np.random.default_rng(0), 0.985, BootstrapSettings()
    length, rejected = sum(days) + gap, 0
    calendar = np.busday_offset("2005-01-03", np.arange(length))
    for _ in range(samples):
        shocks = random.standard_normal((names + 1, length))
        shocks[:, 1:] *= np.sqrt(1 - memory**2)  # Each path starts in its stationary law.
        paths = lfilter([1], [1, -memory], shocks)
        values = (paths[1:] + paths[0]) / np.sqrt(2)
        first, second = (
            PeriodMean.of(
                values[:, part].ravel() + rise,
                np.arange(names).repeat(len(calendar[part])),
                np.tile(calendar[part], names),
                names,
                settings,
            )
            for part, rise in ((slice(days[0]), 0), (slice(-days[1], None), shift))
        )
        rejected += mean_difference(first, second, settings.level).p_value < 0.05
    return rejected / samples


def periods(_: Path) -> None:
    """The false alarms and the power of the test of a difference between periods."""
    for days in ((250, 250), (250, 750), (500, 500), (750, 750)):
        for case in ({}, {"gap": 500}, {"shift": 1}, {"shift": 2}):
            found = (f"{rejections(days, names, **case):.1%}" for names in (1, 10))
            print(f"{days} days, {case or 'adjacent'}, for 1 and 10 names:", *found, flush=True)
