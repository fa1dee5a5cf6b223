"""Hurd and Yi's section 7.3: the fit to Ford on 16 March 2007, in Tables 5 to 7 and Figure 3."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from jtdvol.io.csvfile import write_csv
from jtdvol.models.arrays import floats
from jtdvol.models.companions.hurd_yi import GramCharlier, HurdYi
from jtdvol.models.interface import Observations, VolQuotes
from jtdvol.report.style import COLOURS, new_figure, save_figure
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions.hurd_yi_inputs import LAST_DIGIT, case, fitted, published, summary

# Half a last digit in the printed c alone moves a volatility by 0.005 points.
VOL_TOLERANCE = 0.01
LEADING = "the two-moment lognormal with no correction, in volatility points"
NO_CDS = "Ford's CDS curve is not printed"


def observed() -> Observations:
    market, table = case().model.market, published("table5")
    strike = table.moneyness * market.spot / 100
    return Observations(market, VolQuotes(strike, table.months / 12, table.observed / 100))


def build(folder: Path) -> list[Claim]:
    ford, table = observed(), published("table5").rename(columns={"model": "published"})
    where = ford.options.strike, ford.options.maturity
    printed, ours = fitted("VolPara").model, HurdYi.calibrate(ford)
    by_series = GramCharlier.calibrate(ford).model
    table["gram_charlier"] = 100 * GramCharlier(printed).implied_vol(*where)
    table["pde"] = 100 * printed.implied_vol(*where)
    table["refit_gram_charlier"] = 100 * GramCharlier(by_series).implied_vol(*where)
    table["refit_pde"] = 100 * ours.implied_vol(*where)
    from_cds = published("table6").rename(columns={"model": "published"})
    from_cds["gram_charlier"] = 100 * GramCharlier(fitted("CDSPara").model).implied_vol(*where)
    from_cds["pde"] = 100 * fitted("CDSPara").model.implied_vol(*where)

    def rmse(vols: ArrayLike) -> float:
        return float(np.sqrt(np.mean((floats(vols) - table.observed) ** 2)))

    fits = pd.DataFrame(
        {
            "fit": name,
            **model.parameters,
            "rmse": rmse(table[name]),
            "notes": "; ".join(model.notes),
        }
        for name, model in (
            ("gram_charlier", printed),
            ("pde", printed),
            ("refit_gram_charlier", by_series),
            ("refit_pde", ours),
        )
    )
    for name, frame in (("table5", table), ("table6", from_cds), ("table7", fits)):
        write_csv(folder / f"{name}.csv", list(frame), frame.to_dict("records"))
    _figure3(folder, table)

    own = f"Table 5's own two panels differ by {rmse(table.published):.4f}"
    repeated = (
        f"{NO_CDS}. Table 6's caption repeats this number, but that table's own error is "
        f"{rmse(from_cds.gram_charlier):.2f} points"
    )
    error, cds_error = summary("Table 5", "RMSE"), summary("Figure 6", "RMSE")
    return [
        *_cells("Table 5", table),
        Claim("Table 5", "RMSE", error, rmse(table.gram_charlier), LAST_DIGIT, own),
        *_cells("Table 6", from_cds),
        Claim("Figure 6", "RMSE", cds_error, np.nan, LAST_DIGIT, repeated),
        *_parameter_claims(by_series),
    ]


def _cells(exhibit: str, table: pd.DataFrame) -> list[Claim]:
    return [
        Claim(
            exhibit,
            f"{row.months} months, {row.moneyness:g}%",
            row.published,
            row.gram_charlier,
            VOL_TOLERANCE,
            LEADING,
        )
        for row in table.itertuples()
    ]


def _parameter_claims(by_series: HurdYi) -> list[Claim]:
    stalled = "the printed values are not a minimum: the paper's own objective is smaller at ours"
    claims = []
    for fit, row in published("table7").set_index("fit").iterrows():
        for name, value in row.items():
            ours = by_series.parameters.get(name, np.nan) if fit == "VolPara" else np.nan
            note = NO_CDS if np.isnan(ours) else stalled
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
    save_figure(figure, folder / "figure3", "Quotes: Hurd and Yi (2008), Table 5.")
