"""The columns and flags of days.csv that both methods fill in the same way."""

from dataclasses import asdict
from typing import Any, Protocol

from jtdvol.config import Config
from jtdvol.data.day import DaySummary
from jtdvol.engine.outcome import Stopped
from jtdvol.studies.common.columns import SHAPE
from jtdvol.studies.common.flags import declared
from jtdvol.studies.common.results import CreditFit, GridSurface, RepriceCheck


class OptionFit(Protocol):
    """The fit of either method to a day's options."""

    @property
    def flags(self) -> list[str]: ...

    @property
    def counts(self) -> dict[str, int]: ...

    @property
    def last_expiry(self) -> float: ...


def common_columns(
    inputs: DaySummary,
    credit: CreditFit | Stopped,
    fit: OptionFit | Stopped,
    *later: object,
) -> dict[str, Any]:
    """Fill the columns that both methods share. The first step that stopped gives the status."""
    row = asdict(inputs) | credit.counts | fit.counts | {"status": "ok", "reason": ""}
    if stopped := next((step for step in (credit, fit, *later) if isinstance(step, Stopped)), None):
        row |= {"status": stopped.status, "reason": stopped.reason}
    if isinstance(credit, CreditFit):
        row |= {"cds_rmse_bp": credit.rmse_bp, "recovery": credit.recovery}
        row["cds_mean_bp"] = credit.mean_spread_bp
        if shape := credit.shape:
            values = shape.source, shape.earlier_date, *shape.shapes
            row |= dict(zip(SHAPE, values, strict=True))
    if not isinstance(fit, Stopped):
        row |= {name: getattr(fit, name) for name in ("vol_rmse", "without_vol", "inside_spread")}
    return row


def day_flags(
    config: Config,
    inputs: DaySummary,
    credit: CreditFit | Stopped,
    fit: OptionFit | Stopped,
    surface: GridSurface | Stopped,
    check: RepriceCheck | Stopped,
    by_method: dict[str, bool],
) -> str:
    """Return the day's flags, separated by spaces.

    `by_method` maps each flag that the calling method tests for itself to whether it is raised.
    """
    failed = check.status == "failed" if isinstance(check, Stopped) else not check.passed
    raised = {"reprice_failed": failed, **by_method}
    if not isinstance(fit, Stopped):
        raised["beyond_last_expiry"] = fit.last_expiry < config.grid.years[1]
    if isinstance(surface, GridSurface):
        raised["thin_tail"] = not surface.dupire_vol.max() <= config.quotes.vol[1]
    held = [flag for flag, holds in raised.items() if holds]
    return " ".join(map(declared, [*credit.flags, *fit.flags, *held, *inputs.flags]))
