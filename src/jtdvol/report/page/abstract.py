"""Write the report's abstract, on the default share, the hazard's power p and the verdicts."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from jtdvol.report.labels import count, listed, names, power_in_words
from jtdvol.report.table import number, share_in_words, span
from jtdvol.studies.common.names import paper_order
from jtdvol.studies.common.shape_notes import shape_sentences
from jtdvol.studies.common.study import Study
from jtdvol.studies.common.variance_share_exhibits import recoveries_in_words
from jtdvol.studies.direct.findings_exhibits import shown_rows
from jtdvol.studies.direct.hazard_power_exhibits import (
    is_rejected,
    overall,
    rejected_firms,
    rejection_sentence,
)
from jtdvol.studies.direct.verdicts import ASSUMPTION_LABELS, FINDINGS, MAX_SHARE_WITH_WARNINGS

Tables = Callable[[str], pd.DataFrame]
"""A function that reads one of the run's tables, given its name."""
F_RISES_PHRASES = {
    "survives": "holds",
    "reversed": "is reversed",
    "not identified": "is not settled by the quotes",
    "inconclusive": "is inconclusive",
    "no verdict": "gets no verdict from so short a sample",
    ASSUMPTION_LABELS["shape"]: "cannot be tested without whole CDS curves",
    "no days": "cannot be judged",
}


def abstract(study: Study, table: Tables, sections: Sequence[str]) -> str:
    direct = "direct" in sections
    shares = table("direct/variance_share" if direct else "tables/variance_share")
    days = study.days
    sample = f"{count(days.date.nunique(), 'day')} of {names(paper_order(days.ticker.unique()))}"
    if 0 < (quoted := days.date[days.status != "skipped"].nunique()) < 0.9 * days.date.nunique():
        sample += f", {quoted:,} with both a CDS curve and options"
    kind = "a synthetic market" if study.source.synthetic else "market quotes"
    parts = [
        f"How much of a stock's volatility is the risk of default? We ask it of {kind}: {sample}."
    ]
    if shares.empty:
        return " ".join([*parts, "No day gives the share.", *_options_alone(table, sections)])
    share = shares.iloc[-1]
    band = f" ({share_in_words(share.low)} to {share_in_words(share.high)})"
    parts += [
        f"Default makes up {share_in_words(share.variance_share)}{band * bool(pd.notna(share.low))}"
        " of the next year's risk-neutral variance.",
        *_over_recovery(share, study),
        _contradiction(share.share_contradicted),
        "We assume that the default rate moves as the stock price to the power "
        f"{power_in_words(study.config)}.",
        *shape_sentences(study, table("direct/share") if direct else None),
    ]
    if not direct:
        parts.append(
            "These are the paper's own fitted curves, so there is no verdict on its findings. The "
            "target “direct” estimates p and tests them."
        )
        return " ".join(parts)
    return " ".join([*parts, _hazard_power_sentence(table), *_verdicts(table("direct/findings"))])


def _contradiction(share_of_days: float) -> str:
    if not share_of_days:
        return "The puts never contradict the CDS curve."
    days = "every day" if share_of_days == 1 else f"{number(share_of_days, '.0%')} of the days"
    if share_of_days <= MAX_SHARE_WITH_WARNINGS:
        return f"The puts contradict the CDS curve on {days}."
    return (
        f"Warning: the puts contradict the CDS curve on {days}. They allow less default than it "
        "implies, so do not rely on this share."
    )


def _over_recovery(share: pd.Series, study: Study) -> Iterator[str]:
    if study.config.direct.recovery:
        ends = " to ".join(map(share_in_words, (share.recovery_least, share.recovery_most)))
        yield f"{recoveries_in_words(study.config).capitalize()} gives about {ends}."
    if premium := study.config.cds.liquidity_share:
        yield f"We take {premium:.0%} of each spread to be a premium for liquidity."


def _options_alone(table: Tables, sections: Sequence[str]) -> Iterator[str]:
    yield "It needs both a CDS curve and option quotes."
    if "dynamics" in sections and len(rows := table("dynamics/default")):
        row = rows.iloc[-1]
        sides = {"deep puts imply": row.implied, "the puts' asks allow at most": row.bound}
        found = [
            f"{side} {number(value, '.1%')}" for side, value in sides.items() if pd.notna(value)
        ]
        yield (
            f"Options alone give the chance of default within {row.maturity:.1f} years: on the "
            f"median day {listed(found)}."
        )


def _hazard_power_sentence(table: Tables) -> str:
    moved = table("direct/share").set_index("item").loc["p"]
    least, most = moved.variance_share_least, moved.variance_share_most
    shares = f"{share_in_words(least)} to {share_in_words(most)}"
    power = table("dynamics/power")
    found, sentences = overall(power), [rejection_sentence(power)]
    if is_rejected(power):
        firms = rejected_firms(power)
        ends = span(firms.range_low.median(), firms.range_high.median())
        sentences.append(
            f"CDS spreads put p anywhere from {ends}"
            + (" for the median of them" if len(firms) > 1 else f" for {firms.ticker.iloc[0]}")
            + f", and the share at {shares}" * bool(pd.notna(least))
            + ". The verdicts allow for that range."
        )
    elif found is None:
        others = f" Other values of p give {shares}." * bool(pd.notna(least))
        return f"This sample cannot estimate p.{others}"
    else:
        sentences.insert(
            0,
            f"CDS spreads through time put p at {number(found.p, '.2f')} "
            f"({span(found.low, found.high)}), and the share at {shares}.",
        )
        if pd.notna(found.p_controlled):
            sentences.append(
                f"With the market's moves held fixed, p is {number(found.p_controlled, '.2f')} "
                f"({span(found.low_controlled, found.high_controlled)})."
            )
    return " ".join(filter(None, sentences))


def _verdicts(findings: pd.DataFrame) -> Iterator[str]:
    rows = shown_rows(findings)
    if rows.empty:
        return
    rises = rows[rows.item == "f_rises"]
    on_shape = (rises.verdict == "no verdict") & (rises.depends_on == ASSUMPTION_LABELS["shape"])
    parts = [
        F_RISES_PHRASES[str(verdict)]
        + f" for {listed(list(verdict_rows.ticker))}" * (len(verdict_rows) < len(rises))
        for verdict, verdict_rows in rises.groupby(
            rises.verdict.mask(on_shape, ASSUMPTION_LABELS["shape"]), sort=False
        )
    ]
    claim = "The paper's finding that default risk at a given price rises with maturity"
    yield f"{claim} {listed(parts)}."
    sizes = rows.verdict[[not FINDINGS[item].sign for item in rows.item]]
    outcomes = {"survives": "agree", "depends on the method": "disagree"}
    if found := [f"{word} on {n}" for key, word in outcomes.items() if (n := (sizes == key).sum())]:
        yield f"Of {len(sizes)} slopes, the paper's method and a direct fit {listed(found)}."
