"""Estimate the hazard's power p for each firm, and test whether one value describes it.

Each firm has estimates by tenor, by period, and with the market's moves held fixed. `matching`
turns each set of elasticities into an estimate.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.io.largecsv import read_large_csv
from jtdvol.stats.intervals import FEW_NAMES, common_value_test
from jtdvol.studies.common.columns import TENORS
from jtdvol.studies.common.history import ANY_SPLIT, History, histories
from jtdvol.studies.common.names import ALL
from jtdvol.studies.common.time_windows import Window, equal_windows, firm_windows, quoted_days
from jtdvol.studies.direct.collect_variants import ELASTICITIES
from jtdvol.studies.direct.lagged_elasticities import Changes
from jtdvol.studies.direct.market_moves import (
    FEWEST_OTHER_FIRMS,
    IndexMoves,
    MarketMoves,
    OtherFirms,
)
from jtdvol.studies.direct.matching import (
    MIN_ELASTICITY_ERROR,
    NO_BOUND,
    TOGETHER,
    Matched,
    Modelled,
    Row,
    match_elasticities,
    pooled,
)
from jtdvol.studies.direct.outputs import HAZARD_POWER, HAZARD_POWER_PERIODS
from jtdvol.studies.direct.results import POWERS
from jtdvol.studies.paper.outputs import DAYS

REFIT_COLUMNS = ["ticker", "date", "choice", "value", "status", "sound", *ELASTICITIES]
# One p is rejected if either of these tests gives a p-value below `TEST_SIZE`.
TESTS = {"p_value_tenors": "across tenors", "p_value_periods": "through time"}
TEST_SIZE = 0.05
# A period with fewer refitted days takes the model's elasticities from the firm's whole sample.
FEWEST_PERIOD_REFITS = 3
NO_MARKET = f"it needs {FEWEST_OTHER_FIRMS} other firms, or the setting estimate_p.market_index"
CONTROLLED = ("p", "low", "high", "observed", "std_error", "changes", "reason")


class Estimates(NamedTuple):
    whole_sample: pd.DataFrame
    """The rows of dynamics/power.csv."""
    by_period: pd.DataFrame
    """The rows of dynamics/power_periods.csv."""


class _Firm(NamedTuple):
    whole_sample: Matched
    controlled: Matched | None
    by_period: dict[Window, Matched]


def load_histories(results: Results, config: Config) -> Iterable[tuple[str, History]]:
    """Read the firms' histories, keeping every large return that is known not to be a split."""
    return histories(results, DAYS, config.cds, _split_like(config), trust_known_splits=True)


def load_index(results: Results, config: Config) -> IndexMoves | None:
    ticker = config.estimate_p.market_index
    return IndexMoves.load(results.store, ticker, _split_like(config)) if ticker else None


def _split_like(config: Config) -> float:
    return np.inf if config.estimate_p.closes_adjusted else ANY_SPLIT


def read_refits(path: Path) -> pd.DataFrame:
    """Read the rows and columns of direct/variants.csv that give the model's elasticities."""
    choices = ["as fitted", "p", "tail", "shape"]
    return read_large_csv(
        path,
        lambda block: block.loc[block.choice.isin(choices), REFIT_COLUMNS],
        ["ticker", "date", "choice", "status"],
    )


def estimate_hazard_power(
    firm_histories: Iterable[tuple[str, History]],
    refits: pd.DataFrame,
    level: float,
    liquidity_share: float = 0.0,
    index: IndexMoves | None = None,
) -> Estimates:
    """Estimate p for each firm, from each quoted tenor and from its tenors together.

    With several firms, the same rows are added for all of them pooled. `refits` has the
    `REFIT_COLUMNS`. Without an `index`, the other firms stand for the market.
    """
    by_ticker = dict(firm_histories)
    days = {ticker: quoted_days(history) for ticker, history in by_ticker.items()}
    market: MarketMoves | None = index
    if not index and sum(len(quoted) > 1 for quoted in days.values()) > FEWEST_OTHER_FIRMS:
        market = OtherFirms(list(by_ticker.values()))
    places, run_windows = (
        refits.groupby("ticker", observed=True).indices,
        equal_windows(days.values()),
    )
    firms: dict[str, _Firm] = {}
    rows: dict[str, dict[str, Row]] = {}
    for ticker, history in by_ticker.items():
        firm = _estimate_firm(
            history,
            refits.iloc[places.get(ticker, [])],
            firm_windows(days[ticker], run_windows),
            market,
            level,
            liquidity_share,
        )
        rows[ticker] = _firm_rows(firm, market)
        firms[ticker] = _Firm(
            _for_pooling(firm.whole_sample),
            firm.controlled and _for_pooling(firm.controlled),
            {window: _for_pooling(found) for window, found in firm.by_period.items()},
        )
    period_rows = [
        {"ticker": ticker, "tenor": tenor} | window.dates | row
        for ticker, firm in firms.items()
        for window, found in firm.by_period.items()
        for tenor, row in found.rows.items()
    ]
    if len(firms) > 1:
        rows[ALL] = _pooled_rows(list(firms.values()), market, level)
        if TOGETHER in rows[ALL]:
            firm_rows = [rows[ticker][TOGETHER] for ticker in firms]
            rows[ALL][TOGETHER]["one_p_rejected"] = _rejected_for_the_run(firm_rows)
        period_rows += _pooled_period_rows(firms.values(), level)
    whole_sample = [
        {"ticker": ticker, "tenor": tenor} | row
        for ticker, by_tenor in rows.items()
        for tenor, row in by_tenor.items()
    ]
    blanks = dict.fromkeys(("reason", "reason_controlled", "market", "one_p_rejected"), "")
    return Estimates(
        pd.DataFrame([blanks | row for row in whole_sample], columns=HAZARD_POWER.measures),
        pd.DataFrame([blanks | row for row in period_rows], columns=HAZARD_POWER_PERIODS.measures),
    )


def _estimate_firm(
    history: History,
    refits: pd.DataFrame,
    windows: list[Window],
    market: MarketMoves | None,
    level: float,
    liquidity_share: float,
) -> _Firm:
    def model_from(rows: pd.DataFrame) -> Modelled | None:
        found = Modelled.of(rows) if len(rows) else None
        return found and found.with_premium(liquidity_share)

    changes, modelled = Changes.of(history), model_from(refits)
    refit_days = np.array(refits.date.astype(str), "datetime64[D]").astype(int)
    by_period = {}
    # The model's elasticity varies with the firm's credit, which is no change in p.
    for window in windows if not all(changes.observed.reasons) else ():
        inside = window.holds(refit_days)
        enough = len(set(refit_days[inside])) >= FEWEST_PERIOD_REFITS
        local = model_from(refits[inside]) if enough else None
        model = local if local and local.days >= FEWEST_PERIOD_REFITS else modelled
        by_period[window] = match_elasticities(changes.within(window).observed, model, level)
    controlled = None
    if market:
        observed = changes.controlled(market.over_steps(history))
        controlled = match_elasticities(observed, modelled, level)
    return _Firm(match_elasticities(changes.observed, modelled, level), controlled, by_period)


def _for_pooling(found: Matched) -> Matched:
    """Drop the large arrays that pooling does not need, since every firm is kept until then."""
    return found._replace(observed=found.observed._replace(influence=np.empty(0)), tenors=None)


def _firm_rows(firm: _Firm, market: MarketMoves | None) -> dict[str, Row]:
    rows, periods = {}, list(firm.by_period.values())
    for tenor, row in firm.whole_sample.rows.items():
        rows[tenor] = row | {
            "p_value_periods": _stable_p_test(firm.whole_sample, periods, tenor),
            "p_value_observed_periods": _stable_elasticity_test(periods, tenor),
        }
        if market and firm.controlled:
            rows[tenor] |= _as_controlled(firm.controlled.rows.get(tenor, {}), market)
        else:
            rows[tenor]["reason_controlled"] = NO_MARKET
    together = rows[TOGETHER]
    together["one_p_rejected"] = _ways(lambda test: together.get(test, np.nan) < TEST_SIZE)
    estimates = [together]
    if firm.controlled and "p" in firm.controlled.rows[TOGETHER]:
        estimates.append(firm.controlled.rows[TOGETHER])
    if together["one_p_rejected"]:
        estimates += [*rows.values(), *(period.rows[TOGETHER] for period in periods)]
    if "p" in together or together["one_p_rejected"]:
        together["range_low"], together["range_high"] = _whole_range(estimates)
    return rows


def _as_controlled(row: Row, market: MarketMoves) -> Row:
    renamed = {f"{name}_controlled": row[name] for name in CONTROLLED if name in row}
    return renamed | {"market": market.label}


def _ways(rejects: Callable[[str], bool]) -> str:
    return " and ".join(way for test, way in TESTS.items() if rejects(test))


def _whole_range(estimates: list[Row]) -> tuple[float, float]:
    """Span the intervals of these estimates. An open end reaches at least as far as the refits."""
    ends: list[float] = []
    for row in estimates:
        if row["reason"] == NO_BOUND:
            ends += POWERS
        elif "p" in row:
            ends += [min(POWERS) if np.isnan(row["low"]) else row["low"], row["p"], row["high"]]
    return min(ends), max(ends)


def _stable_p_test(whole_sample: Matched, periods: list[Matched], tenor: str) -> float:
    """Return the p-value of the test that one p holds in all the periods that have this tenor.

    Every period gives the tenors the same weights, so that a difference between tenors is not taken
    for a change through time.
    """
    if not whole_sample.tenors:
        return np.nan
    weights = whole_sample.tenors.weights_of(tenor)
    usable = [p.tenors for p in periods if p.tenors and weights.keys() & set(p.tenors.labels)]
    shared = {name: w for name, w in weights.items() if all(name in p.labels for p in usable)}
    if not any(shared.values()):
        return np.nan
    statistics = [p.t_statistics(np.array([shared.get(n, 0.0) for n in p.labels])) for p in usable]
    return common_value_test(np.array(statistics), np.array([p.terms for p in usable]))


def _stable_elasticity_test(periods: list[Matched], tenor: str) -> float:
    """Return the p-value of the test that a tenor's observed elasticity is the same throughout."""
    found = [
        (row["observed"], row["std_error"], period.observed.terms)
        for period in periods
        if "observed" in (row := period.rows.get(tenor, {}))
    ]
    if len(found) < 2:
        return np.nan
    values, errors, terms = np.array(found).T
    gaps = values[:, None] - np.linspace(values.min(), values.max(), 201)
    return common_value_test(gaps / np.hypot(errors, MIN_ELASTICITY_ERROR)[:, None], terms)


def _pool(firms: Iterable[Matched], level: float) -> dict[str, Row]:
    by_tenor = defaultdict(list)
    for firm in firms:
        for tenor, match in firm.matches.items():
            if match:
                by_tenor[tenor].append((firm.observed.days, match))
    return {t: pooled(by_tenor[t], level) for t in (*TENORS, TOGETHER) if t in by_tenor}


def _pooled_rows(firms: list[_Firm], market: MarketMoves | None, level: float) -> dict[str, Row]:
    rows = _pool((firm.whole_sample for firm in firms), level)
    controlled = _pool((firm.controlled for firm in firms if firm.controlled), level)
    for tenor, row in rows.items():
        if market and tenor in controlled:
            row |= _as_controlled(controlled[tenor], market)
    return rows


def _pooled_period_rows(firms: Iterable[_Firm], level: float) -> list[Row]:
    by_window = defaultdict(list)
    for firm in firms:
        for window, found in firm.by_period.items():
            by_window[window].append(found)
    return [
        {"ticker": ALL, "tenor": tenor} | window.dates | row
        for window in sorted(by_window)
        if len(by_window[window]) > 1
        for tenor, row in _pool(by_window[window], level).items()
    ]


def _rejected_for_the_run(firms: list[Row]) -> str:
    """Say how one p is rejected: for any of a few firms, or for more of many than chance gives."""

    def rejects(test: str) -> bool:
        p_values = np.array([row.get(test, np.nan) for row in firms])
        tested, rejected = int(np.isfinite(p_values).sum()), int((p_values < TEST_SIZE).sum())
        if not rejected:
            return False
        return tested <= FEW_NAMES or bool(bdtrc(rejected - 1, tested, TEST_SIZE) < TEST_SIZE)

    return _ways(rejects)
