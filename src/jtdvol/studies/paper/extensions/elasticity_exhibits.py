"""The table and figure of CDS spreads' elasticity to the stock price, by tenor and horizon."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jtdvol.report.style import COLOURS, DASHES, empty_figure, new_figure
from jtdvol.report.table import MISSING, Panel, Table, number
from jtdvol.stats.intervals import FEW_NAMES
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.names import paper_order
from jtdvol.studies.paper.extensions.observed_elasticities import FEWEST_CHANGES, HORIZONS

TOO_FEW_CHANGES = f"No name has {FEWEST_CHANGES} weekly changes in both its close and a CDS spread."
# The table by period shows this horizon, at which stale quotes matter less than over a week.
PERIOD_HORIZON = HORIZONS[1]
INTERPRETATION_NOTE = (
    "No slope here is p: within the model, a long tenor's elasticity can be half of p or less, and "
    "stale quotes pull short horizons towards zero. The target direct estimates p."
)


def power_table(data: pd.DataFrame, caveat: str) -> Table:
    many = data.ticker.nunique() > FEW_NAMES
    if many:
        panels = [Panel(f"Median of {data.ticker.nunique()} names", _rows(_across_names(data)))]
        brackets = "Brackets hold the quartiles across names; the CSV has each name."
    else:
        cells = [
            f"{number(row.elasticity, '.2f')} ({row.std_error:.2f})" for row in data.itertuples()
        ]
        shown = data.assign(cell=cells)
        panels = [Panel(t, _rows(shown[shown.ticker == t])) for t in paper_order(data.ticker)]
        brackets = "Brackets hold standard errors."
    notes = [
        "Slopes of log changes in the spread on log changes in the stock, over periods that do "
        f"not overlap. {brackets}",
        INTERPRETATION_NOTE,
        *filter(None, [caveat]),
    ]
    columns = ["tenor", *(f"{days} days" for days in HORIZONS)]
    title = "Elasticity of CDS spreads to the stock"
    return Table(title, data, columns, panels or [Panel(TOO_FEW_CHANGES, [])], notes)


def period_table(data: pd.DataFrame, caveat: str) -> Table:
    shown = data[data.horizon_days == PERIOD_HORIZON]
    firms = {ticker: shown[shown.ticker == ticker] for ticker in paper_order(shown.ticker)}
    if len(firms) > FEW_NAMES:
        firms = {f"Median of {len(firms)} names": shown}
    panels = []
    for heading, slopes in firms.items():
        rows = []
        for (start, end), period in slopes.groupby(["start", "end"]):
            medians = period.groupby("tenor").elasticity.median()
            cells = (number(medians.get(tenor), ".2f") for tenor in TENORS)
            rows.append([f"{str(start)[:7]} to {str(end)[:7]}", *cells])
        panels.append(Panel(heading, rows))
    note = (
        f"The slopes are for changes over {PERIOD_HORIZON} days, and a period needs "
        f"{FEWEST_CHANGES} of them. The CSV has every name and horizon, with standard errors."
    )
    title = "Elasticity of CDS spreads to the stock, by period"
    return Table(title, data, ["period", *TENORS], panels, [note, *filter(None, [caveat])])


def _across_names(data: pd.DataFrame) -> pd.DataFrame:
    elasticities = data.groupby(["tenor", "horizon_days"]).elasticity
    table = (
        elasticities.quantile([0.25, 0.5, 0.75]).unstack().set_axis(["low", "mid", "high"], axis=1)
    )
    table["cell"] = [
        f"{number(mid, '.2f')} ({number(low, '.2f')} to {number(high, '.2f')})"
        for low, mid, high in table.to_numpy()
    ]
    return table.reset_index()


def _rows(shown: pd.DataFrame) -> list[list[str]]:
    cells = shown.set_index(["tenor", "horizon_days"]).cell
    return [
        [tenor, *(cells.get((tenor, days), MISSING) for days in HORIZONS)]
        for tenor in TENORS
        if tenor in shown.tenor.to_numpy()
    ]


def power_figure(data: pd.DataFrame, level: float) -> Figure:
    if data.empty:
        return empty_figure(TOO_FEW_CHANGES)
    if data.ticker.nunique() > FEW_NAMES:
        panels = {f"{data.ticker.nunique()} names: median and quartiles": _across_names(data)}
    else:
        bands = data.assign(mid=data.elasticity)
        panels = {
            f"{t}: {level:.0%} intervals": bands[bands.ticker == t]
            for t in paper_order(data.ticker)
        }
    figure = new_figure(3.0)
    axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for ax, (title, shown) in zip(axes, panels.items(), strict=True):
        for i, days in enumerate(HORIZONS):
            if len(slopes := shown[shown.horizon_days == days]):
                slopes = slopes.assign(years=slopes.tenor.map(TENORS) / 12).sort_values("years")
                style = {"color": COLOURS[i], "linestyle": DASHES[i], "marker": "osD"[i]}
                bars = np.array([slopes.mid - slopes.low, slopes.high - slopes.mid])
                positions, label = slopes.years + 0.08 * (i - 1), f"changes over {days} days"
                ax.errorbar(
                    positions,
                    slopes.mid,
                    bars,
                    elinewidth=0.5,
                    markersize=2.5,
                    label=label,
                    **style,
                )
        ax.set(title=title, xlabel="tenor (years)")
    axes[0].set_ylabel("elasticity to the stock")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
