"""Section 5 and Table 1: fit the survival curve V(t) of eq. (2) to the day's CDS quotes.

The paper takes V(t) to be Weibull, exp(-(t/c)^a), and finds c and a by least squares on the
spreads. The setting `cds.curve` can choose another form.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from jtdvol.engine.outcome import Stopped
from jtdvol.studies.common.survival import fit_survival

if TYPE_CHECKING:
    from jtdvol.config import Config
    from jtdvol.data.day import MarketDay
    from jtdvol.engine.cache import Cache
    from jtdvol.studies.common.results import CreditFit


def run(day: MarketDay, config: Config, cache: Cache) -> CreditFit | Stopped:
    return fit_survival(day, config, cache, config.cds)
