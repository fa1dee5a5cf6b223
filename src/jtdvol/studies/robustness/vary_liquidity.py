"""Refit a few of each firm's days directly, under each share of the spread that is for liquidity.

The refits give the model's elasticities, from which p is estimated under each share.
"""

import datetime as dt
import json
from pathlib import Path

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.engine.cache import Cache
from jtdvol.engine.layout import Results
from jtdvol.engine.outcome import Stopped
from jtdvol.studies.direct.results import Variant


def sample_file(results: Results) -> Path:
    return results.work / "liquidity_days.json"


def sampled_days(results: Results) -> set[tuple[str, dt.date]]:
    listed = json.loads(sample_file(results).read_bytes())
    return {(ticker, dt.date.fromisoformat(date)) for ticker, date in listed}


def liquidity_shares(config: Config) -> list[float]:
    """Return the main run's share, and then each other one that `robustness` tries."""
    shares = config.cds.liquidity_share, *config.robustness.liquidity_share
    return list(dict.fromkeys(map(float, shares)))


def run(day: MarketDay, config: Config, cache: Cache) -> list[list[Variant] | Stopped]:
    """Return the day's refits under each of `liquidity_shares`, or the reason why it has none."""
    from jtdvol.studies.direct import vary_direct  # It loads numba, which only a fit needs.

    # The estimate of p does not use the refits of the short end and of recovery.
    direct = config.direct.model_copy(update={"short_end": (), "recovery": ()})
    refits = []
    for share in liquidity_shares(config):
        cds = config.cds.model_copy(update={"liquidity_share": share})
        changed = config.model_copy(update={"cds": cds, "direct": direct})
        refits.append(vary_direct.run(day, changed, cache))
    return refits
