"""Hurd and Yi (2008): their tables and figures, rebuilt."""

from pathlib import Path

from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import (
    hurd_yi_daily,
    hurd_yi_figures,
    hurd_yi_ford,
    hurd_yi_prices,
    hurd_yi_speed,
)
from jtdvol.studies.companions.sample import Sample

CAPTIONS = {
    "figure1": "Equity volatility in Merton's model, for maturities, an asset volatility and a "
    "rate of our choice.",
    "figure2": "Equity volatility in Leland's model, for values of X of our choice.",
    "figure3": "Ford's implied volatilities of 16 March 2007, beside the model's with the "
    "published parameters and with ours.",
    "figure4": "The six-month skew as each parameter moves from the base case by the steps of "
    "Table 2.",
    "figures5-6": "CDS spreads from the two published sets of parameters; the market's curve is "
    "not printed.",
    "figures5-6-own-day": "The CDS curve of one day of this run, beside the model fitted to its "
    "options and to the curve itself, each with a fitted recovery.",
    "figure7": "The hazard that Hilberink and Rogers's model implies, for values of η of our "
    "choice.",
    "gram-charlier": "The error of each Gram-Charlier series in the base case, which grows once "
    "the higher terms are added.",
    "table4": "Each method's error in the base case's bond, as the maturity grows. The "
    "second approximation diverges, and leaves the scale within a year.",
}
TABLE_8_MONTH = (2007, 3)


def build(folder: Path, sample: Sample) -> list[Claim]:
    """Write the exhibits and return the claims. Only the daily fits use the run's `sample`."""
    hurd_yi_figures.draw(folder)
    printed = (
        hurd_yi_prices.build(folder) + hurd_yi_speed.build(folder) + hurd_yi_ford.build(folder)
    )
    return printed + hurd_yi_daily.build(folder, sample)
