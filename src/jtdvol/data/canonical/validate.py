"""The cells and rows that cannot be true. Research filters come later, and are not here."""

from collections.abc import Iterator

import numpy as np

from jtdvol.data.canonical.ledger import CELLS, Ledger
from jtdvol.data.canonical.rows import SPLIT, RowKind, Rows
from jtdvol.models.arrays import Array, Mask

# Vendors write a volatility that they could not compute as 0, as -1 or, like Yahoo, as 0.00001.
LEAST_VOL = 1e-4
QUOTES = ("implied_vol", "bid", "ask", "price")


def validate(table: RowKind, rows: Rows, ledger: Ledger) -> None:
    """Blank each impossible cell, and mark each row that is then invalid with its first fault."""
    spoilt = [(name, mask, why) for name, mask, why in _bad_cells(table, rows) if mask.any()]
    for name, mask, _ in spoilt:
        rows[name][mask] = np.nan
    for name, mask, reason in spoilt:
        if name in QUOTES:
            ledger.mark(rows, mask & _unquoted(rows), reason)
    for mask, reason in _bad_rows(table, rows):
        ledger.mark(rows, mask, reason)
    for _, mask, reason in spoilt:
        ledger.count(
            CELLS, reason, int(rows["sheet"][0]), rows["line"][mask & (rows["reason"] == 0)]
        )


def _bad_cells(table: RowKind, rows: Rows) -> Iterator[tuple[str, Mask, str]]:
    if table.name == "cds":
        recovery = rows["recovery"]
        yield "recovery", (recovery < 0) | (recovery >= 1), "recovery outside 0 to 100%"
    if table.name != "options":
        return
    reason = "implied volatility outside 0 to 1,000%"
    yield "implied_vol", _outside(rows["implied_vol"], LEAST_VOL, 10), reason
    for name in ("bid", "ask", "price"):
        yield name, _outside(rows[name], 0, 1e15), "negative or infinite price"
    for name in ("volume", "open_interest"):
        yield name, _outside(rows[name], 0, 1e15), "negative or infinite volume or open interest"
    if np.isnan(rows["price"]).all():
        return
    yield "price", rows["price"] == 0, "a last price of zero"
    yield "price", (rows["call"] == 0) & (rows["price"] > rows["strike"]), "a put above its strike"
    # Outside trading hours Yahoo shows 0 and 0, and a volatility that it makes of them.
    unquoted = (rows["bid"] == 0) & (rows["ask"] == 0) & (rows["price"] > 0)
    for name in ("bid", "ask", "implied_vol"):
        yield name, unquoted & ~np.isnan(rows[name]), "a bid and an ask of zero beside a last price"


def _bad_rows(table: RowKind, rows: Rows) -> Iterator[tuple[Mask, str]]:
    match table.name:
        case "options":
            yield np.isnan(rows["days"]), "no expiry"
            yield rows["days"] <= 0, "expires on or before the quote date"
            yield rows["days"] > 30 * 365, "expires in over 30 years"
            yield _not_positive(rows["strike"]), "no positive strike"
            yield np.isnan(rows["call"]), "neither call nor put"
            yield _unquoted(rows), "no volatility or price"
            yield rows["bid"] > rows["ask"], "bid above ask"
        case "cds":
            spread, upfront = rows["spread"], rows["upfront"]
            yield np.isnan(spread) & np.isnan(upfront), "no spread or upfront"
            yield _not_positive(rows["tenor_months"]), "no positive tenor"
            yield _outside(spread, 1e-5, 100), "spread outside 0.1 to 1,000,000 bp"
            yield _outside(upfront, -1, 1), "upfront beyond the notional"
            yield np.isnan(spread) & np.isnan(rows["coupon"]), "upfront without a coupon"
            yield _outside(rows["coupon"], 0, 1), "coupon outside 0 to 100%"
        case "forwards":
            yield _not_positive(rows["days"]), "expires on or before the quote date"
            yield _not_positive(rows["forward"]), "no positive forward"
        case "closes":
            yield _not_positive(rows["close"]), "no positive close"
        case "yields":
            yield _outside(rows["dividend_yield"], -0.5, 1), "yield outside -50% to 100%"
        case "rates":
            yield _not_positive(rows["days"]), "no positive maturity"
            yield np.isnan(rows["rate"]), "no rate"
            yield _outside(rows["rate"], -0.1, 0.5), "rate outside -10% to 50%"
        case "dividends":
            paid = (rows["amount"] >= 0) & np.isfinite(rows["amount"])
            yield (rows["kind"] != SPLIT) & ~paid, "no valid amount"


def _outside(values: Array, low: float, high: float) -> Mask:
    values = values.copy()  # A field of records is slow to pass over twice.
    return (values < low) | (values > high)


def _not_positive(values: Array) -> Mask:
    """Also true of NaN, and of sizes whose ratios could overflow."""
    return ~((values > 1e-15) & (values < 1e15))


def _unquoted(rows: Rows) -> Mask:
    one_sided = np.isnan(rows["bid"]) | np.isnan(rows["ask"])
    return np.isnan(rows["implied_vol"]) & one_sided & np.isnan(rows["price"])
