"""Hurd and Yi's Tables 2 and 3, which price bonds and calls by each method."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import SupportsFloat

import numpy as np
import pandas as pd

from jtdvol.models.companions.hurd_yi import DivergenceWarning, GramCharlier, HurdYi, simulate
from jtdvol.models.companions.hurd_yi.implicit import implicit_bond, implicit_call
from jtdvol.models.market.black import black_price
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import hurd_yi_outputs as outputs
from jtdvol.studies.companions.hurd_yi_inputs import LAST_DIGIT, Case, case, published, summary
from jtdvol.studies.companions.write import write_table

STANDARD_ERRORS = 3
# A Monte Carlo price is graded only if it could detect a hazard rate this much too low.
HAZARD_CUT = 0.1
# The default-free prices depend only on these inputs, so other rows repeat the base case's price.
DEFAULT_FREE_INPUTS = {"DF": ("r", "T"), "BS": ("r", "T", "c", "S0", "K")}

PAPER_GRID_NOTE = "on the paper's own grid: implicit steps, $0.50 apart, read linearly"
MONTE_CARLO_NOTE = (
    "against a converged PDE, within three standard errors of 10,000 antithetic paths"
)
LEADING_TERM_NOTE = "the two-moment lognormal with no correction"
SERIES_NOTE = "Example 6.3's series to its fourth term, which diverges here"


def build(folder: Path) -> list[Claim]:
    """Write table2.csv and table3.csv, and return a claim for each distinct published number."""
    return _table(folder, 2) + _table(folder, 3)


def _table(folder: Path, number: int) -> list[Claim]:
    exhibit, printed, is_bond = f"Table {number}", published(f"table{number}"), number == 2
    default_free = "DF" if is_bond else "BS"
    claims, rows = [], []
    for _, row in printed.iterrows():
        changes = {} if row.changed == "base" else {row.changed: row.value}
        label = f"{row.changed} = {row.value:g}" if changes else "base case"
        ours = _prices(case(**changes), is_bond)
        published_prices = {
            f"published_{name}": row[name] for name in (default_free, "MC", "FD", "A1", "A2")
        }
        rows.append({"case": label, **published_prices, **ours})

        if not changes or row.changed in DEFAULT_FREE_INPUTS[default_free]:
            item = f"{default_free}, {label}"
            claims.append(Claim(exhibit, item, row[default_free], ours["no_default"], LAST_DIGIT))
        claims.append(_monte_carlo_claim(exhibit, label, row, ours))
        a1_note = f"{LEADING_TERM_NOTE}; published less ours is {row.A1 - ours['moments_0']:+.4f}"
        claims += [
            Claim(exhibit, f"{column}, {label}", row[column], ours[key], LAST_DIGIT, note)
            for column, key, note in (
                ("FD", "paper_grid", f"{PAPER_GRID_NOTE}; a converged PDE gives {ours['pde']:.5f}"),
                ("A1", "moments_0", a1_note),
                ("A2", "instantaneous_3", SERIES_NOTE),
            )
        ]
    table = pd.DataFrame(rows)
    write_table(folder, outputs.TABLE_2 if is_bond else outputs.TABLE_3, table)
    for column, key, note in (
        ("A1", "moments_0", LEADING_TERM_NOTE),
        ("A2", "instantaneous_3", SERIES_NOTE),
    ):
        item, error = f"MARE of {column}", 100 * np.abs(table[key] / printed.MC - 1).mean()
        # An error of one in each price's last digit would move the mean by this percentage.
        tolerance = 100 * LAST_DIGIT * np.mean(1 / printed.MC)
        note = f"{note}, against the published MC, in percent"
        claims.append(Claim(exhibit, item, summary(exhibit, item), error, tolerance, note))
    return claims


def _monte_carlo_claim(exhibit: str, label: str, row: pd.Series, ours: dict[str, float]) -> Claim:
    """The claim is graded only if no value could match both our price and a lower hazard's."""
    tolerance = STANDARD_ERRORS * ours["monte_carlo_error"] + LAST_DIGIT / 2
    hazard_effect = abs(ours["pde_hazard_cut"] - ours["pde"])
    decisive = hazard_effect > 2 * tolerance
    note = f"{MONTE_CARLO_NOTE}; the paper's own MC less FD is {row.MC - row.FD:+.4f}"
    if not decisive:
        note = (
            f"too weak a check: {HAZARD_CUT:.0%} less hazard moves the price by only "
            f"{hazard_effect:.4f}"
        )
    return Claim(exhibit, f"MC, {label}", row.MC, ours["pde"], tolerance, note, graded=decisive)


def _prices(inputs: Case, is_bond: bool) -> dict[str, float]:
    model, maturity, strike, recovery = (
        inputs.model,
        inputs.maturity,
        inputs.strike,
        inputs.recovery,
    )
    discount, simulated = model.market.discount(maturity), simulate(model, strike, maturity)
    discounted_loss = discount * (1 - recovery)

    def price(pricer: HurdYi | GramCharlier) -> float:
        return float(pricer.bond(maturity, recovery) if is_bond else pricer.call(strike, maturity))

    prices: dict[str, SupportsFloat] = {
        "no_default": discount if is_bond else black_price(model.market, strike, maturity, model.c),
        "monte_carlo": discount - discounted_loss * (1 - simulated.survival)
        if is_bond
        else simulated.call,
        "monte_carlo_error": discounted_loss * simulated.survival_error
        if is_bond
        else simulated.call_error,
        "pde": price(model),
        "pde_hazard_cut": price(replace(model, a=(1 - HAZARD_CUT) * model.a)),
        "paper_grid": implicit_bond(model, maturity, recovery)
        if is_bond
        else implicit_call(model, strike, maturity),
    }
    with warnings.catch_warnings():
        # The table is meant to show that the series diverges, so a warning adds nothing.
        warnings.simplefilter("ignore", DivergenceWarning)
        for base, orders in outputs.SERIES_ORDERS.items():
            for order in orders:
                prices[f"{base}_{order}"] = price(GramCharlier(model, base, order))
    return {name: float(value) for name, value in prices.items()}
