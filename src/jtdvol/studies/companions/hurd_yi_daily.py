"""Hurd and Yi's Table 8 and Figures 5 and 6, from the run's quotes since theirs are unprinted."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jtdvol.engine.outcome import Stopped, attempt
from jtdvol.io.csvfile import write_csv
from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.hurd_yi import DivergenceWarning, GramCharlier, HurdYi
from jtdvol.models.interface import Observations
from jtdvol.report.style import COLOURS, empty_figure, new_figure, save_figure
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import hurd_yi_outputs as outputs
from jtdvol.studies.companions.hurd_yi_inputs import LAST_DIGIT, summary
from jtdvol.studies.companions.paper_folder import path_in
from jtdvol.studies.companions.sample import Sample, SampleDay

FORD = "F"
PARAMETERS = tuple(outputs.PARAMETERS)
ESTIMATES = tuple(outputs.DAILY_ESTIMATES)


def build(folder: Path, sample: Sample) -> list[Claim]:
    """Write the daily fits and one day's two CDS fits, and return Table 8's summaries as claims."""
    rows = [_daily_row(day) | {"source": sample.source} for day in sample.month]
    write_csv(path_in(folder, outputs.TABLE_8), outputs.TABLE_8.names, rows)
    table = pd.DataFrame(rows, columns=outputs.TABLE_8.names).astype(
        dict.fromkeys(ESTIMATES, float)
    )
    fitted = table[table.status == "ok"]
    summaries = [
        {"ticker": ticker, "statistic": statistic, "days": len(firm_fits), "source": sample.source}
        | firm_fits[list(ESTIMATES)].agg(statistic).to_dict()
        for ticker, firm_fits in fitted.groupby("ticker")
        for statistic in ("mean", "std")
    ]
    write_csv(path_in(folder, outputs.TABLE_8_SUMMARY), outputs.TABLE_8_SUMMARY.names, summaries)
    _write_cds_fits(folder, sample)
    return _claims(fitted[fitted.ticker == FORD], sample.source)


def _claims(ford: pd.DataFrame, source: str) -> list[Claim]:
    """Set Table 8's means and standard deviations beside those of the run's days for Ford.

    Averaging the paper's printed rows instead would test none of our code.
    """
    note = f"the paper's surfaces are not printed. Days of {FORD} fitted here: {len(ford)}"
    if len(ford):
        note += f", from {ford.date.min()} to {ford.date.max()}. {source}"
    # A single day has no standard deviation, and cannot stand for a month's mean.
    estimates = ford[list(PARAMETERS)] if len(ford) > 1 else pd.DataFrame(np.nan, [0], PARAMETERS)
    return [
        Claim("Table 8", item, summary("Table 8", item), value, LAST_DIGIT, note, graded=False)
        for name in PARAMETERS
        for statistic, value in estimates[name].agg(["mean", "std"]).items()
        for item in [f"{statistic} of {name}"]
    ]


def _in_dollars(day: SampleDay) -> Observations:
    """Undo the rescaling of the spot to 100, since `a` and `b` depend on the unit of price."""
    market, options = day.observed.market, day.observed.options
    if day.close is None:
        return day.observed
    options = replace(options, strike=options.strike * day.close / market.spot)
    return replace(day.observed, market=replace(market, spot=day.close), options=options)


def _daily_row(day: SampleDay) -> dict[str, Any]:
    observed = _in_dollars(day)
    row = {"ticker": day.ticker, "date": day.date, "close": observed.market.spot}
    fit = attempt(_daily_fit, observed)
    if isinstance(fit, Stopped):
        return row | {"status": fit.status, "reason": fit.reason}
    return row | {"status": "ok", **fit}


def _daily_fit(observed: Observations) -> dict[str, Any]:
    """As in section 7.3, fit the approximation to the options and then the recovery to the CDS."""
    quotes, spot = observed.options, observed.market.spot
    with np.errstate(all="ignore"), warnings.catch_warnings():
        # Prices that allow arbitrage are counted in `quotes_without_vol` instead.
        warnings.simplefilter("ignore", DivergenceWarning)
        series = GramCharlier.calibrate(observed)
        errors = series.implied_vol(quotes.strike, quotes.maturity) - quotes.vol
        model, has_vol = series.model, ~np.isnan(errors)
        if not has_vol.any():
            raise ModelError("the fit has no volatility for any quote")
        row: dict[str, Any] = model.parameters | {
            "vol_at_spot": float(model.local_vol(spot)),
            "hazard_at_spot": float(model.hazard(spot)),
            "vol_rmse": np.sqrt(np.mean(errors[has_vol] ** 2)),
            "quotes": len(quotes),
            "quotes_without_vol": int((~has_vol).sum()),
        }
        # We keep the fit even if the PDE or the recovery fails, and note the failure.
        failures = []
        try:
            pde_errors = model.implied_vol(quotes.strike, quotes.maturity) - quotes.vol
            if np.isnan(pde_errors[has_vol]).any():
                raise ModelError("some have no volatility")
            row["pde_vol_rmse"] = np.sqrt(np.mean(pde_errors[has_vol] ** 2))
        except ModelError as error:
            failures.append(f"no error for the PDE's prices: {error}")
        try:
            if observed.cds:
                model = model.with_recovery(observed.cds)
                row |= {"recovery": model.recovery, "cds_rmse_bp": _cds_rmse_bp(model, observed)}
        except ModelError as error:
            failures.append(f"no recovery: {error}")
    return row | {"notes": "; ".join([*model.notes, *failures])}


def _spread_errors(model: HurdYi, observed: Observations) -> np.ndarray:
    assert observed.cds is not None, "a recovery was fitted to this curve"
    assert model.recovery is not None, "a recovery was fitted to this curve"
    return replace(observed.cds, recovery=model.recovery).errors(model.survival)


def _cds_rmse_bp(model: HurdYi, observed: Observations) -> float:
    return 1e4 * float(np.sqrt(np.mean(_spread_errors(model, observed) ** 2)))


def _write_cds_fits(folder: Path, sample: Sample) -> None:
    """Repeat Table 7 and Figures 5 and 6 on the last day with a CDS curve, preferring Ford's."""
    days = [day for day in sample.month if day.observed.cds]
    day = max(days, key=lambda day: (day.ticker == FORD, day.date), default=None)
    rows, figure = (
        _fit_to_options_and_to_cds(day)
        if day
        else ([], empty_figure("This run has no day with CDS."))
    )
    rows_with_source = (row | {"source": sample.source} for row in rows)
    write_csv(
        path_in(folder, outputs.TABLE_7_ON_RUN_DAY),
        outputs.TABLE_7_ON_RUN_DAY.names,
        rows_with_source,
    )
    save_figure(figure, path_in(folder, outputs.FIGURES_5_AND_6_ON_RUN_DAY), sample.source)


def _fit_to_options_and_to_cds(day: SampleDay) -> tuple[list[dict[str, Any]], Figure]:
    observed, rows, figure = _in_dollars(day), [], new_figure(3.0)
    axes, cds = figure.subplots(), observed.cds
    assert cds is not None, "the day was chosen for its curve"

    def fit(market_fitted: Any) -> HurdYi:
        with np.errstate(all="ignore"):
            return HurdYi.calibrate(observed, market_fitted, fit_recovery=True)

    for market_fitted, label in (
        ("options", "Figure 5: fitted to options"),
        ("cds", "Figure 6: to CDS"),
    ):
        row = {"ticker": day.ticker, "date": day.date, "close": observed.market.spot}
        row |= {"fitted_to": market_fitted, "quoted_recovery": cds.recovery}
        if isinstance(model := attempt(fit, market_fitted), Stopped):
            rows.append(row | {"status": model.status, "reason": model.reason})
            axes.plot([], [], label=f"{label}: no fit")
            continue
        error, notes = _cds_rmse_bp(model, observed), "; ".join(model.notes)
        rows.append(
            row | {"status": "ok", **model.parameters, "cds_rmse_bp": error, "notes": notes}
        )
        spreads = 1e4 * (cds.spreads + _spread_errors(model, observed))
        axes.plot(cds.legs.maturities, spreads, label=f"{label}, recovery {model.recovery:.1%}")
    label = f"The run's curve, quoted at a recovery of {cds.recovery:.0%}"
    axes.scatter(cds.legs.maturities, 1e4 * cds.spreads, 10, COLOURS[-1], label=label, zorder=3)
    axes.set(xlabel="Tenor, years", ylabel="Spread, bp", ylim=(0, None))
    figure.legend(loc="outside right center", title=f"{day.ticker}, {day.date}")
    return rows, figure
