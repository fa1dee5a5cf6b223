"""Hurd and Yi's Table 4, which compares the pricing methods' accuracy and speed.

That table states no inputs, so we use the base case of Table 1.
"""

import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import SupportsFloat

import numpy as np
import pandas as pd

from jtdvol.io.files import write_text
from jtdvol.models.companions.hurd_yi import DivergenceWarning, GramCharlier, simulate
from jtdvol.models.companions.hurd_yi.implicit import implicit_bond
from jtdvol.report.style import COLOURS, new_figure, plain_log_axis, save_figure
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import hurd_yi_outputs as outputs
from jtdvol.studies.companions.hurd_yi_inputs import LAST_DIGIT, case, published
from jtdvol.studies.companions.paper_folder import path_in
from jtdvol.studies.companions.write import write_table

SOURCE = "Bonds in the base case of Hurd and Yi's (2008) Table 1. Their Table 4 states no inputs."
NO_INPUTS_NOTE = (
    "the paper does not state this table's parameters; table4.csv has its base case instead"
)
# The paper heads a column A1 but calls it "the second approximation", so we run both A1 and A2.
LABELS = {
    "paper_grid": "FD, on the paper's grid",
    "moments_0": "A1, the two-moment lognormal",
    "instantaneous_3": "A2, four terms of Example 6.3",
}
TIMING_REPEATS = 3

Pricer = Callable[[float], SupportsFloat]


def build(folder: Path) -> list[Claim]:
    """Write the prices to table4.csv and a figure. The timings vary, so they go in a text file."""
    printed, base = published("table4"), case()
    model, recovery = base.model, base.recovery
    pricers: dict[str, Pricer] = {
        "pde": partial(model.bond, recovery=recovery),
        "paper_grid": partial(implicit_bond, model, recovery=recovery),
        "moments_0": partial(GramCharlier(model).bond, recovery=recovery),
        "instantaneous_3": partial(GramCharlier(model, "instantaneous", 3).bond, recovery=recovery),
    }
    maturities = printed["T"].tolist()
    table = pd.DataFrame({"maturity": maturities})
    with warnings.catch_warnings():
        # The table is meant to show that the series diverges, so a warning adds nothing.
        warnings.simplefilter("ignore", DivergenceWarning)
        for name, price in pricers.items():
            table[name] = [float(price(t)) for t in maturities]
        write_text(path_in(folder, outputs.TABLE_4_TIMINGS), _timings(pricers, maturities))
    simulated = [simulate(model, base.strike, t) for t in maturities]
    discount = model.market.discount(maturities)
    table["monte_carlo"] = [recovery + (1 - recovery) * x.survival for x in simulated] * discount
    table["monte_carlo_error"] = [(1 - recovery) * x.survival_error for x in simulated] * discount
    write_table(folder, outputs.TABLE_4, table)
    _figure(folder, table)
    return [
        Claim("Table 4", f"{name}, T = {row['T']:g}", row[name], np.nan, LAST_DIGIT, NO_INPUTS_NOTE)
        for _, row in printed.iterrows()
        for name in ("MC", "FD", "A1")
    ]


def _timings(pricers: dict[str, Pricer], maturities: list[float]) -> str:
    def milliseconds(price: Pricer, maturity: float) -> float:
        return 1e3 * min(timeit.repeat(partial(price, maturity), number=1, repeat=TIMING_REPEATS))

    table = pd.DataFrame({"maturity": maturities})
    for name, price in pricers.items():
        table[name] = [milliseconds(price, t) for t in maturities]
    heading = (
        f"Milliseconds for one bond, as the best of {TIMING_REPEATS} on the machine of this run."
    )
    return f"{heading}\n{SOURCE}\n\n{table.to_string(index=False, float_format='%.2f')}\n"


def _figure(folder: Path, table: pd.DataFrame) -> None:
    figure = new_figure(2.8)
    axes = figure.subplots()
    for name, label in LABELS.items():
        axes.semilogy(table.maturity, abs(table[name] - table.pde), marker="o", ms=3, label=label)
    standard_error, label = table.monte_carlo_error, "MC, its standard error"
    axes.semilogy(table.maturity, standard_error, color=COLOURS[-1], linestyle=":", label=label)
    axes.set(xlabel="Maturity, years", ylabel="Distance from the converged PDE, $")
    # A divergent series would otherwise flatten the other methods' lines.
    axes.set_ylim(1e-5, 1)
    plain_log_axis(axes.yaxis)
    axes.yaxis.set_major_formatter(lambda y, _: np.format_float_positional(y, 5, trim="-"))
    figure.legend(loc="outside right center")
    save_figure(figure, path_in(folder, outputs.TABLE_4_FIGURE), SOURCE)
