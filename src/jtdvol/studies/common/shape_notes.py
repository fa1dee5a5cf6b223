"""The notes that an exhibit carries when it rests on CDS curves whose shape is assumed."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from jtdvol.report.labels import count, listed
from jtdvol.report.table import Table, share_in_words
from jtdvol.studies.common.names import paper_order
from jtdvol.studies.common.results import SHAPE_ASSUMED
from jtdvol.studies.common.study import Study

MOST_FIRMS_LISTED = 6


def labelled(table: Table, study: Study) -> Table:
    """Mark the firms that have no whole CDS curve, in the table's title, notes and data.

    The table must have been made from `study.for_tables`.
    """
    data, by_ticker = table.data, "ticker" in table.data
    tickers = (data if by_ticker else study.days).ticker.unique()
    assumed = _without_whole_curves(study, tickers)
    return replace(
        table,
        title=table.title + " (CDS curves' shape assumed)" * bool(assumed),
        data=data.assign(
            **{SHAPE_ASSUMED: data.ticker.isin(assumed) if by_ticker else bool(assumed)}
        ),
        notes=[*table_notes(study, tickers), *table.notes],
    )


def table_notes(study: Study, tickers: Iterable[str]) -> Iterator[str]:
    tickers = list(tickers)
    if assumed := _without_whole_curves(study, tickers):
        yield rests_on_shape(assumed)
    day_counts = (sample.days.ticker.isin(tickers).sum() for sample in (study, study.for_tables))
    if left_out := next(day_counts) - next(day_counts):
        yield (
            "A firm that has whole CDS curves is measured on those alone, which leaves out "
            f"{count(left_out, 'day')} with an assumed shape."
        )


def rests_on_shape(tickers: list[str]) -> str:
    firms = listed(tickers) if len(tickers) <= MOST_FIRMS_LISTED else f"{len(tickers):,} firms"
    return (
        f"For {firms}, no day has a whole CDS curve, so its shape is assumed. The Weibull "
        "shape a and every slope in maturity reflect that assumption, and are not findings."
    )


def _without_whole_curves(study: Study, among: Iterable[str]) -> list[str]:
    sample = study.for_tables
    return paper_order({*sample.days.ticker[sample.shape_assumed].unique()} & {*among})


def source_line(study: Study) -> str:
    """Return the source line for a figure of all fitted days, noting any assumed shapes."""
    return f"{study.source.line} {assumed_shape_note(study)}".strip()


def assumed_shape_note(study: Study) -> str:
    days = _assumed_days_in_words(study)
    return f"The CDS curve's shape is assumed on {days}." * bool(days)


def shape_sentences(study: Study, shares: pd.DataFrame | None) -> Iterator[str]:
    """Yield the abstract's sentences about assumed shapes.

    `shares` is the direct fit's table of the default share under each assumption, if there is one.
    """
    if not (days := _assumed_days_in_words(study)):
        return
    yield f"On {days} too few CDS tenors are quoted, so the shape of the CDS curve is assumed."
    if shares is None:
        yield "The share is roughly proportional to the one-year spread that this assumes."
        return
    for row in shares[shares.item == "shape"].dropna(subset="variance_share_least").itertuples():
        ends = " to ".join(map(share_in_words, (row.variance_share_least, row.variance_share_most)))
        yield f"Other likely shapes give {ends}."


def _assumed_days_in_words(study: Study) -> str:
    assumed = study.shape_assumed[study.days.status == "ok"]
    if not assumed.any():
        return ""
    return "every day" if assumed.all() else f"{assumed.sum():,} of {len(assumed):,} ticker-days"
