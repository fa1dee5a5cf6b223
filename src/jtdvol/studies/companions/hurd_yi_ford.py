"""Hurd and Yi's section 7.3: the fit to Ford on 16 March 2007, in Tables 5 to 7 and Figure 3."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jtdvol.models.arrays import floats
from jtdvol.models.companions.hurd_yi import GramCharlier, HurdYi
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.report.style import COLOURS, new_figure, save_figure
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import hurd_yi_outputs as outputs
from jtdvol.studies.companions.hurd_yi_inputs import LAST_DIGIT, case, fitted, published, summary
from jtdvol.studies.companions.paper_folder import path_in
from jtdvol.studies.companions.write import write_table

# The rounding of the printed c alone can move an implied volatility by 0.005 points.
VOL_TOLERANCE = 0.01
LEADING_TERM_NOTE = "the two-moment lognormal with no correction, in volatility points"
NO_CDS_NOTE = "Ford's CDS curve is not printed"


def observed() -> Observations:
    """Ford's implied volatilities as Table 5 prints them, in the market of Table 1."""
    market, table = case().model.market, published("table5")
    strike = table.moneyness * market.spot / 100
    return Observations(market, VolQuotes(strike, table.months / 12, table.observed / 100))


def build(folder: Path) -> list[Claim]:
    ford, table5 = observed(), published("table5").rename(columns={"model": "published"})
    contracts = ford.options.strike, ford.options.maturity
    published_fit, pde_fit = fitted("VolPara").model, HurdYi.calibrate(ford)
    series_fit = GramCharlier.calibrate(ford).model
    table5["gram_charlier"] = 100 * GramCharlier(published_fit).implied_vol(*contracts)
    table5["pde"] = 100 * published_fit.implied_vol(*contracts)
    table5["refit_gram_charlier"] = 100 * GramCharlier(series_fit).implied_vol(*contracts)
    table5["refit_pde"] = 100 * pde_fit.implied_vol(*contracts)
    table6 = published("table6").rename(columns={"model": "published"})
    table6["gram_charlier"] = 100 * GramCharlier(fitted("CDSPara").model).implied_vol(*contracts)
    table6["pde"] = 100 * fitted("CDSPara").model.implied_vol(*contracts)

    def rmse(vols: ArrayLike) -> float:
        return float(np.sqrt(np.mean((floats(vols) - table5.observed) ** 2)))

    fits = pd.DataFrame(
        {
            "fit": name,
            **model.parameters,
            "rmse": rmse(table5[name]),
            "notes": "; ".join(model.notes),
        }
        for name, model in (
            ("gram_charlier", published_fit),
            ("pde", published_fit),
            ("refit_gram_charlier", series_fit),
            ("refit_pde", pde_fit),
        )
    )
    write_table(folder, outputs.TABLE_5, table5)
    write_table(folder, outputs.TABLE_6, table6)
    write_table(folder, outputs.TABLE_7, fits)
    _figure3(folder, table5)

    table5_note = f"Table 5's own two panels differ by {rmse(table5.published):.4f}"
    figure6_note = (
        f"{NO_CDS_NOTE}. Table 6's caption repeats this number, but that table's own error is "
        f"{rmse(table6.gram_charlier):.2f} points"
    )
    published_rmse, published_cds_rmse = summary("Table 5", "RMSE"), summary("Figure 6", "RMSE")
    return [
        *_vol_claims("Table 5", table5),
        Claim(
            "Table 5", "RMSE", published_rmse, rmse(table5.gram_charlier), LAST_DIGIT, table5_note
        ),
        *_vol_claims("Table 6", table6),
        Claim("Figure 6", "RMSE", published_cds_rmse, np.nan, LAST_DIGIT, figure6_note),
        *_parameter_claims(series_fit),
    ]


def _vol_claims(exhibit: str, table: pd.DataFrame) -> list[Claim]:
    return [
        Claim(
            exhibit,
            f"{row.months} months, {row.moneyness:g}%",
            row.published,
            row.gram_charlier,
            VOL_TOLERANCE,
            LEADING_TERM_NOTE,
        )
        for row in table.itertuples()
    ]


def _parameter_claims(series_fit: HurdYi) -> list[Claim]:
    not_a_minimum_note = (
        "the printed values are not a minimum: the paper's own objective is smaller at ours"
    )
    claims = []
    for fit, row in published("table7").set_index("fit").iterrows():
        for name, value in row.items():
            ours = series_fit.parameters.get(name, np.nan) if fit == "VolPara" else np.nan
            note = NO_CDS_NOTE if np.isnan(ours) else not_a_minimum_note
            claims.append(Claim("Table 7", f"{fit}, {name}", value, ours, LAST_DIGIT, note))
    return claims


def _figure3(folder: Path, table: pd.DataFrame) -> None:
    figure = new_figure(2.4)
    panels = figure.subplots(1, table.months.nunique(), sharey=True)
    for axes, (months, rows) in zip(panels, table.groupby("months"), strict=True):
        axes.plot(rows.moneyness, rows.gram_charlier, label="Published parameters, Gram-Charlier")
        axes.plot(rows.moneyness, rows.pde, label="Published parameters, PDE")
        axes.plot(rows.moneyness, rows.refit_pde, label="Our fit, PDE")
        axes.scatter(rows.moneyness, rows.observed, 8, COLOURS[-1], label="Observed", zorder=3)
        axes.set(title=f"{months} months", xlabel="Strike, % of spot")
    panels[0].set_ylabel("Implied volatility, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    save_figure(figure, path_in(folder, outputs.FIGURE_3), "Quotes: Hurd and Yi (2008), Table 5.")
