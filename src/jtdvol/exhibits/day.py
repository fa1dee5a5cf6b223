"""One ticker-day: its CDS fit, smiles, hazard and surface."""

import textwrap
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jtdvol.analysis.collect_days import day_row
from jtdvol.config import Config
from jtdvol.data.day import MarketDay
from jtdvol.engine.cache import Cache
from jtdvol.engine.outcome import NOT_REACHED
from jtdvol.exhibits.labels import PARAMETERS, symbol
from jtdvol.exhibits.style import COLOURS, new_figure
from jtdvol.exhibits.surface_figures import draw_by_maturity
from jtdvol.exhibits.table import number
from jtdvol.models.interface import Observations
from jtdvol.models.recovery import Recovery, paper_grid
from jtdvol.models.vgssd import VGSSD
from jtdvol.models.vgssd.default_free import fitted_vols
from jtdvol.steps.fit_weibull import cds_quotes
from jtdvol.steps.inputs import SPOT, recovered_model
from jtdvol.steps.one_day import paper_fit
from jtdvol.steps.results import CreditFit, SmileFit
from jtdvol.steps.sample import observations

TITLES = (
    "CDS curve",
    "smiles and quotes",
    "f(t)",
    "local volatility",
    "Dupire volatility",
    "default share",
)


def day_figure(day: MarketDay, config: Config) -> Figure:
    """The day, fitted again as the run fitted it. Panels that it did not reach say so."""
    credit, smile, surface = paper_fit(day, config, Cache())
    row = day_row(config, day.summary, credit, smile, surface, NOT_REACHED)
    figure = new_figure(5.2, 7.5)
    axes = figure.subplots(2, 3).ravel()
    if isinstance(credit, CreditFit):
        _cds(axes[0], day, credit, config)
        if isinstance(smile, SmileFit):
            model = recovered_model(day, credit, smile, config.p)
            _smiles(axes[1], observations(day, credit.curve, config), model, smile.law)
            if row["status"] == "ok":
                _surface(axes[2:], model, config)
    for ax, title in zip(axes, TITLES, strict=True):
        ax.set_title(title)
        if not ax.has_data():
            ax.text(0.5, 0.5, "not reached", ha="center", color="0.4")
            ax.set(xticks=[], yticks=[])
    figure.suptitle(_heading(day, row), fontsize=8.5)
    return figure


def _heading(day: MarketDay, row: dict[str, Any]) -> str:
    outcome = ", ".join(filter(None, [row["status"], row["reason"], *row["flags"].split()]))
    values = [f"{symbol(n)} = {number(row[n], '.3f')}" for n in PARAMETERS if n in row]
    if "cds_rmse_bp" in row:
        values.append(f"CDS error {row['cds_rmse_bp']:.0f} bp")
    if "vol_rmse" in row:
        values.append(f"volatility error {100 * row['vol_rmse']:.2f} points")
    return textwrap.fill(f"{day.ticker}, {day.date}: {outcome}", 110) + "\n" + ", ".join(values)


def _cds(ax: Axes, day: MarketDay, credit: CreditFit, config: Config) -> None:
    quotes = cds_quotes(day.cds, day.date, day.rates, config.cds)
    fitted = quotes.spreads + quotes.errors(credit.curve.survival)
    ax.plot(quotes.legs.maturities, 1e4 * fitted, label="fit")
    ax.plot(
        quotes.legs.maturities,
        1e4 * quotes.spreads,
        "o",
        color=COLOURS[1],
        markersize=3,
        label="quotes",
    )
    ax.set(xlabel="maturity (years)", ylabel="spread (bp)")
    ax.legend()


def _smiles(ax: Axes, observed: Observations, model: Recovery, law: VGSSD) -> None:
    quotes = observed.options
    expiries = np.unique(quotes.maturity)
    for i, t in enumerate(expiries):
        own = quotes.where(quotes.maturity == t)
        colour = mpl.colormaps["turbo"](0.05 + 0.9 * i / max(len(expiries) - 1, 1))
        strike = np.linspace(own.strike.min(), own.strike.max(), 60)
        vols = fitted_vols(model.market, model.curve, law, strike, np.full(60, t))
        named = len(expiries) <= 10 or i % (len(expiries) // 6) == 0
        ax.plot(
            strike,
            vols,
            "-",
            color=colour,
            linewidth=0.8,
            label=f"{365 * t:.0f} d" if named else None,
        )
        ax.plot(own.strike, own.vol, "o", color=colour, markersize=2)
    ax.set(xlabel="strike (spot = 100)", ylabel="implied volatility")
    ax.legend(fontsize=6, ncols=2, handlelength=1, columnspacing=0.8)


def _surface(axes: np.ndarray, model: Recovery, config: Config) -> None:
    strike, t = paper_grid(SPOT, *config.grid.years, (39, 81))
    axes[0].plot(t[:, 0], model.hazard_scale(t[:, 0]))
    axes[0].set(xlabel="maturity t (years)", ylim=(0, None))
    for ax, values in zip(axes[1:], model.surface(strike, t[:, :1]), strict=True):
        draw_by_maturity(ax, strike, t[:, 0], values)
        ax.set_xlabel("strike (spot = 100)")
    axes[1].legend()
