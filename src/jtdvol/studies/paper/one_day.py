"""Run the paper's method on a single day, from the CDS fit to the recovered surface."""

from typing import NamedTuple

from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import NOT_REACHED, Stopped
from jtdvol.studies.common.results import CreditFit, GridSurface
from jtdvol.studies.paper import fit_vgssd, fit_weibull, recover
from jtdvol.studies.paper.results import SmileFit


class PaperFit(NamedTuple):
    credit: CreditFit | Stopped
    smile: SmileFit | Stopped = NOT_REACHED
    surface: GridSurface | Stopped = NOT_REACHED

    @property
    def stopped(self) -> Stopped | None:
        """The outcome of the first step that gave no result, or None if every step gave one."""
        return next((step for step in self if isinstance(step, Stopped)), None)


def paper_fit(day: MarketDay, config: Config, cache: Cache) -> PaperFit:
    if isinstance(credit := fit_weibull.run(day, config, cache), Stopped):
        return PaperFit(credit)
    if isinstance(smile := fit_vgssd.run(day, config, cache, credit), Stopped):
        return PaperFit(credit, smile)
    return PaperFit(credit, smile, recover.run(day, config, cache, credit, smile))
