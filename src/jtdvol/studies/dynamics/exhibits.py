"""Tables of the forecasts' scores, and of the chance of default that options alone imply."""

from collections.abc import Iterator

import pandas as pd

from jtdvol.report.labels import count, listed
from jtdvol.report.table import Panel, Table, chance, number, span
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.names import ALL, paper_order
from jtdvol.studies.dynamics.horizons import LARGE_MOVE
from jtdvol.studies.dynamics.in_sample import UNKNOWN, YES

# Each target has a name, a unit for its errors, and the factor that converts them to that unit.
TARGETS = {
    "cds": ("CDS spreads", "% of the spread", 100),
    "repricing": ("Option prices", "basis points of the stock price", 1e4),
    "hedged": ("Delta-hedged options", "basis points of the stock price", 1e4),
}
RIVALS = {
    "no_change": "no change",
    "regression": "a rolling regression",
    "model_without_lag": "the model with no lag",
    "black_scholes": "Black-Scholes",
    "no_default": "the fit with no default",
}
SCORE_HEADINGS = ["against", "outcome", "model", "rival", "p-value", "ticker-days"]
SAMPLE_WARNINGS = {
    YES: "These results are in-sample, because the run's p was estimated on the same days.",
    UNKNOWN: "The run's p is not the paper's. If it was estimated on any of these days, these "
    "results are in-sample.",
}


def _pooled_rows_if_any(scores: pd.DataFrame) -> pd.DataFrame:
    return scores[scores.ticker == ALL] if (scores.ticker == ALL).any() else scores


def _sample_warning(data: pd.DataFrame) -> list[str]:
    return [text for label, text in SAMPLE_WARNINGS.items() if (data.in_sample == label).any()][:1]


def _titled(title: str, data: pd.DataFrame) -> str:
    return title + " (in-sample)" * bool((data.in_sample == YES).any())


def _in_half_spreads(scores: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that have a score in half spreads, with it in the other score's columns."""
    rows = scores[scores.model_half_spreads.notna()]
    sizes = {f"{side}_rmse": rows[f"{side}_half_spreads"] for side in ("model", "rival")}
    test = {name: rows[f"{name}_half_spreads"] for name in ("days", "p_value", "outcome")}
    return rows.assign(**sizes, **test)


def _leading_scores(scores: pd.DataFrame) -> Iterator[tuple[str, str, float, pd.DataFrame]]:
    """Yield each target's name, unit, scale and rows, in half spreads wherever those exist."""
    for target in ("repricing", "hedged", "cds"):
        name, unit, scale = TARGETS[target]
        rows = scores[scores.target == target]
        if len(in_half_spreads := _in_half_spreads(rows)):
            yield name, "half spreads", 1, in_half_spreads
        elif len(rows):
            yield name, unit, scale, rows


def _score_panel(name: str, unit: str, scale: float, rows: pd.DataFrame) -> Panel:
    cells = [
        [
            f"{RIVALS[row.rival]}, next {row.horizon}",
            row.outcome,
            *(number(scale * size, ".2f") for size in (row.model_rmse, row.rival_rmse)),
            chance(row.p_value),
            f"{row.days:,.0f}",
        ]
        for row in rows.itertuples()
    ]
    return Panel(f"{name}: errors in {unit}", cells)


def _shown(scores: pd.DataFrame) -> pd.DataFrame:
    return _pooled_rows_if_any(scores[scores.model_rmse != scores.rival_rmse])


def scores_table(data: pd.DataFrame, unscored: pd.Series, one_sided: int) -> Table:
    """Tabulate the model against each rival.

    `unscored` counts the unscored forecasts by reason, and `one_sided` the scored option prices
    that have no error in half spreads.
    """
    shown = _shown(data)
    panels = [_score_panel(*score) for score in _leading_scores(shown)]
    panels += [
        _score_panel(*TARGETS[target], shown[shown.target == target])
        for target in TARGETS
        if (_in_half_spreads(shown).target == target).any()
    ]
    notes = [
        *_sample_warning(data),
        "Each day's model is carried to the stock's later price, and errors are root mean squares. "
        "Large moves are included. Black-Scholes keeps each option's last volatility. An option's "
        "half spread is half of its ask less its bid, averaged over the two days. Errors in basis "
        "points give most weight to the widest quotes. The test allows for dependence over "
        "days and across names. A rival with too short a past to learn from has no row."
        if panels
        else "No fitted day has a close on the next day or a week later.",
        *[
            f"For want of a spread between bid and ask, {count(one_sided, 'option price')} could "
            "be scored only in basis points."
        ]
        * bool(one_sided),
        *(f"Not scored, {count(n, 'time')}: {reason}." for reason, n in unscored.items()),
    ]
    title = _titled("The next day and the next week", data)
    return Table(title, data, SCORE_HEADINGS, panels, notes, text_columns=2)


def moves_table(data: pd.DataFrame) -> Table:
    """Tabulate the scores on the stock's large moves, and on its ordinary ones beside them."""
    any_large = (data.move == "large").any()
    panels = [
        _score_panel(f"{name}, {move} moves", unit, scale, rows)
        for move in ("large", "ordinary") * int(any_large)
        for name, unit, scale, rows in _leading_scores(_shown(data[data.move == move]))
    ]
    notes = [
        *_sample_warning(data),
        f"A move is large if the log price changes by over {LARGE_MOVE['day']:g} in a day, or "
        f"{LARGE_MOVE['week']:g} in a week." + " No scored move is large." * int(not any_large),
    ]
    title = _titled("Forecasts across large moves of the stock", data)
    return Table(title, data, SCORE_HEADINGS, panels, notes, text_columns=2)


def score_sentences(scores: pd.DataFrame) -> Iterator[str]:
    """Describe the one-day forecasts' results, stating losses as plainly as wins."""
    shown = _pooled_rows_if_any(scores)
    shown = shown[(shown.horizon == "day") & (shown.rival != "model_without_lag")]
    yield from _sample_warning(scores)
    for name, unit, _, rows in _leading_scores(shown):
        parts = []
        for row in rows.itertuples():
            verb = "beats" if row.model_rmse < row.rival_rmse else "loses to"
            doubt = "" if row.outcome.startswith("model") else " (not significantly)"
            parts.append(f"{verb} {RIVALS[row.rival]}{doubt}")
        yield f"{name}, a day ahead and with errors in {unit}: the model {listed(parts)}."


def slopes_table(data: pd.DataFrame, unmeasured: pd.Series, level: float) -> Table:
    """Tabulate the deep puts' slopes. `unmeasured` counts the pairs of days left out, by reason."""
    many = data.ticker.nunique() > FEW_NAMES + 1
    shown = _pooled_rows_if_any(data) if many else data
    panels = [
        Panel(
            f"Changes over a {horizon}",
            [
                [
                    row.ticker,
                    number(row.slope, ".2f"),
                    span(row.low, row.high),
                    chance(row.p_value_unlinked),
                    chance(row.p_value_model),
                    f"{row.days:,}",
                ]
                for row in rows.itertuples()
            ],
        )
        for horizon, rows in shown[shown.slope.notna()].groupby("horizon")
    ]
    notes = [
        *_sample_warning(data),
        "The gain on deep puts is regressed on the gain that the change in the CDS spread "
        "predicts, controlling for the stock and for volatility at the money. The "
        "model predicts a slope of 1, and unlinked markets give 0. Noise or delay in the CDS "
        "quotes pulls the slope towards 0." + " The CSV has each name." * many,
        *[
            "Where the CDS curve's shape is assumed, the first year's spread is taken to move in "
            "proportion to the quoted one, so the slope's size rests on that shape."
        ]
        * bool(data.days_shape_assumed.any()),
        *(
            f"For {listed([f'{row.ticker} over a {row.horizon}' for row in rows.itertuples()])}, "
            f"{reason}."
            for reason, rows in shown[shown.reason != ""].groupby("reason")
        ),
        *(f"Left out, {count(n, 'time')}: {reason}." for reason, n in unmeasured.items()),
    ]
    columns = ["", "slope", f"{100 * level:g}% interval", "p-value of 0", "p-value of 1"]
    title = _titled("Do deep puts move with the CDS spread?", data)
    return Table(title, data, [*columns, "ticker-days"], panels, notes)


def slope_sentences(slopes: pd.DataFrame) -> Iterator[str]:
    """Say which of the model's slope and no link the deep puts' daily changes reject."""
    shown = _pooled_rows_if_any(slopes)
    for row in shown[(shown.horizon == "day") & shown.high.notna()].itertuples():
        finding = {
            (True, True): "The data cannot tell the model from markets that are not linked.",
            (False, True): "The data reject unlinked markets, and agree with the model.",
            (True, False): "The data reject the model's slope, and agree with unlinked markets.",
            (False, False): "The data reject both the model's slope and unlinked markets.",
        }[row.low <= 0 <= row.high, row.low <= 1 <= row.high]
        yield (
            f"From day to day, deep puts move with the CDS spread by {number(row.slope, '.2f')} "
            f"times what the model predicts ({span(row.low, row.high)}). {finding}"
        )


def default_table(puts: pd.DataFrame) -> Table:
    """Tabulate each firm's median chances of default. `puts` holds dynamics/puts.csv."""
    measures = ["maturity", "implied", "bound", "cds", "largest_recovery"]
    priced = puts[puts.bound.notna() | puts.implied.notna()]

    def summary(ticker: str, put_days: pd.DataFrame) -> dict[str, object]:
        row = {
            "ticker": ticker,
            **put_days[measures].astype(float).quantile(0.5),
            "days": len(put_days),
        }
        return row | {"days_contradicted": (put_days.cds > put_days.bound).sum()}

    places = priced.groupby("ticker", observed=True).indices
    rows = [summary(ticker, priced.iloc[places[ticker]]) for ticker in paper_order(places)]
    many = len(rows) > 5 * FEW_NAMES
    rows += [summary(ALL, priced)] * (len(rows) > 1)
    data = pd.DataFrame(rows, columns=["ticker", *measures, "days", "days_contradicted"])
    cells = [
        [
            row.ticker,
            number(row.maturity, ".2f"),
            *(number(value, ".1%") for value in (row.implied, row.bound, row.cds)),
            "none" if row.largest_recovery < 0 else number(row.largest_recovery, ".0%"),
            number(row.days_contradicted if pd.notna(row.cds) else None, ",.0f"),
            f"{row.days:,}",
        ]
        for row in data.iloc[-1 if many else 0 :].itertuples()
    ]
    reason_counts = puts.reason[puts.reason != ""].astype(str).value_counts()
    notes = [
        "Medians of each day's risk-neutral chance of default by the expiry nearest a year. A deep "
        "put's price over its strike gives it if only default takes the stock that low, and "
        "otherwise overstates it. The lowest ask over its strike bounds it. Above the largest "
        "recovery rate, the CDS curve would imply more default than that bound."
        + " The CSV has each name."
        * many,
        *(f"On {count(n, 'day')}, {reason}." for reason, n in reason_counts.items()),
    ]
    columns = ["", "years", "by deep puts", "bound", "by CDS", "largest recovery"]
    columns += ["days with CDS above the bound", "days"]
    return Table(
        "The chance of default, from options alone", data, columns, [Panel("", cells)], notes
    )
