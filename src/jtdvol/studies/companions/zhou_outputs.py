"""The files in papers/zhou. All are computed from the quotes that the thesis prints."""

from jtdvol.studies.companions.paper_folder import PaperFolder

_FOLDER = PaperFolder("zhou")
TENOR_MONTHS = (6, 12, 24, 36, 48, 60, 84, 120)
_SURVIVAL_METHODS = {
    "published": "as the thesis prints it",
    "recalibrated": "when the firm's volatility is recalibrated to the puts for each barrier",
    "volatility_held": "when the firm's volatility is held at its fit for the mean barrier",
    "thesis_strikes": "when the PDE is solved on the thesis's 13 strikes, at the mean barrier",
    "square_dropped": "on the thesis's 13 strikes, with the square on S + D dropped from the "
    "PDE's variance, as it is in the thesis's code",
}

LOCAL_VARIANCE = _FOLDER.data(
    "local-variance.csv",
    "The local variance of GM's firm value at each expiry and strike of the thesis, computed in "
    "three ways.",
    key=("time", "strike"),
    columns={
        "time": "The time to expiry, in years.",
        "strike": "The strike, in dollars.",
        "equation_2_1": "The variance by eq. (2.1), from put prices. The quoted volatilities are "
        "first interpolated linearly in strike.",
        "status": "The status is `ok` if `equation_2_1` is a valid variance. It is `not convex` "
        "or `negative` where the interpolated quotes allow arbitrage.",
        "fitted": "The variance in the model that we fit to the puts, which is never negative.",
        "from_implied_vol": "The variance by section 2.2's formula in implied volatility, from "
        "the same interpolated quotes.",
        "implied_vol_status": "The status of `from_implied_vol`, with the values of `status`.",
    },
)
SURVIVAL = _FOLDER.data(
    "survival.csv",
    "The three probabilities of survival to the last option expiry that Zhou's section 3.3 "
    "prints, beside ours.",
    key=("figure",),
    columns={
        "figure": "The number of the thesis's figure that shows this case.",
        "recovery": "The mean recovery rate. The mean default barrier is this share of the debt.",
        "lambda": "The standard deviation of the logarithm of the default barrier.",
        "stock": "The stock price at the start, in dollars.",
        **{name: f"The survival probability {how}." for name, how in _SURVIVAL_METHODS.items()},
    },
)
BARRIER_EFFECTS = _FOLDER.data(
    "barrier-effects.csv",
    "The change in the survival probability from each row of `survival.csv` to the next.",
    key=("change",),
    columns={
        "change": "The change that is made to the default barrier.",
        **{
            name: f"The resulting change in the survival probability {how}."
            for name, how in _SURVIVAL_METHODS.items()
            if name != "thesis_strikes"
        },
    },
)
CDS = _FOLDER.data(
    "cds.csv",
    "The CDS curve that GM's puts imply under each model. The spreads are not market quotes.",
    key=("model",),
    columns={
        "model": "The model is Zhou's, with the stated assumption about the volatility below the "
        "lowest strike or about the barrier, or else it is CreditGrades or Merton's.",
        "vol_rmse": "The root mean square error in implied volatility on the thesis's quotes.",
        "survival_to_last_expiry": "The probability of survival to the last option expiry.",
        **{
            f"bp_{months}m": f"The par spread of a {months}-month CDS, in basis points."
            for months in TENOR_MONTHS
        },
        "notes": "The fit's remarks, such as where its survival probability is extrapolated.",
    },
)
SMILES_FIGURE = _FOLDER.figure(
    "figures3.1-3.2",
    "GM's quotes with linear and second-order fills, and the smiles of the "
    "fitted local volatility.",
)
LOCAL_VOL_FIGURE = _FOLDER.figure(
    "figures3.3-3.4",
    "The firm's local volatility by eq. (2.1) and by its form in implied "
    "volatility on the filled quotes, where crosses mark arbitrage, and as fitted for a fixed and "
    "a lognormal barrier.",
)
SURVIVAL_FIGURE = _FOLDER.figure(
    "figures3.5-3.8",
    "Survival to January 2008 for a fixed barrier and three lognormal ones, "
    "with the firm's volatility held fixed. From a stock price of 10 a random barrier then raises "
    "survival, where the thesis has it fall.",
)
CDS_FIGURE = _FOLDER.figure(
    "cds",
    "The CDS curve that GM's puts imply, and its dependence on the volatility assumed "
    "below the lowest strike and on the barrier.",
)

FILES = (
    *(LOCAL_VARIANCE, SURVIVAL, BARRIER_EFFECTS, CDS),
    *(SMILES_FIGURE, LOCAL_VOL_FIGURE, SURVIVAL_FIGURE, CDS_FIGURE),
)
