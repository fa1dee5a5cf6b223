"""Assembling a batch of ticker-days from quotes and what was known on each day."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from jtdvol.config.ingest import IngestSettings
from jtdvol.data.canonical import dividends
from jtdvol.data.canonical import rows as canonical
from jtdvol.data.canonical.dividends import YEAR
from jtdvol.data.canonical.history import History
from jtdvol.data.canonical.ledger import Ledger
from jtdvol.data.canonical.merge import settle
from jtdvol.data.canonical.rows import CDS, FORWARDS, OPTIONS, Ints, RowKind, Rows, keys_of
from jtdvol.data.cells.units import exact
from jtdvol.models.arrays import Array
from jtdvol.models.market.curves import Curve

# No listed strike within this factor of the close means that one of them has the wrong unit.
STRIKE_RANGE = 30.0
# And so does this share of the day's options at prices that none can have.
DEAR_SHARE = 0.25
# Three months of interest and dividends stay well within this fraction of the close.
PARITY_DAYS, PARITY_RANGE = 92, 0.15
ONE_YEAR = np.array([1.0])


@dataclass(frozen=True)
class Grouped:
    """Rows in order of day. Day `i` has `rows[offsets[i]:offsets[i + 1]]`."""

    rows: Rows
    offsets: NDArray[np.int64]

    @classmethod
    def by(cls, keys: NDArray[np.int64], rows: Rows) -> "Grouped":
        return cls(rows, np.append(keys_of(rows).searchsorted(keys), len(rows)))

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.offsets)

    def __getitem__(self, day: int) -> Rows:
        return self.rows[self.offsets[day] : self.offsets[day + 1]]


class Days:
    """Every ticker-day that has an option or CDS row in `batch`, dropped or not."""

    def __init__(
        self, batch: dict[str, Rows], history: History, settings: IngestSettings, ledger: Ledger
    ) -> None:
        self._history, self._settings, self._ledger = history, settings, ledger
        self.keys = np.unique(np.concatenate([keys_of(batch["options"]), keys_of(batch["cds"])]))
        self.tickers, self.dates = canonical.split_keys(self.keys)
        self.rows_dropped = np.zeros(len(self.keys), np.int64)
        self.spot = history.closes.values("close", history.closes.latest(self.keys, 0)[0])
        self._find_rates()
        self.options, self.option_problem = self._quotes(OPTIONS, self._placed(batch["options"]))
        self._one_firm(batch["cds"], "RED codes")
        self.cds, self.cds_problem = self._quotes(CDS, batch["cds"])
        conflicting = np.isin(self.keys, history.closes.conflicts) & (self.options.sizes > 0)
        for day in np.flatnonzero(conflicting):
            self.option_problem[day] = "the day has conflicting closes"
        for day in self._against_parity():
            self.option_problem[day] = "the close is far from the price that put-call parity gives"
        self._find_dividends(self._forwards(batch["forwards"]))
        self._finish_options()

    def _find_rates(self) -> None:
        rates = self._history.rates
        dated = canonical.day_keys(np.zeros_like(self.dates), self.dates)
        last, self.rates_age = rates.latest(dated, self._settings.rate_carry_days)
        first = rates.keys.searchsorted(dated - self.rates_age)
        self.rate_rows: tuple[Ints, Ints] = np.where(last < 0, 0, first), last + 1
        """Each day's first row in the table of rates, and the one after its last."""
        self.first_rate_days = rates.values("days", np.where(last < 0, -1, first))

    def _rates(self, day: int) -> Curve | None:
        rows = self._history.rates.rows[self.rate_rows[0][day] : self.rate_rows[1][day]]
        return Curve(rows["days"] / YEAR, rows["rate"].copy()) if len(rows) else None

    def _is_grid(self, options: Rows) -> NDArray[np.bool_]:
        sources = self._settings.option_sources
        return options["rank"] == (sources.index("moneyness") if "moneyness" in sources else -1)

    def _placed(self, options: Rows) -> Rows:
        """`options`, with the faults marked that show only beside the rest of their day."""
        day = self.keys.searchsorted(keys_of(options))
        spot, grid = self.spot[day], self._is_grid(options)
        self._ledger.mark(options, grid & np.isnan(spot), "moneyness without a close")
        options["strike"][grid] = exact(options["strike"][grid] * spot[grid])
        self._one_firm(options, "secids")
        valid = options["reason"] == 0
        strike = np.where(valid, options["strike"], np.nan)
        far = self._by_day(np.fmin, day, strike) > self.spot * STRIKE_RANGE
        far |= self._by_day(np.fmax, day, strike) < self.spot / STRIKE_RANGE
        self._ledger.mark(options, far[day], "strikes out of scale with the close")
        # No option is worth more than both the stock and its strike.
        price = np.where(np.isnan(options["bid"]), options["price"], options["bid"])
        dear = price > np.maximum(spot, strike)
        far = np.bincount(day, dear, len(far)) > DEAR_SHARE * np.bincount(day, valid, len(far))
        self._ledger.mark(options, far[day], "prices out of scale with the close")
        return options

    def _by_day(self, reduce: np.ufunc, day: Ints, values: Array) -> Array:
        reduced = np.full(len(self.keys), np.nan)
        reduce.at(reduced, day, values)
        return reduced

    def _one_firm(self, rows: Rows, numbers: str) -> None:
        day = self.keys.searchsorted(keys_of(rows))
        firm = np.where((rows["reason"] == 0) & (rows["firm"] > 0), rows["firm"], np.nan)
        mixed = self._by_day(np.fmin, day, firm) < self._by_day(np.fmax, day, firm)
        self._ledger.mark(rows, mixed[day], f"two {numbers} share the ticker on the day")

    def _quotes(self, table: RowKind, rows: Rows) -> tuple[Grouped, list[str]]:
        kept, dropped = settle(table, rows, self._ledger)
        self._ledger.kept[table.name] += len(kept)
        quotes = Grouped.by(self.keys, kept)
        lost = Grouped.by(self.keys, dropped.take(np.argsort(keys_of(dropped))))
        self.rows_dropped += lost.sizes
        problems = [""] * len(self.keys)
        for day in np.flatnonzero((quotes.sizes == 0) & (lost.sizes > 0)).tolist():
            counts = Counter(self._ledger.reasons[code] for code in lost[day]["reason"])
            reasons = "; ".join(f"{reason} ({count})" for reason, count in sorted(counts.items()))
            problems[day] = (
                f"every {'CDS' if table is CDS else 'option'} row was dropped: {reasons}"
            )
        return quotes, problems

    def _against_parity(self) -> NDArray[np.int64]:
        """Days on which no short pair of call and put fits the close: it is adjusted for a later
        split, or belongs to another stock."""
        rows, day = self.options.rows, np.repeat(np.arange(len(self.keys)), self.options.sizes)
        put, call, day, same = rows[:-1], rows[1:], day[1:], np.diff(day) == 0
        same &= (put["days"] == call["days"]) & (put["strike"] == call["strike"])
        low = put["strike"] + call["bid"] - put["ask"]
        high = put["strike"] + call["ask"] - put["bid"]
        pairs = same & (put["call"] < call["call"]) & (put["days"] <= PARITY_DAYS)
        pairs &= (put["ask"] > 0) & (call["ask"] > 0)
        spot = self.spot[day]
        far = (low > spot * (1 + PARITY_RANGE)) | (high < spot * (1 - PARITY_RANGE))
        return np.setdiff1d(day[pairs & far], day[pairs & ~far])

    def _forwards(self, forwards: Rows) -> Grouped:
        keys = keys_of(forwards)
        quoted = self.keys[self.options.sizes > 0]
        self._ledger.mark(forwards, ~np.isin(keys, quoted), "no options on the day")
        valid = np.flatnonzero(forwards["reason"] == 0)
        growth = forwards["forward"][valid] / self.spot[self.keys.searchsorted(keys[valid])]
        far = np.zeros(len(forwards), np.bool_)
        far[valid] = np.abs(np.log(growth)) > 0.25 + 0.5 * forwards["days"][valid] / YEAR
        self._ledger.mark(forwards, far, "out of scale with the close")
        return Grouped.by(self.keys, settle(FORWARDS, forwards, self._ledger)[0])

    def _find_dividends(self, forwards: Grouped) -> None:
        history = self._history
        index, self.yield_age = history.yields.latest(self.keys, self._settings.yield_carry_days)
        yields = history.yields.values("dividend_yield", index)
        self.dividend_source = ["none" if row < 0 else "yield" for row in index]
        self.dividends: list[tuple[Array, Array]] = [
            (ONE_YEAR, q) for q in np.nan_to_num(yields).reshape(-1, 1)
        ]
        detailed = (forwards.sizes > 0) | np.isin(self.tickers, history.dividends.rows["ticker"])
        for day in np.flatnonzero(detailed & (self.options.sizes > 0) & (self.spot > 0)).tolist():
            if (rates := self._rates(day)) is not None:
                try:
                    self._term_yields(day, forwards[day], rates)
                except dividends.UnknownForward as error:
                    self.option_problem[day] = str(error)
        sources = np.array(self.dividend_source, object)
        clash = np.isin(self.keys, history.yields.conflicts) & np.isin(sources, ["none", "yield"])
        for day in np.flatnonzero(clash & (self.options.sizes > 0)).tolist():
            self.option_problem[day] = "the day has conflicting dividend yields"
        unused = forwards.rows.compress(np.repeat(sources != "forwards", forwards.sizes))
        unused["reason"] = self._ledger.code(
            "too short for the day's options, before a special dividend, or no close or rates"
        )
        self._ledger.drop(FORWARDS, unused)
        self._ledger.kept[FORWARDS.name] += len(forwards.rows) - len(unused)

    def _term_yields(self, day: int, forwards: Rows, rates: Curve) -> None:
        expiries, spot = np.unique(self.options[day]["days"]), float(self.spot[day])
        ticker, history = int(self.tickers[day]), self._history
        payments = history.payments(self.keys[day])
        # A short forward says little about a year's dividends, so it is not extrapolated. Nor
        # does a forward show whether it has lost a dividend that the strikes will lose too.
        if (
            len(forwards)
            and forwards["days"][-1] >= min(expiries[-1], YEAR)
            and not (
                len(payments) and dividends.cuts_strikes(payments, self.dates[day], spot).any()
            )
        ):
            self.dividends[day] = dividends.from_forwards(forwards, spot, rates)
            self.dividend_source[day] = "forwards"
            return
        curve = dividends.from_payments(
            payments,
            history.closes.of_ticker(ticker),
            int(self.dates[day]),
            expiries,
            spot,
            rates,
            self._settings.project_dividends,
        )
        if curve is not None:
            self.dividends[day], self.dividend_source[day] = curve, "dividends"

    def _finish_options(self) -> None:
        rows = self.options.rows
        if (unstated := np.isnan(rows["american"])).any():
            style = self._settings.default_exercise
            rows["american"][unstated] = style == "american"
            self._ledger.note(f"Options that state no exercise style are taken as {style.title()}.")
        # A grid's volatility holds for call and put alike: it becomes the one out of the money.
        for day in np.unique(self.keys.searchsorted(keys_of(rows)[self._is_grid(rows)])).tolist():
            grid, rates = self.options[day], self._rates(day) or Curve.flat(0.0)
            knots, yields = self.dividends[day]
            stepwise = self.dividend_source[day] in ("forwards", "dividends")
            times, payout = grid["days"] / YEAR, Curve(knots, yields, stepwise)
            forward = self.spot[day] * np.exp(rates.integral(times) - payout.integral(times))
            grid["call"] = grid["strike"] >= forward
