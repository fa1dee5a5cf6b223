"""Hurd and Yi's Tables 2 to 4: bonds and calls by every method."""

import warnings
from pathlib import Path
from typing import SupportsFloat

import numpy as np
import pandas as pd

from jtdvol.analysis.claims import Claim
from jtdvol.csvfile import write_csv
from jtdvol.exhibits.papers.hurd_yi_inputs import LAST_DIGIT, Case, case, published, summary
from jtdvol.models.black import black_price
from jtdvol.models.hurd_yi import DivergenceWarning, GramCharlier, simulate
from jtdvol.models.hurd_yi.implicit import implicit_bond, implicit_call

COARSE = "on the paper's own grid: implicit steps, $0.50 apart, read linearly"
CONVERGED = "the same published price against a converged PDE"
SIMULATED = "against a converged PDE, within three standard errors of 10,000 antithetic paths"
LEADING = "the two-moment lognormal with no correction"
SERIES = "Example 6.3's series to its fourth term, which diverges here"


def build(folder: Path) -> list[Claim]:
    unstated = "the paper does not state the parameters of this table"
    return [
        *_table(folder, 2),
        *_table(folder, 3),
        *(
            Claim("Table 4", f"{name}, T = {row['T']:g}", row[name], np.nan, LAST_DIGIT, unstated)
            for _, row in published("table4").iterrows()
            for name in ("MC", "FD", "A1")
        ),
    ]


def _table(folder: Path, number: int) -> list[Claim]:
    exhibit, printed, bond = f"Table {number}", published(f"table{number}"), number == 2
    free = "DF" if bond else "BS"
    claims, rows = [], []
    for _, row in printed.iterrows():
        changes = {} if row.changed == "base" else {row.changed: row.value}
        label = f"{row.changed} = {row.value:g}" if changes else "base case"
        ours = _prices(case(**changes), bond)
        theirs = {f"published_{name}": row[name] for name in (free, "MC", "FD", "A1", "A2")}
        rows.append({"case": label, **theirs, **ours})
        leading = f"{LEADING}; published less ours is {row.A1 - ours['moments_0']:+.4f}"
        noise = 3 * ours["monte_carlo_error"] + LAST_DIGIT / 2
        simulated = f"{SIMULATED}; the paper's own MC less FD is {row.MC - row.FD:+.4f}"
        claims += [
            Claim(exhibit, f"{item}, {label}", row[column], ours[key], tolerance, note)
            for item, column, key, tolerance, note in (
                (free, free, "no_default", LAST_DIGIT, ""),
                ("MC", "MC", "pde", noise, simulated),
                ("FD", "FD", "paper_grid", LAST_DIGIT, COARSE),
                ("FD converged", "FD", "pde", LAST_DIGIT, CONVERGED),
                ("A1", "A1", "moments_0", LAST_DIGIT, leading),
                ("A2", "A2", "instantaneous_3", LAST_DIGIT, SERIES),
            )
        ]
    table = pd.DataFrame(rows)
    write_csv(folder / f"table{number}.csv", list(table), rows)
    for column, key, note in (("A1", "moments_0", LEADING), ("A2", "instantaneous_3", SERIES)):
        item, error = f"MARE of {column}", 100 * np.abs(table[key] / printed.MC - 1).mean()
        # A last digit in each price moves the mean by this much, in percent.
        tolerance = 100 * LAST_DIGIT * np.mean(1 / printed.MC)
        note = f"{note}, against the published MC, in percent"
        claims.append(Claim(exhibit, item, summary(exhibit, item), error, tolerance, note))
    return claims


def _prices(inputs: Case, bond: bool) -> dict[str, float]:
    model, maturity, strike = inputs.model, inputs.maturity, inputs.strike
    discount, drawn = model.market.discount(maturity), simulate(model, strike, maturity)
    loss = discount * (1 - inputs.recovery)

    def price(pricer: GramCharlier | None = None) -> float:
        source = pricer or model
        return float(
            source.bond(maturity, inputs.recovery) if bond else source.call(strike, maturity)
        )

    prices: dict[str, SupportsFloat] = {
        "no_default": discount if bond else black_price(model.market, strike, maturity, model.c),
        "monte_carlo": discount - loss * (1 - drawn.survival) if bond else drawn.call,
        "monte_carlo_error": loss * drawn.survival_error if bond else drawn.call_error,
        "pde": price(),
        "paper_grid": implicit_bond(model, maturity, inputs.recovery)
        if bond
        else implicit_call(model, strike, maturity),
    }
    with warnings.catch_warnings():
        # The table is there to show the divergence.
        warnings.simplefilter("ignore", DivergenceWarning)
        for base in ("moments", "instantaneous", "asymptotic"):
            for order in (0, 3, 4) if base == "moments" else range(5):
                prices[f"{base}_{order}"] = price(GramCharlier(model, base, order))
    return {name: float(value) for name, value in prices.items()}
