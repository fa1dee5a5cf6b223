"""Table 1 and Figures 1 to 3 of Carr and Linetsky (2006), all from printed inputs."""

from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from jtdvol.io.files import project_root
from jtdvol.models.companions.jdcev import JDCEV
from jtdvol.models.market.curves import Market
from jtdvol.report.style import new_figure, save_figure
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import carr_linetsky_outputs as outputs
from jtdvol.studies.companions.paper_folder import path_in
from jtdvol.studies.companions.sample import Sample
from jtdvol.studies.companions.write import write_table

SOURCE = "Computed at Carr and Linetsky's (2006) inputs: S = 50, σ* = 0.2, β = -1, r = 5%, q = 0."
SPOT, SIGMA, BETA = 50.0, 0.2, -1.0
# The pairs (b, c) of Figures 1 and 2. The hazard rate is b + c σ².
HAZARD_PARAMETERS = ((0.02, 1.0), (0.02, 0.5), (0.0, 1.0), (0.0, 0.5), (0.0, 0.0))


def build(folder: Path, sample: Sample) -> list[Claim]:
    """Write the exhibits. The paper uses no market data, so `sample` is not read."""
    _draw_term_structures(folder)
    _draw_skews(folder)
    return _table1(folder) + _text_claims()


def _model(b: float, c: float) -> JDCEV:
    return JDCEV(Market.flat(SPOT, 0.05), a=SIGMA * SPOT**-BETA, beta=BETA, b=b, c=c)


def _table1(folder: Path) -> list[Claim]:
    path = project_root() / "data" / "published" / "carr-linetsky" / "table1.csv"
    published = pd.read_csv(path, dtype=str, index_col="strike")
    strike, model = published.index.astype(float), _model(0.02, 1.0)
    computed = np.column_stack([*model.put_parts(strike, 1.0), model.put(strike, 1.0)])
    table = pd.DataFrame(computed, published.index, published.columns)
    with_published = table.join(published.add_suffix("_published")).reset_index()
    write_table(folder, outputs.TABLE_1, with_published)
    return [
        Claim(
            "Table 1", f"{part}, K = {k}", float(text), float(table.loc[k, part]), _last_digit(text)
        )
        for (k, part), text in published.stack().items()
    ]


def _last_digit(printed: str) -> float:
    """The value of one unit in the last printed digit, such as 0.01 for "4.31"."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def _text_claims() -> list[Claim]:
    """Check section 7's two limits of the credit spread in Figure 2.

    We evaluate the curve at extreme maturities, since the formulas for the limits test nothing.
    """
    model = _model(0.02, 1.0)
    shortest_spread = float(_model(0.0, 1.0).credit_spread(1e-6))
    longest_spread = float(model.credit_spread(1e4))
    return [
        Claim(
            "Section 7",
            "intensity due to variance at S = 50",
            0.04,
            shortest_spread,
            5e-5,
            "At c = 1.",
        ),
        Claim(
            "Figure 2",
            "asymptotic spread, b = 0.02",
            0.02,
            longest_spread,
            5e-5,
            "At 10,000 years.",
        ),
    ]


def _draw_term_structures(folder: Path) -> None:
    t = np.linspace(0.01, 50, 500)
    curves = {
        outputs.FIGURE_1: ("Default probability (%)", lambda model: 1 - model.survival(t)),
        outputs.FIGURE_2: ("Credit spread (%)", lambda model: model.credit_spread(t)),
    }
    for output, (label, curve) in curves.items():
        figure = new_figure(3.0)
        axes = figure.subplots()
        for b, c in HAZARD_PARAMETERS:
            name = f"b = {b:g}, c = {c:g}" if c else "CEV: b = c = 0"
            axes.plot(t, 100 * curve(_model(b, c)), label=name)
        axes.set(xlabel="Maturity (years)", ylabel=label, xlim=(0, t[-1]), ylim=(0, None))
        figure.legend(loc="outside right center")
        save_figure(figure, path_in(folder, output), SOURCE)


def _draw_skews(folder: Path) -> None:
    strike, figure = np.linspace(30, 70, 81), new_figure(3.0)
    axes = figure.subplots()
    for name, b, c, maturities in ("JDCEV", 0.02, 1, (0.25, 0.5, 1, 5)), ("CEV", 0, 0, (0.5, 5)):
        for t in maturities:
            axes.plot(strike, 100 * _model(b, c).implied_vol(strike, t), label=f"{name}, T = {t:g}")
    axes.set(xlabel="Strike", ylabel="Implied volatility (%)", xlim=(30, 70))
    figure.legend(loc="outside right center", title="JDCEV: b = 0.02, c = 1")
    save_figure(figure, path_in(folder, outputs.FIGURE_3), SOURCE)
