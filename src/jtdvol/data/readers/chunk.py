"""What every reader is given: some rows of a table, with their columns by role."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jtdvol.data.canonical.rows import CDS, DIVIDENDS, OPTIONS, Ints, RowKind, Rows
from jtdvol.data.cells import dates
from jtdvol.data.cells.column import BadCell, Column, is_missing
from jtdvol.data.cells.labels import days_in, months_in, stated_divisor, term
from jtdvol.data.cells.numbers import is_number
from jtdvol.data.cells.units import Scale
from jtdvol.data.overrides import Choice
from jtdvol.data.readers.reading import Reading
from jtdvol.models.arrays import Array, Mask


@dataclass
class Chunk:
    """Rows of a table, with columns by their role in the layout."""

    reading: Reading
    columns: dict[str, Column]
    positions: dict[str, int]
    lines: NDArray[np.int64]
    tickers: Ints = field(init=False)
    quote_dates: Ints = field(init=False)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def place(self, role: str) -> int | str:
        return self.positions.get(role, role)

    def name(self, role: str) -> str:
        """The name of a role's column, which may state a unit as `Rate (%)` does."""
        return self.reading.map.names[self.positions[role]] if role in self.positions else role

    def texts(self, role: str) -> tuple[list[str], Ints]:
        """The different texts, and each row's index among them. One blank with no such column."""
        return self.columns[role].distinct if role in self else ([""], np.zeros(len(self), int))

    def matches(self, role: str, pattern: str) -> Mask:
        texts, codes = self.texts(role)
        return np.array([bool(re.fullmatch(pattern, text, re.IGNORECASE)) for text in texts])[codes]

    def currencies(self) -> Ints:
        """Each row's place among `cds_currencies`, which dollars and then all others follow."""
        (texts, codes), listed = self.texts("currency"), self.reading.job.settings.cds_currencies
        known, terms = [*listed, "USD"], [term(text, listed) or listed[0] for text in texts]
        if others := sorted(set(terms) - set(known)):
            self.reading.note(
                f"it has rows in {others[0]}, which are used if there are no others. Nothing is "
                "converted, so see that all the inputs are in one currency"
            )
        return np.array([known.index(t) if t in known else len(known) for t in terms])[codes]

    def by_tenor(self) -> dict[str, tuple[str, float]]:
        """The roles such as `spread 5Y`, each as its family and its months."""
        pairs = {role: role.split(" ") for role in self.columns if " " in role}
        return {r: (family, months_in(t, "{tenor}") or 0.0) for r, (family, t) in pairs.items()}

    def where(self, keep: NDArray[np.bool_]) -> "Chunk":
        if keep.all():
            return self
        indices = np.flatnonzero(keep)
        columns = {role: column.take(indices) for role, column in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[indices])

    def numbers(self, role: str, optional: bool = False) -> Array:
        """Counts or prices. Like the other accessors, NaN throughout with no such column."""
        if role not in self:
            return np.full(len(self), np.nan)
        values, divisors = self._values(role, optional)
        if divisors.any():
            fault = self.columns[role].refuse(divisors > 0, "is not a bare number")
            self.reading.faults.append(fault)
        return values

    def closes(self, role: str) -> Array:
        return np.abs(self.numbers(role)) if self.reading.layout.midpoints else self.numbers(role)

    def _values(self, role: str, optional: bool) -> tuple[Array, Array]:
        values, divisors = self.reading.values(self.columns[role], optional)
        if (missing := self.reading.layout.missing) and not (values >= 0).all():
            values = np.where(np.isin(values, missing), np.nan, values)
        return values, divisors

    def marked(self, role: str, optional: bool = False) -> tuple[Array, Array]:
        """Values, and the divisors of the units that cells or the column's name state."""
        if role not in self:
            return np.full(len(self), np.nan), np.zeros(len(self))
        values, divisors = self._values(role, optional)
        return values, np.where(divisors == 0, stated_divisor(self.name(role)), divisors)

    def scaled(self, role: str, scale: Scale | None = None) -> Array:
        values, divisors = self.marked(role)
        if role not in self:
            return values
        scale = scale or self.reading.scale(role)
        return self.reading.convert(self.columns[role].label, scale, values, divisors)

    def months(self, role: str, unit: str = "") -> Array:
        """Terms such as 6M. A bare number has the unit that the column's name gives, or `unit`."""
        name = self.name(role).lower()
        unit = "y" if re.search("year|yrs", name) else "m" if "month" in name else unit

        def read(text: str) -> float:
            if is_missing(text) or text.lower() == "spot":
                return np.nan if is_missing(text) else 0.0
            if is_number(text) and not unit:
                units = Choice({f"tenor ({word})": word for word in ("years", "months")})
                fix = {self.columns[role].label: units}
                raise BadCell("is not a tenor such as 6M or 5Y; say its unit", columns=fix)
            count = months_in(text.replace(",", ".") + unit * is_number(text), "{tenor}|o/?n")
            if count is None or text.startswith("-"):
                raise BadCell("is not a tenor such as 6M or 5Y")
            return count

        return self.parsed(role, lambda column: column.map(read, np.float64))

    def days(self) -> Array:
        """The role `days`, which may be written in months or years."""
        tenors = any(months_in(text, "{tenor}") for text in self.texts("days")[0])
        if tenors or re.search("year|yrs|month", self.name("days").lower()):
            return np.asarray(days_in(self.months("days", "d")))
        return self.numbers("days")

    def times(self) -> Array:
        """Only their order matters, so a bare number may be in any unit."""
        texts, codes = self.texts("time" if "time" in self else "date")
        bare = re.compile(r"\d{1,8}(\.\d+)?")
        times = [
            float(t) if "time" in self and bare.fullmatch(t) else dates.time_of_day(t)
            for t in texts
        ]
        return np.array(times)[codes]

    def dates(self, role: str) -> Array:
        """Days since 1970, of a column other than the quote date."""

        def read(column: Column) -> Array:
            days = self.reading.dates(self.place(role), column, years_ahead=None)
            return np.where(days == dates.NO_DATE, np.nan, days)

        return self.parsed(role, read)

    def words(self, role: str, meanings: dict[str, float], what: str) -> Array:
        return self.parsed(role, lambda column: column.words(meanings, what))

    def coded(self, role: str, values: dict[str, float]) -> Array:
        """The value of what each cell means, by the layout's codes."""

        def meaning(text: str) -> float:
            codes, text = self.reading.layout.codes[role], "" if is_missing(text) else text
            for name, pattern in codes.items():
                if re.fullmatch(rf"({pattern})([.,]0*)?", text, re.IGNORECASE):
                    return values[name]
            if not text:
                return np.nan
            raise BadCell(f"is no known {role} ({', '.join(codes)})")

        return self.parsed(role, lambda column: column.map(meaning, np.float64))

    def parsed(self, role: str, read: Callable[[Column], Array]) -> Array:
        blank = np.full(len(self), np.nan)
        if role not in self:
            return blank
        return self.reading.attempt(partial(read, self.columns[role]), blank)

    def rows(self, table: RowKind, **values: Any) -> Rows:
        """One canonical row for each row of the chunk."""
        keys: dict[str, Any] = {
            "ticker": self.tickers,
            "date": self.quote_dates,
            "line": self.lines,
        }
        if table in (OPTIONS, CDS):
            keys["time"] = self.times()
        if table not in (CDS, DIVIDENDS):
            keys["currency"] = self.currencies()
        return table.rows(len(self), sheet=self.reading.number, **keys | values)

    def mark(self, rows: Rows, mask: NDArray[np.bool_], reason: str) -> None:
        self.reading.job.ledger.mark(rows, mask, reason)

    def add(self, table: RowKind, rows: Rows) -> None:
        self.reading.job.collector.add(table, rows)
