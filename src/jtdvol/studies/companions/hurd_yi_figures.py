"""Hurd and Yi's figures of their model, and our figure of how their series diverges."""

import warnings
from pathlib import Path

import numpy as np

from jtdvol.models.companions.hurd_yi import (
    DivergenceWarning,
    GramCharlier,
    HilberinkRogers,
    leland_equity_vol,
    merton_equity_vol,
)
from jtdvol.models.market.cds import CdsLegs
from jtdvol.models.market.curves import Market
from jtdvol.report.style import new_figure, save_figure
from jtdvol.studies.companions import hurd_yi_outputs as outputs
from jtdvol.studies.companions.hurd_yi_inputs import SOURCE, case, fitted, published
from jtdvol.studies.companions.paper_folder import path_in

SOURCE_WITH_OUR_VALUES = "Hurd and Yi (2008), {}; the values plotted are our choice."
HALF_PAGE = 2.6, 4.2
VOL_RATIO_LABEL = "Equity over asset volatility"


def draw(folder: Path) -> None:
    for draw_figure in (_merton, _leland, _skews, _spreads, _hazards, _series_errors):
        draw_figure(folder)


def _merton(folder: Path) -> None:
    figure, equity = new_figure(*HALF_PAGE), np.linspace(0.02, 2, 200)
    axes = figure.subplots()
    for maturity in (1, 5, 10):
        axes.plot(equity, merton_equity_vol(equity, 0.3, maturity, 0.05), label=f"T = {maturity}")
    axes.set(xlabel="Equity over debt, E/K", ylabel=VOL_RATIO_LABEL, ylim=(1, None))
    axes.legend(title="σ = 30%, r = 5%")
    save_figure(
        figure, path_in(folder, outputs.FIGURE_1), SOURCE_WITH_OUR_VALUES.format("eqs. (8) and (9)")
    )


def _leland(folder: Path) -> None:
    figure, equity = new_figure(*HALF_PAGE), np.linspace(0.05, 3, 200)
    axes = figure.subplots()
    for x in (4, 1, 0.25):
        axes.plot(equity, leland_equity_vol(equity, x), label=f"X = {x}")
    axes.set(xlabel="Equity over debt, E/b", ylabel=VOL_RATIO_LABEL, ylim=(1, None))
    axes.legend()
    save_figure(
        figure, path_in(folder, outputs.FIGURE_2), SOURCE_WITH_OUR_VALUES.format("eq. (15)")
    )


def _skews(folder: Path) -> None:
    figure, base, moneyness = new_figure(4.2), case(), np.linspace(70, 150, 41)
    strikes, variations = moneyness * base.model.market.spot / 100, published("table2")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, (name, base_value) in zip(panels.flat, base.model.parameters.items(), strict=True):
        for value in (base_value, *variations.value[variations.changed == name]):
            vols = case(**{name: value}).model.implied_vol(strikes, base.maturity)
            axes.plot(moneyness, 100 * vols, label=f"{name} = {value:g}")
        axes.set(xlabel="Strike, % of spot", ylabel="Implied volatility, %")
        axes.label_outer()
        axes.legend()
    save_figure(figure, path_in(folder, outputs.FIGURE_4), f"{SOURCE} Prices by PDE.")


def _spreads(folder: Path) -> None:
    figure, tenors = new_figure(*HALF_PAGE), np.arange(0.5, 10.1, 0.25)
    axes = figure.subplots()
    for name, label in (("VolPara", "Figure 5: options"), ("CDSPara", "Figure 6: CDS")):
        fit = fitted(name)
        legs = CdsLegs.continuous(tenors, fit.model.market.rates)
        spreads = fit.model.cds_spreads(legs, fit.recovery)
        axes.plot(tenors, 1e4 * spreads, label=f"{label}, recovery {fit.recovery:.2%}")
    axes.set(xlabel="Tenor, years", ylabel="Par spread, bp", ylim=(0, None))
    axes.legend(title="Parameters fitted to", loc="lower right")
    save_figure(figure, path_in(folder, outputs.FIGURES_5_AND_6), f"{SOURCE} Continuous premiums.")


def _hazards(folder: Path) -> None:
    figure, equity = new_figure(*HALF_PAGE), np.linspace(0.001, 2**0.5, 200) ** 2
    axes = figure.subplots()
    for eta in (1, 2, 4, 8):
        # With V_B = 1, eq. (45) has a = √2. The volatility plays no part.
        model = HilberinkRogers(Market.flat(1.0), a=2**0.5, c=1, b=0, p=1, lam=1, eta=eta)
        axes.plot(equity, model.hazard(equity), label=f"η = {eta}")
    axes.set(xlabel="Equity over the default barrier", ylabel="Hazard, with λ = 1", ylim=(0, 1))
    axes.legend()
    save_figure(
        figure, path_in(folder, outputs.FIGURE_7), SOURCE_WITH_OUR_VALUES.format("eq. (45)")
    )


def _series_errors(folder: Path) -> None:
    figure, base = new_figure(2.6), case()
    panels = figure.subplots(1, 2, sharey=True)
    contracts = {"bond": (base.maturity, base.recovery), "call": (base.strike, base.maturity)}
    for axes, (name, terms) in zip(panels, contracts.items(), strict=True):
        pde_price = getattr(base.model, name)(*terms)
        for density in ("moments", "instantaneous", "asymptotic"):
            series = [GramCharlier(base.model, density, order) for order in range(5)]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DivergenceWarning)
                errors = [abs(getattr(pricer, name)(*terms) - pde_price) for pricer in series]
            axes.semilogy(errors, marker="o", markersize=3, label=density)
        axes.set(title=name.capitalize(), xlabel="Highest derivative kept", xticks=range(5))
    panels[0].set_ylabel("Distance from the PDE's price, $")
    panels[0].yaxis.set_major_formatter("{x:g}")
    panels[1].legend(title="Base density", loc="lower left", ncols=3, columnspacing=0.5)
    save_figure(figure, path_in(folder, outputs.SERIES_ERROR_FIGURE), SOURCE)
