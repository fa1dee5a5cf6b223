"""Rebuilds Zhou's (2010) study of GM, and adds the CDS curve that the thesis does not compute."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from jtdvol.models.companions.zhou import (
    CreditGrades,
    LocalCreditGrades,
    Merton,
    firm_variance,
    firm_variance_from_vols,
)
from jtdvol.models.companions.zhou.coarse import survival_on_strikes
from jtdvol.models.interface import CreditEquityModel
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import zhou_figures
from jtdvol.studies.companions import zhou_outputs as outputs
from jtdvol.studies.companions.sample import Sample
from jtdvol.studies.companions.write import write_table
from jtdvol.studies.companions.zhou_inputs import STRIKES, Thesis, published
from jtdvol.studies.companions.zhou_outputs import TENOR_MONTHS

LAST_DIGIT = 1e-4
# The quotes say nothing of the volatility below the lowest strike, so we vary its power there.
TAIL_POWERS = (0, 0.25, 0.5, 0.75, 1)
BARRIER_LAMBDAS = (0.2, 1)


def build(folder: Path, sample: Sample) -> list[Claim]:
    """The thesis prints its quotes, so the run's own `sample` is not used."""
    thesis = Thesis.read()
    tail_fits = {
        t: LocalCreditGrades.calibrate(thesis.observed, thesis.barrier, t) for t in TAIL_POWERS
    }
    model = tail_fits[0]
    by_tail = {f"tail = {tail:g}": fit for tail, fit in tail_fits.items()}
    by_barrier = {
        "Any barrier, recalibrated": replace(model, lam=max(BARRIER_LAMBDAS)),
        **{
            f"λ = {x:g}, volatility held": replace(model, lam=x, hold_vol=True)
            for x in BARRIER_LAMBDAS
        },
    }
    closed_form_fits = {
        kind.__name__: kind.calibrate(thesis.observed) for kind in (CreditGrades, Merton)
    }
    spreads = _spreads(thesis, {**by_tail, **by_barrier, **closed_form_fits})
    variances = _variances(thesis, model)
    survival = _survival(thesis, model)
    effects = _barrier_effects(survival)
    write_table(folder, outputs.CDS, spreads)
    write_table(folder, outputs.LOCAL_VARIANCE, variances)
    write_table(folder, outputs.SURVIVAL, survival)
    write_table(folder, outputs.BARRIER_EFFECTS, effects)

    zhou_figures.smiles(folder, thesis, model)
    zhou_figures.local_vols(folder, thesis, model, variances)
    zhou_figures.survival(folder, thesis, model)
    zhou_figures.spreads(folder, spreads.set_index("model"), list(by_tail), list(by_barrier))
    arbitrage_nodes = (variances.status != "ok").sum()
    randomised, lowered = effects.itertuples()
    unexplained = (
        f"The dropped square explains only the rough level: with it, the lower barrier moves ours "
        f"by {lowered.square_dropped:+.3f} and the thesis's by {lowered.published:+.4f}. With "
        f"volatility held, a random barrier moves ours by {randomised.volatility_held:+.4f} and "
        f"the thesis's by {randomised.published:+.4f}"
    )
    return [
        Claim(
            "Section 3.3",
            f"survival from {row.stock:g}, R = {row.recovery:g}, λ = {row['lambda']:g}",
            float(row.published),
            float(row.recalibrated),
            LAST_DIGIT,
            f"the thesis's code drops the square on S + D, which would raise ours to "
            f"{row.square_dropped:.4f}. It also takes absolute values where the quotes allow "
            f"arbitrage: {arbitrage_nodes} of {len(variances)} nodes with our linear fill. "
            f"{unexplained}",
        )
        for _, row in survival.iterrows()
    ]


def _spreads(thesis: Thesis, models: dict[str, CreditEquityModel]) -> pd.DataFrame:
    quotes, legs, rows = thesis.observed.options, thesis.legs, []
    for name, model in models.items():
        vol_errors = model.implied_vol(quotes.strike, quotes.maturity) - quotes.vol
        spreads = 1e4 * model.cds_spreads(legs, thesis.recovery)
        rows.append(
            {
                "model": name,
                "vol_rmse": np.sqrt(np.mean(vol_errors**2)),
                "survival_to_last_expiry": float(model.survival(thesis.expiries[-1])),
                **{f"bp_{n}m": spread for n, spread in zip(TENOR_MONTHS, spreads, strict=True)},
                "notes": "; ".join(model.notes),
            }
        )
    return pd.DataFrame(rows)


def _variances(thesis: Thesis, model: LocalCreditGrades) -> pd.DataFrame:
    puts, (strike, time) = thesis.filled_puts(), np.meshgrid(STRIKES, thesis.expiries)
    from_puts = firm_variance(model.market, STRIKES, thesis.expiries, puts, thesis.barrier)
    vols = thesis.filled_vols(1)
    from_vols = firm_variance_from_vols(
        model.market, STRIKES, thesis.expiries, vols, thesis.barrier
    )

    def status(variance: np.ndarray) -> np.ndarray:
        return np.select([np.isnan(variance), variance < 0], ["not convex", "negative"], "ok")

    columns = {
        "time": time,
        "strike": strike,
        "equation_2_1": from_puts,
        "status": status(from_puts),
        "fitted": model.firm_vol(strike, time) ** 2,
        "from_implied_vol": from_vols,
        "implied_vol_status": status(from_vols),
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def _survival(thesis: Thesis, model: LocalCreditGrades) -> pd.DataFrame:
    table, horizon = (
        published("survival").rename(columns={"survival": "published"}),
        thesis.expiries[-1],
    )
    for index, row in table.iterrows():
        varied = replace(model, barrier=row.recovery * thesis.debt, lam=row["lambda"])
        for name, hold in (("recalibrated", False), ("volatility_held", True)):
            survival = replace(varied, hold_vol=hold).survival_from(row.stock, horizon)
            table.loc[index, name] = float(survival)
        for name, squared in (("thesis_strikes", True), ("square_dropped", False)):
            table.loc[index, name] = survival_on_strikes(
                varied, STRIKES, row.stock, horizon, squared=squared
            )
    return table


def _barrier_effects(survival: pd.DataFrame) -> pd.DataFrame:
    """Each method's change in the survival probability from one published case to the next."""
    methods = [name for name in outputs.BARRIER_EFFECTS.names if name != "change"]
    effects = survival[methods].diff().iloc[1:]
    effects.insert(0, "change", ["λ from 0 to 0.2", "mean recovery from 0.5 to 0.1"])
    return effects
