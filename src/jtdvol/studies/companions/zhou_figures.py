"""Zhou's figures, drawn as slices of the surfaces so that values can be read from them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jtdvol.models.companions.zhou import LocalCreditGrades
from jtdvol.report.style import COLOURS, new_figure, save_figure
from jtdvol.studies.companions import zhou_outputs as outputs
from jtdvol.studies.companions.paper_folder import path_in
from jtdvol.studies.companions.zhou_inputs import SOURCE, STRIKES, Thesis
from jtdvol.studies.companions.zhou_outputs import TENOR_MONTHS

STOCK = np.linspace(STRIKES[0], STRIKES[-1], 61)
# Each default barrier has its figure in the thesis, its mean recovery rate and its λ.
BARRIERS = (("3.5", 0.5, 0.0), ("3.6", 0.5, 0.2), ("3.7", 0.5, 1.0), ("3.8", 0.1, 0.2))
# Section 2.2 has two formulas for the variance. Each entry gives the columns of the variance and
# of its status, a label, the markers for a valid value and for arbitrage, and a colour.
FORMULAS = (
    ("equation_2_1", "status", "Eq. (2.1), from puts", ".", "x", COLOURS[-1]),
    ("from_implied_vol", "implied_vol_status", "From volatilities", "s", "+", COLOURS[1]),
)


def smiles(folder: Path, thesis: Thesis, model: LocalCreditGrades) -> None:
    figure, panels = _panels_by_expiry(thesis, "Strike, $", "Implied volatility, %")
    linear, quadratic = thesis.filled_vols(1), thesis.filled_vols(2)
    for n, (axes, expiry) in enumerate(zip(panels, thesis.expiries, strict=True)):
        quotes = thesis.observed.options.where(thesis.expires_at(expiry))
        quoted_strikes = np.linspace(quotes.strike[0], quotes.strike[-1], 61)
        axes.plot(
            quoted_strikes, 100 * model.implied_vol(quoted_strikes, expiry), label="Fitted model"
        )
        axes.plot(STRIKES, 100 * linear[n], label="Linear fill")
        axes.plot(STRIKES, 100 * quadratic[n], label="Second-order fill")
        axes.scatter(quotes.strike, 100 * quotes.vol, 6, COLOURS[-1], label="Quotes", zorder=3)
    _save_with_legend(figure, panels, path_in(folder, outputs.SMILES_FIGURE))


def local_vols(
    folder: Path, thesis: Thesis, model: LocalCreditGrades, variances: pd.DataFrame
) -> None:
    figure, panels = _panels_by_expiry(thesis, "Stock price, $", "Firm's volatility, %")
    lam = BARRIERS[1][2]
    low, high = (
        replace(model, barrier=model.barrier * np.exp(lam * z - lam**2 / 2)) for z in (2, -2)
    )
    for axes, (time, rows) in zip(panels, variances.groupby("time"), strict=True):
        axes.plot(STOCK, 100 * model.firm_vol(STOCK, time), label="Fitted, fixed barrier")
        lower, upper = (100 * barrier.firm_vol(STOCK, time) for barrier in (low, high))
        label = f"Recalibrated,\nλ = {lam}, Z = ±2"
        axes.fill_between(
            STOCK, lower, upper, color=COLOURS[0], alpha=0.2, linewidth=0, label=label
        )
        for variance, status, label, marker, arbitrage_marker, colour in FORMULAS:
            valid, arbitrage = rows[rows[status] == "ok"], rows[rows[status] != "ok"]
            style: dict[str, Any] = {"color": colour, "mfc": "none", "mew": 0.7}
            axes.plot(
                valid.strike, 100 * np.sqrt(valid[variance]), marker, label=label, ms=3.5, **style
            )
            axes.plot(
                arbitrage.strike,
                0 * arbitrage.strike,
                arbitrage_marker,
                label="Its arbitrage",
                ms=5,
                **style,
            )
    _save_with_legend(figure, panels, path_in(folder, outputs.LOCAL_VOL_FIGURE))


def survival(folder: Path, thesis: Thesis, model: LocalCreditGrades) -> None:
    figure, stock, horizon = new_figure(2.7), np.linspace(0.5, 40, 80), thesis.expiries[-1]
    panels = figure.subplots(1, 2, sharey=True)
    for axes, start in zip(panels, (0.0, thesis.expiries[-2]), strict=True):
        for number, recovery, lam in BARRIERS:
            varied = replace(model, barrier=recovery * thesis.debt, lam=lam, hold_vol=True)
            label = f"Figure {number}: R = {recovery:g}, λ = {lam:g}"
            axes.plot(stock, varied.survival_from(stock, horizon, start), label=label)
        axes.set(title=f"From year {start:.1f} to {horizon:.1f}", xlabel="Stock price, $")
    panels[0].set(ylabel="Survival probability", ylim=(0, 1))
    panels[1].legend(loc="lower right")
    save_figure(figure, path_in(folder, outputs.SURVIVAL_FIGURE), SOURCE)


def spreads(folder: Path, table: pd.DataFrame, tails: list[str], barriers: list[str]) -> None:
    figure, columns = new_figure(3.1), [f"bp_{months}m" for months in TENOR_MONTHS]
    panels = figure.subplots(1, 2, sharey=True)
    groups = {
        "Volatility below the lowest strike": tails,
        "The barrier, with tail = 0": [*barriers, "CreditGrades"],
    }
    for axes, (title, names) in zip(panels, groups.items(), strict=True):
        for name in names:
            label = f"{name} (option error {100 * table.vol_rmse[name]:.1f} points)"
            axes.plot(np.divide(TENOR_MONTHS, 12), table.loc[name, columns], label=label)
        axes.set(title=title, xlabel="Tenor, years")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.25))
    panels[0].set_ylabel("Par spread, bp")
    save_figure(
        figure,
        path_in(folder, outputs.CDS_FIGURE),
        f"{SOURCE} Spreads are the models', not quotes.",
    )


def _panels_by_expiry(thesis: Thesis, x_label: str, y_label: str) -> tuple[Figure, list[Axes]]:
    """Make a panel for each of the seven expiries, and leave an eighth empty for the legend."""
    figure = new_figure(3.9)
    *panels, legend_panel = figure.subplots(2, 4).flat
    legend_panel.set_axis_off()
    for n, (axes, expiry) in enumerate(zip(panels, thesis.expiries, strict=True)):
        axes.set(title=f"{expiry:.2f} years", xlabel=x_label, ylabel="" if n % 4 else y_label)
    return figure, panels


def _save_with_legend(figure: Figure, panels: list[Axes], stem: Path) -> None:
    legend = figure.axes[-1].legend(*panels[0].get_legend_handles_labels(), loc="center")
    legend.set_in_layout(False)
    save_figure(figure, stem, SOURCE)
