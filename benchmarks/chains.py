"""The direct fit on a raw folder's own days: how well, how steadily and how fast it fits them."""

import time
from pathlib import Path

import numpy as np
import pandas as pd
from inference import run_scripts

from jtdvol.config.synthetic import SyntheticSettings
from jtdvol.data.synthetic.write import write_part
from jtdvol.io.csvfile import read_csv
from jtdvol.models.direct.warm_up import warm_up

PAPER = ("ingest", "fit_weibull", "fit_vgssd", "recover", "reprice", "collect_days")
TIMED = ("fit_direct", "collect_direct", "vary_direct", "carry_forward", "collect_dynamics")


def main(scratch: Path, raw: Path | None) -> None:
    """Without a `raw` folder, on ten days of the synthetic away market."""
    if raw is None:
        raw, settings = scratch / "raw", SyntheticSettings(market="away", away_days=10)
        for part in (*settings.tickers, "rates"):
            write_part(raw / part / ".made", settings, seed=2010)
    results, seconds = run_scripts(raw, scratch / "results", PAPER), {}
    warm_up()
    for step in TIMED:
        started = time.process_time()
        run_scripts(raw, results, [step])
        seconds[step] = time.process_time() - started
    days = read_csv(results / "direct" / "days.csv")
    fitted, paper = days[days.status == "ok"], read_csv(results / "days.csv")
    ranges = fitted.f_tail_high / fitted.f_tail_low - 1
    flags = fitted["flags"].str.split().explode().value_counts() / len(fitted)
    figures = {
        "days": days.status.value_counts().to_dict(),
        "quotes a day": f"{fitted.quotes.mean():.0f}",
        "median day inside, of all with a bid": f"{fitted.inside_spread_all.median():.2%}",
        "of those used": f"{fitted.inside_spread.median():.2%}",
        "of those that the paper's method uses": f"{paper.inside_spread.median():.1%}",
        "days with under 90% of those used within": f"{(fitted.inside_spread < 0.9).mean():.1%}",
        "median range of f(1) over the tail's conventions": f"{ranges.median():.1%}",
        "flags": ", ".join(f"{flag} {share:.1%}" for flag, share in flags.items()),
    }
    print(*(f"{name}: {value}" for name, value in figures.items()), sep="\n")
    print(daily_moves(pd.read_parquet(results / "direct" / "surfaces.parquet")))
    print(
        "CPU seconds a fitted day:",
        ", ".join(f"{s} {n / len(fitted):.3f}" for s, n in seconds.items()),
    )


def daily_moves(surfaces: pd.DataFrame) -> str:
    """Of f at the last maturity, at a spot of 100. It should be still if the CDS curve is."""
    last = surfaces.drop_duplicates(["ticker", "date"], keep="last")
    moves = np.log(last.hazard_scale).groupby(last.ticker).diff().abs()
    if moves.isna().all():
        return "no name has two days, so f has no daily move"
    by_name = moves.groupby(last.ticker).median()
    most = f"{by_name.max():.1%} for {by_name.idxmax()}"
    return f"median daily move of f(1): {moves.median():.1%}, and {most}"
