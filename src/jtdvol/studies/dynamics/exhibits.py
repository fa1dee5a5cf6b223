"""Tables of the forecasts' scores, and of the chance of default that options alone imply."""

from collections.abc import Iterator

import pandas as pd

from jtdvol.report.labels import count, listed
from jtdvol.report.table import Panel, Table, chance, number
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.names import ALL, paper_order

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


def _pooled_rows_if_any(scores: pd.DataFrame) -> pd.DataFrame:
    return scores[scores.ticker == ALL] if (scores.ticker == ALL).any() else scores


def scores_table(data: pd.DataFrame, unscored: pd.Series) -> Table:
    """Tabulate the model against each rival. `unscored` counts the unscored forecasts by reason."""
    shown = _pooled_rows_if_any(data[data.model_rmse != data.rival_rmse])
    panels = [
        Panel(
            f"{name}: errors in {unit}",
            [
                [
                    f"{RIVALS[row.rival]}, next {row.horizon}",
                    row.outcome,
                    *(number(scale * size, ".2f") for size in (row.model_rmse, row.rival_rmse)),
                    chance(row.p_value),
                    f"{row.days:,}",
                ]
                for row in target_rows.itertuples()
            ],
        )
        for target, (name, unit, scale) in TARGETS.items()
        if len(target_rows := shown[shown.target == target])
    ]
    notes = [
        "Each day's model is carried to the stock's later price, and errors are root mean squares. "
        "Black-Scholes keeps each option's last volatility. The test allows for dependence over "
        "days and across names. A rival with too short a past to learn from has no row."
        if panels
        else "No fitted day has a close on the next day or a week later.",
        *(f"Not scored, {count(n, 'time')}: {reason}." for reason, n in unscored.items()),
    ]
    columns = ["against", "outcome", "model", "rival", "p-value", "ticker-days"]
    return Table("The next day and the next week", data, columns, panels, notes, text_columns=2)


def score_sentences(scores: pd.DataFrame) -> Iterator[str]:
    """Describe the one-day forecasts' results, stating losses as plainly as wins."""
    shown = _pooled_rows_if_any(scores)
    shown = shown[(shown.horizon == "day") & (shown.rival != "model_without_lag")]
    for target, (name, *_) in TARGETS.items():
        parts = []
        for row in shown[shown.target == target].itertuples():
            verb = "beats" if row.model_rmse < row.rival_rmse else "loses to"
            doubt = "" if row.outcome.startswith("model") else " (not significantly)"
            parts.append(f"{verb} {RIVALS[row.rival]}{doubt}")
        if parts:
            yield f"{name}, a day ahead: the model {listed(parts)}."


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
