"""The files in papers/hurd-yi."""

from collections.abc import Sequence
from typing import Literal

from jtdvol.io.outputs import Withheld
from jtdvol.studies.common.columns import DAY, OUTCOME, TICKER_DATE, common
from jtdvol.studies.companions.paper_folder import PaperFolder

_FOLDER = PaperFolder("hurd-yi")
_GIVES_CLOSES = Withheld("gives the closes")
_GIVES_ONE_DAY = Withheld("gives a day's close or spreads")

# For each base density of the Gram-Charlier series, the orders that Tables 2 and 3 report.
SERIES_ORDERS: dict[Literal["moments", "instantaneous", "asymptotic"], Sequence[int]] = {
    "moments": (0, 3, 4),
    "instantaneous": range(5),
    "asymptotic": range(5),
}
_EXAMPLE_OF_BASE = {"asymptotic": "6.1", "moments": "6.2", "instantaneous": "6.3"}
_PUBLISHED_PRICES = {
    "published_MC": "The paper's price by Monte Carlo simulation.",
    "published_FD": "The paper's price by finite differences.",
    "published_A1": "The paper's price by its first approximation. Ours is `moments_0`.",
    "published_A2": "The paper's price by its second approximation. Ours is `instantaneous_3`.",
}
_OUR_PRICES = {
    "no_default": "Our price when the firm cannot default. For a call it is the Black-Scholes "
    "price at the volatility c.",
    "monte_carlo": "Our price by Monte Carlo simulation, with 10,000 antithetic paths.",
    "monte_carlo_error": "The standard error of our Monte Carlo price.",
    "pde": "Our price from the PDE, solved on a grid that is fine enough to have converged.",
    "pde_hazard_cut": "The PDE's price with a hazard rate that is 10% lower. It shows whether the "
    "Monte Carlo price is precise enough to detect such an error.",
    "paper_grid": "Our price by implicit finite differences on the paper's coarse grid.",
    **{
        f"{base}_{order}": "Our price by the Gram-Charlier series around the base density of "
        f"Example {_EXAMPLE_OF_BASE[base]}, with "
        + (f"corrections up to order {order}." if order else "no correction.")
        for base, orders in SERIES_ORDERS.items()
        for order in orders
    },
}
_CASE = {"case": "The one input that differs from the base case of Table 1, and its value."}
_FORD_OPTION = {
    "months": "The option's maturity, in months.",
    "moneyness": "The strike, as a percentage of the stock price.",
}
_FORD_MODEL_VOLS = {
    "published": "The model's implied volatility as the paper prints it, in percent.",
    "gram_charlier": "Our implied volatility at the published parameters, by the Gram-Charlier "
    "approximation, in percent.",
    "pde": "Our implied volatility at the published parameters, by the PDE, in percent.",
}
PARAMETERS = {
    "a": "The scale of the hazard rate h(S) = a S^-p, where S is the stock price in dollars.",
    "c": "The level to which the local volatility σ(S) = c √(1 + b S^-p) falls as S grows.",
    "b": "The weight of S^-p in the local variance.",
    "p": "The power of the stock price in both the hazard rate and the local variance.",
}
# The columns of table8.csv that table8-summary.csv summarises over days.
DAILY_ESTIMATES = {
    **PARAMETERS,
    "vol_at_spot": "The local volatility at the day's stock price.",
    "hazard_at_spot": "The hazard rate at the day's stock price, as a rate a year.",
    "vol_rmse": "The root mean square error in implied volatility, on the quotes for which the "
    "Gram-Charlier approximation has one.",
    "pde_vol_rmse": "The same error when the PDE prices those quotes at the fitted parameters.",
    "recovery": "The recovery rate at which the fitted model best matches the day's CDS curve.",
}
_CLOSE = {"close": "The day's closing stock price, in dollars."}
_NOTES = {"notes": "The fit's remarks, such as a parameter that ended on a bound."}
_SOURCE = {"source": "A sentence that names the run's data."}

TABLE_2 = _FOLDER.data(
    "table2.csv",
    "Hurd and Yi's Table 2, which prices a zero-coupon bond with a face value of 1 by each method.",
    key=("case",),
    columns={
        **_CASE,
        "published_DF": "The paper's price of a default-free bond.",
        **_PUBLISHED_PRICES,
        **_OUR_PRICES,
    },
)
TABLE_3 = _FOLDER.data(
    "table3.csv",
    "Hurd and Yi's Table 3, which prices a European call by each method.",
    key=("case",),
    columns={
        **_CASE,
        "published_BS": "The paper's Black-Scholes price.",
        **_PUBLISHED_PRICES,
        **_OUR_PRICES,
    },
)
TABLE_4 = _FOLDER.data(
    "table4.csv",
    "Bond prices at the maturities of Hurd and Yi's Table 4. That table states no parameters, so "
    "we use the base case of Table 1.",
    key=("maturity",),
    columns={
        "maturity": "The bond's maturity, in years.",
        **{
            name: _OUR_PRICES[name]
            for name in (
                *("pde", "paper_grid", "moments_0", "instantaneous_3"),
                *("monte_carlo", "monte_carlo_error"),
            )
        },
    },
)
TABLE_4_TIMINGS = _FOLDER.data(
    "table4-speed.txt",
    "The milliseconds that each method but Monte Carlo takes to price one bond of `table4.csv`. "
    "They vary from run to run.",
)
TABLE_5 = _FOLDER.data(
    "table5.csv",
    "Hurd and Yi's Table 5, which sets Ford's implied volatilities of 16 March 2007 beside those "
    "of the model fitted to them.",
    key=tuple(_FORD_OPTION),
    columns={
        **_FORD_OPTION,
        "observed": "The market's implied volatility as the paper prints it, in percent.",
        **_FORD_MODEL_VOLS,
        "refit_gram_charlier": "The implied volatility from our fit of the Gram-Charlier "
        "approximation to the printed quotes, in percent.",
        "refit_pde": "The implied volatility from our fit of the PDE's prices to the printed "
        "quotes, in percent.",
    },
)
TABLE_6 = _FOLDER.data(
    "table6.csv",
    "Hurd and Yi's Table 6, which gives Ford's implied volatilities at the parameters that they "
    "fitted to its CDS curve.",
    key=tuple(_FORD_OPTION),
    columns=_FORD_OPTION | _FORD_MODEL_VOLS,
)
TABLE_7 = _FOLDER.data(
    "table7.csv",
    "The parameters and the error of each of our columns in `table5.csv`. The first two rows have "
    "the parameters that Hurd and Yi's Table 7 fits to options.",
    key=("fit",),
    columns={
        "fit": "The column of `table5.csv` that this row describes.",
        **PARAMETERS,
        "rmse": "The root mean square error in implied volatility, in percentage points.",
        **_NOTES,
    },
)
TABLE_7_ON_RUN_DAY = _FOLDER.data(
    "table7-own-day.csv",
    "The two fits of Hurd and Yi's Table 7, repeated on the last day of `table8.csv` that has a "
    "CDS curve. Ford's days are preferred. The file has no rows if there is no such day.",
    sharing=_GIVES_ONE_DAY,
    key=(*TICKER_DATE, "fitted_to"),
    columns={
        **DAY,
        "fitted_to": "The market to which a, c, b and p are fitted, which is `options` or `cds`.",
        **OUTCOME,
        **_CLOSE,
        **PARAMETERS,
        "recovery": DAILY_ESTIMATES["recovery"],
        "quoted_recovery": "The recovery rate that the run uses with the day's CDS spreads.",
        **common("cds_rmse_bp"),
        **_NOTES,
        **_SOURCE,
    },
)
TABLE_8 = _FOLDER.data(
    "table8.csv",
    "Hurd and Yi's Table 8 on this run's quotes, with one fit for each usable day of March 2007. "
    "For a firm with no such day we take the month in which it has the most usable days. The file "
    "has no rows if the run has no usable day.",
    sharing=_GIVES_CLOSES,
    key=TICKER_DATE,
    columns={
        **DAY,
        **OUTCOME,
        **_CLOSE,
        **DAILY_ESTIMATES,
        **common("cds_rmse_bp"),
        "quotes": "The number of option quotes in the fit.",
        "quotes_without_vol": "The number of those whose fitted price has no implied volatility.",
        **_NOTES,
        **_SOURCE,
    },
)
TABLE_8_SUMMARY = _FOLDER.data(
    "table8-summary.csv",
    "Each firm's mean and standard deviation of the daily estimates in `table8.csv`.",
    sharing=_GIVES_CLOSES,
    key=("ticker", "statistic"),
    columns={
        **common("ticker"),
        "statistic": "The statistic over days is `mean` or `std`. `std` divides by n - 1.",
        **{name: f"That statistic of `{name}` in `table8.csv`." for name in DAILY_ESTIMATES},
        "days": "The number of the firm's days that have a fit.",
        **_SOURCE,
    },
)

FIGURE_1 = _FOLDER.figure(
    "figure1",
    "Equity volatility in Merton's model, for maturities, an asset volatility and a "
    "rate of our choice.",
)
FIGURE_2 = _FOLDER.figure(
    "figure2", "Equity volatility in Leland's model, for values of X of our choice."
)
FIGURE_3 = _FOLDER.figure(
    "figure3",
    "Ford's implied volatilities of 16 March 2007, beside the model's with the "
    "published parameters and with ours.",
)
FIGURE_4 = _FOLDER.figure(
    "figure4",
    "The six-month skew as each parameter moves from the base case by the steps of Table 2.",
)
FIGURES_5_AND_6 = _FOLDER.figure(
    "figures5-6",
    "CDS spreads from the two published sets of parameters; the market's curve is not printed.",
)
FIGURES_5_AND_6_ON_RUN_DAY = _FOLDER.figure(
    "figures5-6-own-day",
    "The CDS curve of one day of this run, beside the model fitted to its "
    "options and to the curve itself, each with a fitted recovery.",
    sharing=_GIVES_ONE_DAY,
)
FIGURE_7 = _FOLDER.figure(
    "figure7",
    "The hazard that Hilberink and Rogers's model implies, for values of η of our choice.",
)
SERIES_ERROR_FIGURE = _FOLDER.figure(
    "gram-charlier",
    "The error of each Gram-Charlier series in the base case, which grows once "
    "the higher terms are added.",
)
TABLE_4_FIGURE = _FOLDER.figure(
    "table4",
    "Each method's error in the base case's bond, as the maturity grows. The "
    "second approximation diverges, and leaves the scale within a year.",
)

FILES = (
    *(TABLE_2, TABLE_3, TABLE_4, TABLE_4_TIMINGS, TABLE_5, TABLE_6, TABLE_7, TABLE_7_ON_RUN_DAY),
    *(TABLE_8, TABLE_8_SUMMARY),
    *(FIGURE_1, FIGURE_2, FIGURE_3, FIGURE_4, FIGURES_5_AND_6, FIGURES_5_AND_6_ON_RUN_DAY),
    *(FIGURE_7, SERIES_ERROR_FIGURE, TABLE_4_FIGURE),
)
