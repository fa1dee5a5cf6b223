"""A day's flags, by one set of rules for both methods."""

import numpy as np

from jtdvol.config import Config
from jtdvol.data.day import DaySummary
from jtdvol.engine.outcome import Stopped
from jtdvol.steps.quote_filters import FILTERS, USED
from jtdvol.steps.results import CreditFit, DirectFit, GridSurface, RepriceCheck, SmileFit


def day_flags(
    config: Config,
    inputs: DaySummary,
    credit: CreditFit | Stopped,
    fit: SmileFit | DirectFit | Stopped,
    surface: GridSurface | Stopped,
    check: RepriceCheck | Stopped,
    own: dict[str, bool],
) -> str:
    """`own` has the flags that only one method can raise, each with whether it holds."""
    failed = check.status == "failed" if isinstance(check, Stopped) else not check.passed
    raised = {"reprice_failed": failed, **own}
    if not isinstance(fit, Stopped):
        by_parity = isinstance(fit, DirectFit) and fit.forwards.maturity.size
        raised["no_dividends"] = inputs.dividend_source == "none" and not by_parity
        raised["poor_fit"] = _poor_fit(config, fit)
        raised["beyond_last_expiry"] = fit.last_expiry < config.grid.years[1]
    if isinstance(surface, GridSurface):
        raised["thin_tail"] = not surface.dupire_vol.max() <= config.quotes.vol[1]
    held = [flag for flag, holds in raised.items() if holds]
    return " ".join([*credit.flags, *fit.flags, *held, *inputs.flags])


def _poor_fit(config: Config, fit: SmileFit | DirectFit) -> bool:
    if isinstance(fit, DirectFit):
        # Quotes dropped as stale count too, or a chain full of them would look well fitted.
        judged = np.isin(fit.quotes.dropped_by, [USED, list(FILTERS).index("arbitrage")])
        if np.isfinite(fit.quotes.chain.bid[judged]).mean() > 0.5:
            return fit.quotes.inside(judged) < config.direct.poor_inside
    return not fit.vol_rmse <= config.poor_fit
