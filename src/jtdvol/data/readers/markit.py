"""Markit CDS composites: a column for each tenor, or a row for each as on WRDS."""

import numpy as np

from jtdvol.data.canonical.rows import CDS, Rows, starts_of
from jtdvol.data.cells.column import is_missing
from jtdvol.data.cells.units import Scale, exact, unit_choice
from jtdvol.data.overrides import Choice
from jtdvol.data.readers import conventions as usual
from jtdvol.data.readers.layout import Layout, key
from jtdvol.data.readers.reading import Chunk
from jtdvol.models.arrays import Array

Marked = tuple[Array, Array]

LONG_SPREAD = Scale("spread", {"decimal": (1e-4, 1.0), "bp": (30.0, 1e6)})
UPFRONT = Scale("upfront", {"decimal": (0.0, 0.95)})
FAMILIES = ("spread", "convspread", "upfront")


def _long(chunk: Chunk) -> None:
    tenors = chunk.columns["tenor"].map(usual.tenor_months, np.float64)
    quotes = {family: chunk.marked(family) for family in FAMILIES}
    in_bp = "spread" in chunk and key(chunk.columns["spread"].label) == "spreadbp"
    _add(chunk, np.arange(len(chunk)), tenors, quotes, usual.BP_SPREAD if in_bp else LONG_SPREAD)


def _wide(chunk: Chunk) -> None:
    tenors = sorted({int(role.split(" ")[1]) for role in chunk.columns if " " in role})
    quotes = {f: np.stack([chunk.marked(f"{f} {t}") for t in tenors], axis=2) for f in FAMILIES}
    quoted = np.any([~np.isnan(values) for values, _ in quotes.values()], axis=0)
    # A row without any quote still counts as one, so that its day is seen.
    quoted[:, 0] |= ~quoted.any(axis=1)
    row, tenor = np.nonzero(quoted)
    cells = {f: (values[quoted], divisors[quoted]) for f, (values, divisors) in quotes.items()}
    _add(chunk, row, np.array(tenors)[tenor], cells, usual.ANY_SPREAD)


def _add(
    chunk: Chunk, row: np.ndarray, tenors: Array, quotes: dict[str, Marked], scale: Scale
) -> None:
    """Add the quotes, of which number `i` stands in row `row[i]` of the chunk."""
    reading = chunk.reading
    par = ~np.isnan(quotes["spread"][0])
    fixed = ~par & ~(np.isnan(quotes["convspread"][0]) & np.isnan(quotes["upfront"][0]))
    spread = np.where(par, quotes["spread"], quotes["convspread"])
    upfront = np.where(fixed, quotes["upfront"][0], np.nan), quotes["upfront"][1]
    _refuse_lost_percent_signs(chunk, spread=(spread[0], spread[1]), upfront=upfront)
    coupons = chunk.scaled("coupon", usual.COUPON)[row]
    if reading.override.coupon_bp:
        stated = exact(np.array(reading.override.coupon_bp / 1e4))
        coupons = np.where(np.isnan(coupons), stated, coupons)
    elif fixed.any() and "coupon" not in chunk:
        coupon = Choice({"100": "a coupon of 1%", "500": "one of 5%"})
        raise reading.fail("has fixed-coupon quotes but no running coupon", coupon_bp=coupon)
    # Conventional spreads and upfronts are tied together by the assumed recovery.
    real, assumed = (chunk.scaled(role, usual.RECOVERY)[row] for role in ("recovery", "assumed"))
    first, second = np.where(par, real, assumed), np.where(par, assumed, real)

    rows = chunk.rows(CDS).take(row)
    rows["tenor_months"] = tenors
    rows["spread"] = reading.convert("spread", scale, spread[0], spread[1])
    rows["upfront"] = reading.convert("upfront", UPFRONT, *upfront)
    rows["coupon"] = np.where(fixed, coupons, np.nan)
    rows["recovery"] = np.where(np.isnan(first), second, first)
    chunk.mark(rows, fixed & np.isnan(coupons), "fixed-coupon quote without a coupon")
    _add_by_curve(chunk, row, rows, coupons, ~fixed)


def _refuse_lost_percent_signs(chunk: Chunk, **quotes: Marked) -> None:
    """A bare recovery of 40 means that 0.15 may be 0.15% and 45 may be 45%."""
    recoveries = [chunk.marked(role) for role in ("recovery", "assumed")]
    if not any(((values > 1.5) & (divisors == 0)).any() for values, divisors in recoveries):
        return
    units = chunk.reading.override.units
    for quantity, (values, divisors) in quotes.items():
        bare = np.abs(values[(divisors == 0) & ~np.isnan(values)])
        if bare.size and not getattr(units, quantity) and np.median(bare) < 100:
            cause = (
                f"its recoveries are percentages without a sign, so a median {quantity} of "
                f"{np.median(bare):g} does not show the unit"
            )
            raise chunk.reading.fail(
                cause, units={quantity: unit_choice(quantity, np.median(bare))}
            )


def _add_by_curve(
    chunk: Chunk, row: np.ndarray, rows: Rows, coupons: Array, par: np.ndarray
) -> None:
    names, codes = [], []
    for role in ("tier", "currency", "docclause"):
        texts, code = (
            chunk.columns[role].distinct if role in chunk else ([""], np.zeros(len(chunk), int))
        )
        names.append(["" if is_missing(text) else text.upper().rstrip(".") for text in texts])
        codes.append(code[row])
    primary = chunk.words("primarycoupon", usual.FLAGS, "Y or N")[row] != 0
    kinds = [*codes, np.nan_to_num(coupons, nan=-1), primary, par]
    order = np.lexsort(kinds)
    for same in np.split(order, starts_of(*(kind[order] for kind in kinds))[1:]):
        one = same[0]
        tier, currency, clause = (
            texts[code[one]] for texts, code in zip(names, codes, strict=True)
        )
        usual.add_curve(
            chunk.reading.job,
            rows.take(same),
            "markit",
            tier,
            currency,
            clause,
            float(coupons[one]),
            bool(primary[one]),
            bool(par[one]),
        )


CURVE = {
    "date": "",
    "ticker": "",
    "redcode": "",
    "tier": "seniority",
    "currency": "ccy",
    "docclause": "documentation clause",
    "coupon": "running coupon",
    "primarycoupon": "",
    "recovery": "cds real recovery|real recovery",
    "assumed": "cds assumed recovery|assumed recovery",
}
LONG = {
    "tenor": "",
    "spread": "par spread|spread_bp",
    "convspread": "convspreard|conventional spread",
    "upfront": "",
}
WIDE = {"spread": "spread|parspread", "convspread": "convspread|convspreard", "upfront": "upfront"}
LAYOUTS = (
    Layout("markit-long", CDS, CURVE | LONG, ("tenor", "spread|convspread|upfront"), _long),
    Layout("markit-wide", CDS, CURVE, ("spread|convspread|upfront",), _wide, by_tenor=WIDE),
)
