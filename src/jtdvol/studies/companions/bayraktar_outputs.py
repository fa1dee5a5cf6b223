"""The files in papers/bayraktar."""

from jtdvol.io.outputs import Withheld
from jtdvol.studies.common.columns import DAY, TICKER_DATE, common
from jtdvol.studies.companions.paper_folder import PaperFolder

_FOLDER = PaperFolder("bayraktar")
_DRAWS_QUOTES = Withheld("draws the quotes or the spreads")

FORM_IN_FIGURE = {
    "figure1": "3-parameter",
    "figure2": "5-parameter",
    "figure3": "no-default",
    "figure4": "7-parameter",
}
SURFACE_FIGURES = {
    name: _FOLDER.figure(
        name,
        f"Implied volatilities of the {form} approximation at the paper's parameters, with gaps "
        "where its price admits none.",
    )
    for name, form in FORM_IN_FIGURE.items()
}
FITS = _FOLDER.data(
    "fits.csv",
    "Each form of Bayraktar's approximation, fitted to each sampled day of this run. The file has "
    "no rows if the run has no usable day.",
    sharing=Withheld("gives each day's two-year spread"),
    key=(*TICKER_DATE, "form", "intensity_from"),
    columns={
        **DAY,
        "form": "The form of the approximation, which is its number of parameters or `no-default`.",
        "intensity_from": "The default intensity λ comes from the CDS curve if this is `spread`, "
        "and from the options if it is `implied`. It is empty for the no-default form.",
        "quotes": "The number of option quotes in the fit.",
        "too_short": "The number of quotes left out because they expire too soon. As in the "
        "paper, an option needs 152 days to expiry if λ is implied, and 91 days otherwise.",
        "status": "The status is `ok` if a fit was found, and `failed` otherwise.",
        **common("reason"),
        "sigma": "The average volatility around which the approximation is expanded.",
        "intensity": "The fit's default intensity λ, as a rate a year. It is zero for the "
        "no-default form.",
        "cds_intensity": "The constant intensity that reprices the CDS whose tenor is nearest to "
        "two years.",
        "bond_spread": "The yield spread of the fitted model's defaultable bond, by eq. (2.57), at "
        "the last option expiry.",
        "weighted_rmse": "The root mean square of the price errors, each divided by the option's "
        "Black-Scholes vega. It approximates the error in implied volatility.",
        "notes": "The fit's remarks, such as an input that had to be substituted.",
    },
)
FIGURES_5_TO_8 = _FOLDER.figure(
    "figures5-8",
    "Each form's fit to one day of this run, with λ taken from the CDS curve.",
    sharing=_DRAWS_QUOTES,
)
FIGURES_9_TO_12 = _FOLDER.figure(
    "figures9-12",
    "Each form's fit to the same day, with λ implied from the options.",
    sharing=_DRAWS_QUOTES,
)
FIGURES_13_TO_15 = _FOLDER.figure(
    "figures13-15",
    "The λ that each form implies from options, against that of the CDS curve; "
    "the 7-parameter panels have their own scale.",
    sharing=_DRAWS_QUOTES,
)

FILES = (*SURFACE_FIGURES.values(), FITS, FIGURES_5_TO_8, FIGURES_9_TO_12, FIGURES_13_TO_15)
