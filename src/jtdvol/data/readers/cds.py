"""CDS curves, with a row or a column for each tenor, or a price for each contract."""

import re
from functools import partial

import numpy as np

from jtdvol.data import vocabulary
from jtdvol.data.canonical.rows import CDS, Rows, groups
from jtdvol.data.cells import dates
from jtdvol.data.cells.labels import key, keywords, tenor_name, term
from jtdvol.data.cells.units import Scale, exact, unit_choice
from jtdvol.data.overrides import Choice
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers import securities
from jtdvol.data.readers.chunk import Chunk
from jtdvol.data.readers.identity import unnamed_firms
from jtdvol.models.arrays import Array
from jtdvol.models.market.cds import maturity_date

Marked = tuple[Array, Array]

BP_SPREAD = Scale("spread", {"bp": (1.0, 1e6)})
UPFRONT = Scale("upfront", {"decimal": (0.0, 0.95)})
COUPON = Scale("coupon", {"decimal": (0.001, 0.1), "percent": (0.25, 10.0), "bp": (25.0, 1e3)})
UNITS = keywords(vocabulary.CDS_UNITS, percent=100.0, bp=1e4, decimal=1.0, spread=0.0)
FAMILIES = ("spread", "convspread", "upfront")
# A price below these is more likely a fraction of par, and one above them a spread.
PRICES = (2, 200)


def read(chunk: Chunk) -> None:
    if "instrument" in chunk:
        return _read_prices(chunk)
    if "tenor" in chunk:
        long = {"spread": _spreads(chunk)} | {f: chunk.marked(f) for f in ("convspread", "upfront")}
        return _add(chunk, np.arange(len(chunk)), _tenors(chunk), long)
    tenors = sorted({months for _, months in chunk.by_tenor().values()})
    quotes = {
        family: np.stack([chunk.marked(f"{family} {tenor_name(t)}") for t in tenors], axis=2)
        for family in FAMILIES
    }
    quoted = np.any([~np.isnan(values) for values, _ in quotes.values()], axis=0)
    # A row without any quote still counts as one, so that its day is seen.
    quoted[:, 0] |= ~quoted.any(axis=1)
    row, tenor = np.nonzero(quoted)
    cells = {f: (values[quoted], divisors[quoted]) for f, (values, divisors) in quotes.items()}
    _add(chunk, row, np.array(tenors)[tenor], cells)


def _read_prices(chunk: Chunk) -> None:
    """ICE's clean prices per 100. The buyer of protection pays 100 less the price up front."""
    for role in ("tier", "currency", "docclause", "coupon", "maturity"):
        part = partial(securities.instrument_term, role)
        chunk.columns[role] = chunk.columns["instrument"].rewritten(part)
    price = chunk.numbers("price")
    coupons = exact(chunk.columns["coupon"].map(float, np.float64) / 1e4)
    texts, codes = chunk.texts("maturity")
    months = np.empty(len(chunk))
    for same in groups(chunk.quote_dates, codes):
        months[same] = _tenor_to(texts[codes[same[0]]], int(chunk.quote_dates[same[0]]))
    rows = chunk.rows(CDS, tenor_months=months, upfront=exact((100 - price) / 100), coupon=coupons)
    chunk.mark(rows, np.isnan(price), "no price")
    low, high = PRICES
    chunk.mark(rows, (price < low) | (price > high), f"price outside {low} to {high} per 100")
    chunk.mark(rows, np.isnan(months), "the maturity is not a quarterly 20th after the date")
    if others := sorted({int(m) for m in months[rows["reason"] == 0] if m % 12 and m != 6}):
        chunk.reading.job.ledger.note(
            f"Some of ICE's contracts have no standard tenor on their date, as happens after a "
            f"roll. They are kept with their own tenor of {others[0]} months."
        )
    _add_by_curve(chunk, np.arange(len(chunk)), rows, coupons, np.zeros(len(chunk), np.bool_))


def _tenor_to(maturity: str, day: int) -> float:
    """The months of the contract that has this maturity by the market's rolls on `day`, or NaN."""
    if (last := dates.parse(maturity, None)) is None or last <= day:
        return np.nan
    date, end = dates.as_date(day), dates.as_date(last)
    year = maturity_date(date, 12)
    months = 12 * (1 + end.year - year.year) + end.month - year.month
    return months if months > 0 and months % 3 == 0 and end.day == year.day else np.nan


def _tenors(chunk: Chunk) -> Array:
    months = chunk.months("tenor")
    if (broken := np.abs(months - months.round()) > 0.05).any():
        fault = chunk.columns["tenor"].refuse(broken, "is not a whole number of months")
        chunk.reading.faults.append(fault)
    return months.round()


def _spreads(chunk: Chunk) -> Marked:
    """A long table's. Beside a bid and an ask, a column of spreads may hold only their distance."""
    spread, divisors = chunk.marked("spread")
    (bid, units), (ask, _) = (chunk.marked(role, "spread" in chunk) for role in ("bid", "ask"))
    compared = ~np.isnan(spread + bid + ask)
    if width := 2 * np.isclose(spread, ask - bid, rtol=0.05).sum() > compared.sum():
        chunk.reading.note("its spreads are the ask less the bid, so the mid of those is used")
    return ((bid + ask) / 2, units) if width or "spread" not in chunk else (spread, divisors)


def _add(chunk: Chunk, row: np.ndarray, tenors: Array, quotes: dict[str, Marked]) -> None:
    """Add the quotes, of which number `i` stands in row `row[i]` of the chunk."""
    reading = chunk.reading
    par = ~np.isnan(quotes["spread"][0])
    fixed = ~par & ~(np.isnan(quotes["convspread"][0]) & np.isnan(quotes["upfront"][0]))
    spread = np.where(par, quotes["spread"], quotes["convspread"])
    scale = BP_SPREAD if _shows_bp(chunk) else reading.scale("spread")
    if not reading.override.units.spread and (scale is not BP_SPREAD or "unit" in chunk.positions):
        what = "a unit of spreads. Give quotes in points the role `upfront`, or name this `unused`"
        stated = np.nan_to_num(chunk.words("unit", UNITS, what))[row]
        spread[1] = np.where(spread[1] == 0, stated, spread[1])
    upfront = np.where(fixed, quotes["upfront"][0], np.nan), quotes["upfront"][1]
    if scale is not BP_SPREAD and reading.map.layout != "plain-cds":
        _check_percent_signs(chunk, "spread", spread[0], spread[1])
    _check_percent_signs(chunk, "upfront", *upfront)
    coupons = chunk.scaled("coupon", COUPON)[row]
    if reading.override.coupon_bp:
        coupons = np.where(
            np.isnan(coupons), exact(np.array(reading.override.coupon_bp / 1e4)), coupons
        )
    elif fixed.any() and "coupon" not in chunk:
        coupon = Choice({"100": "a coupon of 1%", "500": "one of 5%"})
        cause = "has fixed-coupon quotes but no running coupon"
        reading.faults.append(reading.fail(cause, coupon_bp=coupon))
    # Conventional spreads and upfronts are tied together by the assumed recovery.
    real, assumed = (chunk.scaled(role, usual.RECOVERY)[row] for role in ("recovery", "assumed"))
    first, second = np.where(par, real, assumed), np.where(par, assumed, real)

    rows = chunk.rows(CDS).take(row)
    rows["tenor_months"] = tenors
    rows["firm"] = unnamed_firms(chunk)[row]
    label = chunk.columns["spread"].label if "spread" in chunk else "spread"
    rows["spread"] = reading.convert(label, scale, spread[0], spread[1])
    if scale is BP_SPREAD and 0 < np.nan_to_num(rows["spread"]).max() < 0.001:
        reading.note("every spread is below 10 bp; check that they are not percentages")
    rows["upfront"] = reading.convert("upfront", UPFRONT, *upfront)
    rows["coupon"] = np.where(fixed, coupons, np.nan)
    rows["recovery"] = np.where(np.isnan(first), second, first)
    chunk.mark(rows, fixed & np.isnan(coupons), "fixed-coupon quote without a coupon")
    _add_by_curve(chunk, row, rows, coupons, ~fixed)


def _shows_bp(chunk: Chunk) -> bool:
    """Whether the spreads' names end in bp, or they stand beside a coupon that is in bp."""
    spreads = [role for role in chunk.columns if role.split(" ")[0] == "spread"]
    names = [chunk.name(role) for role in spreads or ["bid"] * ("bid" in chunk)]
    if names and all(re.search(r"bps?(\d\w*)?$", key(name)) for name in names):
        return True
    coupons, divisors = chunk.marked("coupon")
    recoveries = _recoveries_lack_signs(chunk)
    return recoveries and bool(((coupons >= COUPON.bands["bp"][0]) & (divisors == 0)).any())


def _recoveries_lack_signs(chunk: Chunk) -> bool:
    recoveries = [chunk.marked(role) for role in ("recovery", "assumed")]
    return any(((values > 1.5) & (divisors == 0)).any() for values, divisors in recoveries)


def _check_percent_signs(chunk: Chunk, quantity: str, values: Array, divisors: Array) -> None:
    """A bare recovery of 40 means that 0.15 may be 0.15% and 45 may be 45%."""
    reading, bare = chunk.reading, np.abs(values[(divisors == 0) & ~np.isnan(values)])
    if not bare.size or getattr(reading.override.units, quantity):
        return
    if _recoveries_lack_signs(chunk) and (median := float(np.median(bare))) < 100:
        cause = (
            f"its recoveries are percentages without a sign, so a median {quantity} of "
            f"{median:g} does not show the unit"
        )
        reading.faults.append(reading.fail(cause, units={quantity: unit_choice(quantity, median)}))


def _add_by_curve(
    chunk: Chunk, row: np.ndarray, rows: Rows, coupons: Array, par: np.ndarray
) -> None:
    job = chunk.reading.job
    listed = job.settings.cds_tiers + job.settings.cds_currencies + job.settings.cds_clauses
    terms = [chunk.texts(role) for role in ("tier", "currency", "docclause")]
    primary = chunk.words("primarycoupon", usual.FLAGS, "Y or N")[row] != 0
    codes = [code[row] for _, code in reversed(terms)]
    for same in groups(par, primary, np.nan_to_num(coupons, nan=-1), *codes):
        tier, currency, clause = (term(texts[code[row[same[0]]]], listed) for texts, code in terms)
        quoted = float(coupons[same[0]]), bool(primary[same[0]]), bool(par[same[0]])
        source = chunk.reading.layout.source
        usual.add_curve(job, rows.take(same), source, tier, currency, clause, *quoted)
