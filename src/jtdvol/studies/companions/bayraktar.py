"""Rebuilds Bayraktar's Figures 1 to 4, and repeats his calibrations on the run's quotes."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from jtdvol.io.files import project_root
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.market.curves import Market
from jtdvol.report.style import COLOURS, DASHES, new_figure, save_figure
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import bayraktar_fits
from jtdvol.studies.companions import bayraktar_outputs as outputs
from jtdvol.studies.companions.paper_folder import path_in
from jtdvol.studies.companions.sample import Sample

SOURCE = "Computed at the parameters in Bayraktar's caption. The axis ranges are ours."
MONEYNESS = np.linspace(0.7, 1.3, 121)
MATURITIES = np.linspace(0.25, 2.0, 71)
SMILE_MATURITIES = (0.25, 0.5, 1.0, 2.0)


def build(folder: Path, sample: Sample) -> list[Claim]:
    published = project_root() / "data" / "published" / "bayraktar"
    for stem, row in pd.read_csv(published / "figures.csv", index_col="figure").iterrows():
        parameters = row.dropna().to_dict()
        _draw_surface(
            folder, stem, Bayraktar(Market.flat(1.0, parameters.pop("rate")), **parameters)
        )
    ford = pd.read_csv(published / "ford.csv", index_col="item")["value"]
    return _ford_claims(ford) + bayraktar_fits.build(folder, sample)


def _draw_surface(folder: Path, stem: str, model: Bayraktar) -> None:
    strike, maturity = np.meshgrid(MONEYNESS, MATURITIES)
    vols = model.implied_vol(strike, maturity)
    figure = new_figure(2.9)
    left, right = figure.subplots(1, 2)
    left.set_facecolor("0.85")
    contours = left.contourf(strike, maturity, 100 * vols, levels=12, cmap="viridis")
    figure.colorbar(contours, ax=left)
    share_without_vol = np.isnan(vols).mean()
    title_suffix = f"; grey: none exists ({share_without_vol:.0%})" if share_without_vol else ""
    left.set(xlabel="Strike / spot", ylabel="Maturity (years)")
    left.set_title(f"Implied volatility (%){title_suffix}")
    for t, colour, dash in zip(SMILE_MATURITIES, COLOURS, DASHES, strict=False):
        smile = 100 * model.implied_vol(MONEYNESS, t)
        right.plot(MONEYNESS, smile, color=colour, linestyle=dash, label=f"T = {t:g}")
        first_order = 100 * model.first_order_vol(MONEYNESS[::8], t)
        right.plot(MONEYNESS[::8], first_order, "o", color=colour, markersize=2.2, fillstyle="none")
    circles = Line2D([], [], color="0.3", marker="o", markersize=2.2, fillstyle="none", ls="")
    circles.set_label("First order, eq. (2.59)")
    handles = [*right.get_legend_handles_labels()[0], circles]
    title = f"The {outputs.FORM_IN_FIGURE[stem]} approximation"
    figure.legend(handles=handles, loc="outside upper center", ncols=5, title=title)
    right.set(xlabel="Strike / spot", ylabel="Implied volatility (%)", title="Sections")
    save_figure(figure, path_in(folder, outputs.SURFACE_FIGURES[stem]), SOURCE)


def _ford_claims(ford: pd.Series) -> list[Claim]:
    """The paper prints three numbers about Ford, and the inputs of only one of them."""
    start, end = (dt.date.fromisoformat(ford[item]) for item in ("date", "bond_maturity"))
    vol, spread = float(ford["historical_vol"]), float(ford["yield_spread"])
    exhibit, missing = "Figures 5 to 8", "The paper does not print the {}."
    return [
        Claim(exhibit, "historical volatility", vol, np.nan, 5e-5, missing.format("stock prices")),
        Claim(exhibit, "bond yield spread", spread, np.nan, 5e-6, missing.format("bond's price")),
        Claim(
            exhibit,
            "days to the bond's maturity",
            float(ford["bond_days"]),
            (end - start).days,
            0,
            f"A misprint in the count or in the dates, {start} and {end}. No formula uses it.",
        ),
    ]
