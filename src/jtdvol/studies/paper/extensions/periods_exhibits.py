"""The tables by period, for either method."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from jtdvol.config import Config
from jtdvol.config.periods import NamedPeriod
from jtdvol.engine.job import Job
from jtdvol.io.outputs import Output
from jtdvol.report.labels import symbol
from jtdvol.report.table import Panel, Table, chance, number, save_table, span
from jtdvol.stats.intervals import FEW_NAMES, interval_note
from jtdvol.studies.common.names import ALL
from jtdvol.studies.common.shape_notes import assumed_shape_note
from jtdvol.studies.common.study import Study
from jtdvol.studies.common.variance_share import BAND, daily_shares, mean_shares
from jtdvol.studies.paper.extensions.periods import (
    HEADLINE,
    SLOPES,
    PeriodSample,
    differences,
    length_needed,
    study_within,
    within,
)

NO_DAYS = "no days in this period"
SHAPE_MARK = " (CDS curves' shape assumed)"
MEASURES = {HEADLINE: "share of variance"} | {
    measure: f"Table {4 if name == 'log_share' else 5}: {symbol(term)}"
    for measure, (name, term) in SLOPES.items()
}


def save_periods(
    this: Job,
    method: str,
    days_file: Output,
    regressions_file: Output,
    numbered_tables: Callable[[Study], dict[str, Table]],
    numbered_outputs: tuple[Output, ...],
    headline_output: Output,
    differences_output: Output,
) -> None:
    """Save one method's tables by period.

    `numbered_tables` builds a whole run's tables, in the order of `numbered_outputs`. It is given
    each period's days in turn, so a period's tables are those of a run over its dates.
    """
    config, folder = this.config, this.results.folder
    if not config.periods:
        return
    whole = Study.load(this.results, config, days_file, regressions_file)
    all_shares, tickers = daily_shares(days_file.under(folder)), list(whole.days.ticker.unique())
    numbered: dict[NamedPeriod, list[Table]] = {}
    means, samples, shape_notes = {}, {}, []
    for period in config.periods:
        study, shares = study_within(whole, period), within(all_shares, period)
        if study.days.empty:
            this.say(f"The period {described(period)} has no days.")
        else:
            numbered[period] = list(numbered_tables(study).values())
            means[period] = mean_shares(shares, config)
        samples[period.name] = PeriodSample(study, shares, tickers)
        shape_notes += [f"{period.name}: {note}" for note in [assumed_shape_note(study)] if note]

    layouts = next(iter(numbered.values()), None) or numbered_tables(whole).values()
    tables = {
        output: _stacked(layout, {period: found[n] for period, found in numbered.items()}, config)
        for n, (output, layout) in enumerate(zip(numbered_outputs, layouts, strict=True))
    }
    headline = _headline(means, headline_output, config, method, BAND[0] in all_shares)
    tables[headline_output] = replace(headline, notes=[*headline.notes, *shape_notes])
    rows = pd.DataFrame(differences(samples, tickers, config), columns=differences_output.measures)
    tables[differences_output] = _differences(rows, config, method)
    for output, table in tables.items():
        save_table(table, output, folder, whole.source)


def described(period: NamedPeriod) -> str:
    name, start, end = period
    if start and end:
        return f"{name} ({start} to {end})"
    return f"{name} ({f'from {start}' if start else f'up to {end}' if end else 'all dates'})"


def _stacked(layout: Table, tables: Mapping[NamedPeriod, Table], config: Config) -> Table:
    """Put the periods' versions of one table below each other, under the columns of `layout`."""
    panels = []
    for period in config.periods:
        parts = tables[period].panels if period in tables else [Panel(NO_DAYS, [])]
        panels += [Panel(f"{described(period)}: {heading}", rows) for heading, rows in parts]
    everywhere = [note for note in layout.notes if all(note in t.notes for t in tables.values())]
    notes = everywhere * bool(tables) + [
        f"{period.name}: {note}"
        for period, table in tables.items()
        for note in table.notes
        if note not in everywhere
    ]
    frames = [table.data.assign(period=period.name) for period, table in tables.items()]
    data = pd.concat(frames) if frames else pd.DataFrame()
    # The firms that a title names, and whether their curves' shape is assumed, vary by period.
    title = re.sub(": .*", "", layout.title.removesuffix(SHAPE_MARK)) + ", in each period"
    title += SHAPE_MARK * any(table.title.endswith(SHAPE_MARK) for table in tables.values())
    return replace(layout, title=title, data=data, panels=panels, notes=notes)


def _shown(rows: pd.DataFrame) -> pd.DataFrame:
    """A few firms are shown one by one and pooled, but many firms only pooled."""
    firm_count = rows.ticker[rows.ticker != ALL].nunique()
    if firm_count == 1:
        return rows[rows.ticker != ALL]
    return rows[rows.ticker == ALL] if firm_count > FEW_NAMES else rows


def _headline(
    means: Mapping[NamedPeriod, pd.DataFrame],
    output: Output,
    config: Config,
    method: str,
    has_bands: bool,
) -> Table:
    records, panels = [], []
    for period in config.periods:
        labels = {"period": period.name, "start": period.start, "end": period.end}
        if period not in means or means[period].empty:
            reason = "no day in this period has a fit" if period in means else NO_DAYS
            records.append(labels | {"ticker": ALL, "days": 0, "reason": reason})
            panels.append(Panel(f"{described(period)}: {reason}", []))
            continue
        records += [labels | row for row in means[period].to_dict("records")]
        rows = [
            [
                row.ticker,
                number(row.variance_share, ".1%"),
                span(row.low, row.high, ".1%"),
                number(row.share_contradicted, ".0%"),
                f"{row.days:,}",
            ]
            for row in _shown(means[period]).itertuples()
        ]
        panels.append(Panel(described(period), rows))
    level = f"{config.bootstrap.level:.0%}"
    columns = ["", "share", f"a day's {level} band" if has_bands else f"{level} interval"]
    columns += ["days that the puts contradict", "days"]
    notes = ["The share is risk-neutral, and is a mean over the period's days."]
    notes += [interval_note(config.bootstrap)] * (not has_bands)
    title = f"Default's share of the year's variance in each period, by the {method}"
    return Table(title, pd.DataFrame(records, columns=output.measures), columns, panels, notes)


def _differences(data: pd.DataFrame, config: Config, method: str) -> Table:
    panels = []
    for (baseline, period), pair in _shown(data).groupby(["baseline", "period"], sort=False):
        heading, rows = f"From {baseline} to {period}", []
        for row in pair[pair.difference.notna()].itertuples():
            form = ".1%" if row.measure == HEADLINE else ".3f"
            rows.append(
                [
                    row.ticker,
                    MEASURES[row.measure],
                    *(number(mean, form) for mean in (row.baseline_mean, row.mean, row.difference)),
                    span(row.low, row.high, form),
                    row.reason.partition(":")[0] or chance(row.p_value),
                ]
            )
        panels.append(Panel(heading + ": no days to compare" * (not rows), rows))
    notes = [
        "The difference is the second period's mean less the first's, and for the share it is in "
        "percentage points. The slopes are those of the log default share and of log f(t), over "
        "the regressions that Tables 4 and 5 keep. The test allows for dependence over months and "
        f"across names. It needs periods that do not overlap, each with "
        f"{length_needed(config.bootstrap)}, and it rejects too often when they are barely that "
        "long. The p-values are not adjusted for the number of comparisons."
    ]
    if data.cds_shape_assumed.any():
        notes.append(
            "Some rows rest on CDS curves whose shape is assumed, and the CSV file marks them. "
            "Their slopes in maturity reflect that assumption, and are not findings."
        )
    interval = f"{config.bootstrap.level:.0%} interval"
    columns = ["", "", "first", "second", "difference", interval, "p-value"]
    panels = panels or [Panel("There is only one period, so there is nothing to compare", [])]
    title = f"Differences between periods, by the {method}"
    return Table(title, data, columns, panels, notes, text_columns=2)
