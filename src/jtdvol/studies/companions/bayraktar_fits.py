"""Bayraktar's Figures 5 to 15, drawn from the run's quotes because he does not print Ford's."""

import datetime as dt
import textwrap
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from jtdvol.models.arrays import ModelError
from jtdvol.models.companions.bayraktar import Bayraktar
from jtdvol.models.companions.bayraktar.calibration import Form, spread_intensity
from jtdvol.models.interface import Observations
from jtdvol.models.market.black import black_price, black_vega
from jtdvol.report.style import COLOURS, new_figure, save_figure
from jtdvol.studies.common.claims import Claim
from jtdvol.studies.companions import bayraktar_outputs as outputs
from jtdvol.studies.companions.paper_folder import path_in
from jtdvol.studies.companions.sample import Sample, SampleDay
from jtdvol.studies.companions.write import write_table

IntensitySource = Literal["spread", "implied"]

FORMS: tuple[Form, ...] = (3, 5, 7, "no-default")
# The paper's smiles and its time series use only options with at least this many days to expiry.
MIN_SMILE_DAYS, MIN_SERIES_DAYS = 91, 152
# Each fit has a form, a source for its default intensity, and a minimum of days to expiry.
DAILY_FITS: tuple[tuple[Form, IntensitySource | None, int], ...] = (
    *((form, "spread", MIN_SMILE_DAYS) for form in FORMS[:3]),
    ("no-default", None, MIN_SMILE_DAYS),
    *((form, "implied", MIN_SERIES_DAYS) for form in FORMS[:3]),
)
MAX_TICKERS = 4
# With fewer dates than this, a time axis would suggest a trend that is not there.
MIN_DATES = 3


def build(folder: Path, sample: Sample) -> list[Claim]:
    rows = [_fit_row(day, *fit) for day in sample.days for fit in DAILY_FITS]
    fits = pd.DataFrame(rows, columns=outputs.FITS.names)
    write_table(folder, outputs.FITS, fits)
    fitted = fits[fits["status"] == "ok"]
    # Like the paper, we draw the last day. If the 7-parameter form fits it, so do the smaller ones.
    usable = fitted[(fitted["form"] == 7) & (fitted["intensity_from"] == "spread")]
    days = [sample.days[i // len(DAILY_FITS)] for i in usable.index] or sample.days
    day = max(days, key=lambda day: day.date, default=None)
    save_figure(
        _smile_figure(day, "spread"), path_in(folder, outputs.FIGURES_5_TO_8), sample.source
    )
    save_figure(
        _smile_figure(day, "implied"), path_in(folder, outputs.FIGURES_9_TO_12), sample.source
    )
    series = _intensity_figure(fitted[fitted["intensity_from"] == "implied"])
    save_figure(series, path_in(folder, outputs.FIGURES_13_TO_15), sample.source)
    return [_five_beats_no_default(fitted, sample.source)]


def _without_short_options(observed: Observations, min_days: int) -> Observations:
    keep = np.round(365 * observed.options.maturity) >= min_days
    return replace(observed, options=observed.options.where(keep))


def _form_label(form: Form) -> str:
    return "No default" if form == "no-default" else f"{form} parameters"


def _fit_row(
    day: SampleDay, form: Form, source: IntensitySource | None, min_days: int
) -> dict[str, Any]:
    observed = _without_short_options(day.observed, min_days)
    market, quotes = observed.market, observed.options
    row = {"ticker": day.ticker, "date": day.date, "form": form, "intensity_from": source}
    row |= {"quotes": len(quotes), "too_short": len(day.observed.options) - len(quotes)}
    try:
        model = Bayraktar.calibrate(observed, form=form, intensity=source)
        cds_intensity = spread_intensity(observed.cds) if observed.cds else np.nan
    except ModelError as error:
        return row | {"status": "failed", "reason": str(error)}
    contract, last_expiry = (
        (market, quotes.strike, quotes.maturity, quotes.vol),
        quotes.maturity.max(),
    )
    price_errors = model.call(quotes.strike, quotes.maturity) - black_price(*contract)
    return row | {
        "status": "ok",
        "sigma": model.sigma,
        "intensity": model.parameters.get("intensity", 0.0),
        "cds_intensity": cds_intensity,
        "bond_spread": float(
            np.log(market.discount(last_expiry) / model.bond(last_expiry)) / last_expiry
        ),
        "weighted_rmse": np.sqrt(np.mean((price_errors / black_vega(*contract)) ** 2)),
        "notes": "; ".join(model.notes),
    }


def _five_beats_no_default(fitted: pd.DataFrame, source: str) -> Claim:
    five = fitted[(fitted["form"] == 5) & (fitted["intensity_from"] == "spread")]
    pairs = five.merge(fitted[fitted["form"] == "no-default"], on=["ticker", "date"])
    wins = pairs["weighted_rmse_x"] < pairs["weighted_rmse_y"]
    return Claim(
        "Section 3.2",
        "share of days on which 5 parameters beat the no-default form",
        1.0,
        float(wins.mean()),
        0,
        f"The paper says always, but prints no quotes. Days here: {len(wins)}. {source}",
        graded=False,
    )


def _message_figure(reason: str) -> Figure:
    figure = new_figure(1.0)
    # Matplotlib's own wrapping would read a ticker's dollar signs as mathematics.
    figure.text(0.5, 0.6, textwrap.fill(reason, 100), ha="center", va="center")
    return figure


def _smile_figure(day: SampleDay | None, source: IntensitySource) -> Figure:
    if day is None:
        return _message_figure("This run has no day with option quotes.")
    observed = _without_short_options(day.observed, MIN_SMILE_DAYS)
    try:
        models = [Bayraktar.calibrate(observed, form=f, intensity=source) for f in FORMS[:3]]
        models.append(Bayraktar.calibrate(observed, form="no-default"))
    except ModelError as error:
        return _message_figure(
            f"{day.ticker}, {day.date}, options of {MIN_SMILE_DAYS} days or more: {error}."
        )
    quotes, spot = observed.options, observed.market.spot
    expiries = np.unique(quotes.maturity)[-4:]
    figure = new_figure(2.9)
    panels = figure.subplots(1, len(expiries), sharey=True)
    for axes, t in zip(panels, expiries, strict=True):
        smile = quotes.where(quotes.maturity == t)
        strike = np.linspace(0.99 * smile.strike.min(), 1.01 * smile.strike.max(), 80)
        for form, model in zip(FORMS, models, strict=True):
            suffix = "" if model.intensity is None else f", λ = {model.intensity:.1%}"
            axes.plot(
                strike / spot, 100 * model.implied_vol(strike, t), label=_form_label(form) + suffix
            )
        axes.plot(smile.strike / spot, 100 * smile.vol, "ko", ms=3, mfc="none", label="Quotes")
        axes.set(title=f"{365 * t:.0f} days", xlabel="Strike / spot")
    panels[0].set_ylabel("Implied volatility (%)")
    title = f"{day.ticker}, {day.date}"
    legend = panels[0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=5, title=title, columnspacing=1)
    return figure


def _intensity_figure(implied: pd.DataFrame) -> Figure:
    if implied.empty:
        return _message_figure(
            f"No day of this run can be fitted on options of {MIN_SERIES_DAYS} days or more."
        )
    counts = Counter(implied["ticker"])
    tickers = [ticker for ticker, _ in counts.most_common(MAX_TICKERS)]
    figure = new_figure(0.9 + 1.7 * len(tickers))
    panels = figure.subplots(len(tickers), 3, squeeze=False)
    for ticker, row in zip(tickers, panels, strict=True):
        row[0].set_ylabel("Intensity (% a year)")
        row[1].sharey(row[0])
        days = sorted(set(implied["date"][implied["ticker"] == ticker]))
        line_style = None if len(days) >= MIN_DATES else "none"
        for form, axes in zip(FORMS, row, strict=False):
            fits = implied[(implied["ticker"] == ticker) & (implied["form"] == form)]
            positions = _place_dates(axes, fits["date"], days)
            intensity, cds = 100 * fits["intensity"], 100 * fits["cds_intensity"]
            axes.plot(positions, intensity, marker="o", ms=3, ls=line_style, label="Implied λ")
            axes.plot(positions, cds, marker="s", ms=3, ls=line_style, label="CDS, 2 years")
            if form == 7:
                label = "Spread of the fitted bond, eq. (2.57)"
                axes.plot(
                    positions, 100 * fits["bond_spread"], "^", c=COLOURS[2], ms=3, label=label
                )
            axes.set_title(f"{ticker}: {_form_label(form)}")
            axes.axhline(0, color="0.8", linewidth=0.5, linestyle="-", zorder=0)
    shown_note = f"{len(tickers)} of {len(counts)} tickers; fits.csv has all"
    legend = panels[0, 2].get_legend_handles_labels()
    title = shown_note if len(counts) > len(tickers) else None
    figure.legend(*legend, loc="outside upper center", ncols=3, title=title)
    return figure


def _place_dates(axes: Axes, dates: pd.Series, days: list[dt.date]) -> pd.Series:
    """Set up the horizontal axis for the firm's `days`, and return the positions of `dates`.

    The axis is a time axis, unless there are so few days that they are set side by side.
    """
    if len(days) < MIN_DATES:
        axes.set_xticks(range(len(days)), [day.isoformat() for day in days])
        axes.set_xlim(-0.5, len(days) - 0.5)
        return dates.map(days.index)
    margin = max((days[-1] - days[0]) / 30, dt.timedelta(days=2))
    locator = AutoDateLocator(minticks=2, maxticks=6)
    axes.set_xlim(*pd.to_datetime([days[0] - margin, days[-1] + margin]))
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    return pd.to_datetime(dates)
