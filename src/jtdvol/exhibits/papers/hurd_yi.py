"""Hurd and Yi (2008): their tables and figures, rebuilt."""

from pathlib import Path

from jtdvol.analysis.claims import Claim
from jtdvol.exhibits.papers import hurd_yi_figures, hurd_yi_ford, hurd_yi_prices
from jtdvol.exhibits.papers.sample import Sample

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
    "figure7": "The hazard that Hilberink and Rogers's model implies, for values of η of our "
    "choice.",
    "gram-charlier": "The error of each Gram-Charlier series in the base case, which grows once "
    "the higher terms are added.",
}


def build(folder: Path, sample: Sample) -> list[Claim]:
    """Every input is printed or stated as our choice, so the run's own `sample` is not used."""
    hurd_yi_figures.draw(folder)
    return hurd_yi_prices.build(folder) + hurd_yi_ford.build(folder)
