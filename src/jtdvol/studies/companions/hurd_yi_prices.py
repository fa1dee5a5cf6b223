"""Hurd and Yi's Tables 2 and 3: bonds and calls by every method."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import SupportsFloat

import numpy as np
import pandas as pd

from jtdvol.io.csvfile import write_csv
from jtdvol.models.companions.hurd_yi import DivergenceWarning, GramCharlier, HurdYi, simulate
from jtdvol.models.companions.hurd_yi.implicit import implicit_bond, implicit_call
from jtdvol.models.market.black import black_price
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions.hurd_yi_inputs import LAST_DIGIT, Case, case, published, summary

STANDARD_ERRORS = 3
# A check counts only if it would catch a hazard that is too low by this share.
HAZARD_CUT = 0.1
# The inputs that a price without default depends on. Other rows reprint the base case's.
DEFAULT_FREE_INPUTS = {"DF": ("r", "T"), "BS": ("r", "T", "c", "S0", "K")}

COARSE = "on the paper's own grid: implicit steps, $0.50 apart, read linearly"
SIMULATED = "against a converged PDE, within three standard errors of 10,000 antithetic paths"
LEADING = "the two-moment lognormal with no correction"
SERIES = "Example 6.3's series to its fourth term, which diverges here"


def build(folder: Path) -> list[Claim]:
    """Write table2.csv and table3.csv, and return a claim for each distinct published number."""
    return _table(folder, 2) + _table(folder, 3)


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

        if not changes or row.changed in DEFAULT_FREE_INPUTS[free]:
            item = f"{free}, {label}"
            claims.append(Claim(exhibit, item, row[free], ours["no_default"], LAST_DIGIT))
        claims.append(_monte_carlo_claim(exhibit, label, row, ours))
        leading = f"{LEADING}; published less ours is {row.A1 - ours['moments_0']:+.4f}"
        claims += [
            Claim(exhibit, f"{column}, {label}", row[column], ours[key], LAST_DIGIT, note)
            for column, key, note in (
                ("FD", "paper_grid", f"{COARSE}; a converged PDE gives {ours['pde']:.5f}"),
                ("A1", "moments_0", leading),
                ("A2", "instantaneous_3", SERIES),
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


def _monte_carlo_claim(exhibit: str, label: str, row: pd.Series, ours: dict[str, float]) -> Claim:
    """Graded only if no published value could match both our price and that of a lower hazard."""
    noise = STANDARD_ERRORS * ours["monte_carlo_error"] + LAST_DIGIT / 2
    moved = abs(ours["pde_hazard_cut"] - ours["pde"])
    decisive = moved > 2 * noise
    note = f"{SIMULATED}; the paper's own MC less FD is {row.MC - row.FD:+.4f}"
    if not decisive:
        note = f"too weak a check: {HAZARD_CUT:.0%} less hazard moves the price by only {moved:.4f}"
    return Claim(exhibit, f"MC, {label}", row.MC, ours["pde"], noise, note, graded=decisive)


def _prices(inputs: Case, bond: bool) -> dict[str, float]:
    model, maturity, strike, recovery = (
        inputs.model,
        inputs.maturity,
        inputs.strike,
        inputs.recovery,
    )
    discount, drawn = model.market.discount(maturity), simulate(model, strike, maturity)
    loss = discount * (1 - recovery)

    def price(pricer: HurdYi | GramCharlier) -> float:
        return float(pricer.bond(maturity, recovery) if bond else pricer.call(strike, maturity))

    prices: dict[str, SupportsFloat] = {
        "no_default": discount if bond else black_price(model.market, strike, maturity, model.c),
        "monte_carlo": discount - loss * (1 - drawn.survival) if bond else drawn.call,
        "monte_carlo_error": loss * drawn.survival_error if bond else drawn.call_error,
        "pde": price(model),
        "pde_hazard_cut": price(replace(model, a=(1 - HAZARD_CUT) * model.a)),
        "paper_grid": implicit_bond(model, maturity, recovery)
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
