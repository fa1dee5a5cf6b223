"""Say whether a run's p was estimated on the days that it forecasts."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from jtdvol.config import Config
from jtdvol.config.run import OTHER_TICKERS, PAPER_POWER
from jtdvol.io.csvfile import read_csv
from jtdvol.studies.common.names import ALL
from jtdvol.studies.direct.matching import TOGETHER

# The labels, from the weakest warning to the strongest. All firms together take the strongest.
NO, UNKNOWN, YES = LABELS = ("no", "unknown", "yes")
# The estimate is printed to two decimals, and a run at another p may move the last of them.
SAME_POWER = 0.015


def in_sample(tickers: Iterable[str], config: Config, estimates: Path) -> dict[str, str]:
    """Label each of `tickers`, which may include `ALL`. `estimates` is dynamics/power.csv.

    A run that leaves p at the paper's value is out of sample, and does not read `estimates`.
    """
    if config.p == PAPER_POWER:
        return dict.fromkeys(tickers, NO)
    found = read_csv(estimates)
    found = found[(found.tenor == TOGETHER) & found.p.notna()]
    labels = {ticker: _label(ticker, config, found) for ticker in tickers if ticker != ALL}
    return labels | {ALL: max(labels.values(), key=LABELS.index, default=NO)}


def _label(ticker: str, config: Config, estimates: pd.DataFrame) -> str:
    p = config.power(ticker)
    if isinstance(config.p, dict) and not {ticker, OTHER_TICKERS} & {*config.p}:
        return NO
    # The model does not exist above zero, so such an estimate is offered as zero.
    offered = estimates.p[estimates.ticker.isin([ticker, ALL])].clip(upper=0)
    if ((offered - p).abs() <= SAME_POWER).any():
        return YES
    return NO if p == PAPER_POWER else UNKNOWN
