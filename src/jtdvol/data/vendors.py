"""The known layouts, as data: each is a map with several spellings for every column.

To teach the readers a new spelling, add it to the line of its role. `vocabulary` says how spellings
and patterns are written. A new vendor of a known kind of table needs an entry here and no code.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

from jtdvol.data.canonical import rows
from jtdvol.data.vocabulary import RATE_SERIES

Bands = dict[str, tuple[float, float]]
Kind = Literal["options", "forwards", "stocks", "payments", "names", "cds", "rates", "securities"]


@dataclass(frozen=True)
class Layout:
    kind: Kind | None
    """The reader of its rows. None marks a table that the study does not use."""
    roles: dict[str, str]
    """The spellings of each role's column, the usual one first."""
    needs: tuple[str, ...] = ()
    """Roles that must be there, besides ticker and date. `a|b+c` means a, or both b and c."""
    by_tenor: dict[str, str] = field(default_factory=dict)
    """Roles with a column for each tenor, as patterns in lower case, without punctuation."""
    signs: str = ""
    """Unless the config names the layout, a column must have one of these names,"""
    unless: str = ""
    """and none may have one of these."""
    titles: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """Patterns of the title lines that can give a role, besides `TITLES`."""
    units: dict[str, Bands] = field(default_factory=dict)
    """The units that a quantity may have, each with the medians that point to it."""
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    """For a role of codes, each meaning with its pattern. The first that matches counts."""
    missing: tuple[float, ...] = ()
    """Numbers that stand for a missing one."""
    source: str = ""
    """Its name among `option_sources`, `cds_sources` or the series of rates."""
    rank: int = 0
    """Of several closes or dividends for one day, the lowest rank is used."""
    midpoints: bool = False
    """A negative close is the midpoint of bid and ask on a day without trades."""


def _named(names: str) -> dict[str, str]:
    return {name: name for name in names.split()}


# Recognition gives a column one of these names if its cells show what it holds.
SHOWN_DATE, SHOWN_STOCK_PRICE = "date by its cells", "stock price by its cells"
DATES = (
    "date|quote date|data date|trade date|trading date|as of date|as of|price date|pricing date|"
    "valuation date|business date|snapshot date|observation date|time period|dates|"
    f"quote datetime|datetime|effective date|{SHOWN_DATE}"
)
TICKERS = (
    "ticker|underlying symbol|underlying ticker|ticker symbol|act symbol|stock symbol|symbol|"
    "underlying|tic"
)
KEYS = {"date": DATES, "ticker": TICKERS}
WRDS_DATE = "the date of this*|the date for*|date of this*|date for this*"

# Title lines. A date is written in figures, or with the name of its month.
DAY = r"(\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|[a-z]{3,9} \d\d?[,; ]+\d{4}|\d\d?[- ][a-z]{3,9}[- ]\d{2,4})"
PRICE = r"\$?(\d[\d.,]*)(?:;|$)"
TITLES = {
    "date": (rf"(?:^|;)(?:(?:quote|trade|valuation) )?(?:date|as of(?: date)?)[:; ]+{DAY}",),
    "ticker": (r"^(?:ticker|symbol|underlying)[:;]+ ?(?-i:([A-Z]{1,5}(?:[./-][A-Z])?))(?:;|$)",),
}
CHAIN_TITLES = {
    "date": (rf"^{DAY}[,; ]+(?:at|@) \d\d?:\d\d", rf"quote for \S+ on {DAY}"),
    "ticker": (r"option quote for (\S+) on ",),
    "expiry": (rf"^(?:expiry|expiration|expires)(?: date| on)?[:; ]+{DAY}",),
    "type": (r"^(call|put)s?$",),
    "underlying_price": (
        rf"(?:^|;)(?:last:|(?:spot|underlying price|stock price)[:;])[; ]*{PRICE}",
        rf"^[^;(\n]+ \([^;\n]+\);{PRICE}",
        rf"^underlying\nlast;.*\n{PRICE}",
    ),
}
# The line above each expiry in an export from thinkorswim.
SECTION = r"^\d\d? [a-z]{3} \d\d \(\d+\) 100(?: \(\w+\))?$"

# Options

DECIMAL_VOL: dict[str, Bands] = {"implied_vol": {"decimal": (0.02, 5.0)}}
ANY_VOL: dict[str, Bands] = {"implied_vol": {"decimal": (0.02, 5.0), "percent": (10.0, 1000.0)}}
DOLLARS: dict[str, Bands] = {"strike": {"dollars": (0.0, 9_999.0)}}
ANY_DOLLARS: dict[str, Bands] = {"strike": {"dollars": (0.0, 1e5)}}
PLAIN_OPTIONS = KEYS | {
    "expiry": "expiry|expiration|expiry date|expiration date",
    "type": "type|option type",
    "implied_vol": "implied_vol|implied volatility",
    "price": "price|last price",
    "exercise": "exercise|exercise style",
    **_named("strike bid ask volume open_interest underlying_price"),
}
CHAIN = KEYS | {
    "date": f"{DATES}|bid date",
    "time": "quote time hours|quote readtime|quote time|quote datetime|time|timestamp|ms of day|"
    f"{SHOWN_DATE}",
    "contract": "contract",  # Known by its cells, whatever its name.
    "root": "root|option root|root symbol",
    "expiry": f"{PLAIN_OPTIONS['expiry']}|expire date|exp date|option expiration|expir date|"
    "maturity date|maturity|exp|expires",
    "days": "dte|days to expiration|days to expiry",
    "strike": "strike|strike price|exercise price",
    "type": "type|option type|call/put|put/call|c/p|p/c|cp flag|right|option right|contract type|"
    "side|instrument class",
    "implied_vol": "implied_vol|implied volatility|iv|impl vol|mid iv|iv mid|ivm|ivol|imp vol|"
    "iv mean|mark iv|volatility",
    "bid": "bid|bid price|bid px|bid eod|closing bid|close bid|bid close|bid px 00|bid 1545",
    "ask": "ask|ask price|ask px|offer|ask eod|closing ask|close ask|ask close|ask px 00|ask 1545",
    "price": "price|last price|last|last sale|last trade price|latest|option price|mid|mark|"
    "premium|close",
    "volume": "volume|trade volume|total volume|volm|volu|vol",
    "open_interest": "open_interest|open int|oi",
    "exercise": "exercise|exercise style|style",
    "contract_size": "contract_size|multiplier|shares per contract",
    "underlying_price": "underlying_price|underlying last|underlying close|stock price|"
    "stock price close|unadjusted stock price|stk px|spot|spot price|price of underlying|"
    f"underlying last price|stock price for iv|{SHOWN_STOCK_PRICE}",
    "underlying_bid": "underlying_bid|underlying bid eod|underlying bid 1545",
    "underlying_ask": "underlying_ask|underlying ask eod|underlying ask 1545",
}
SURFACE = KEYS | {
    "days": "days|period|term days|tenor days|days to expiration|days to maturity|dte",
    "delta": "delta",
    "strike": "strike|impl_strike|implied strike",
    "implied_vol": f"{CHAIN['implied_vol']}|impl_volatility",
    **{role: CHAIN[role] for role in ("type", "underlying_price")},
}

# OptionMetrics: WRDS's names, its Excel labels, and the vendor's own

SECID = {"secid": "secid|security id", "ticker": "ticker|ticker symbol"}
DATED = SECID | {"date": f"date|{WRDS_DATE}"}
SIDE = {"type": "cp_flag|c=call*|call/put"}
MORNING = {"morning": "am_settlement|am settlement flag*|am_set_flag"}
EXPIRATION = "expiration date of the option|the expiration date*|expiration date|expiration"
NO_NUMBER = (-99.0, -99.99)
OPPRCD = {
    "expiry": f"exdate|{EXPIRATION}",
    "strike": "strike_price|strike price of the option*|strike",
    "bid": "best_bid|highest closing bid*",
    "ask": "best_offer|lowest closing ask*",
    "implied_vol": "impl_volatility|implied volatility of the option|implied volatility",
    "open_interest": "open_interest|open interest for the option",
    "special": "ss_flag|special settlement*|settlement flag*",
    "exercise": "exercise_style|(a)merican, (e)uropean*",
    "forward": "forward_price",
    "underlying_price": f"close|{SHOWN_STOCK_PRICE}",
    **_named("volume contract_size"),
}
VSURFD = {
    "days": "days|days to expiration",
    "delta": "delta|delta of the option",
    "implied_vol": "impl_volatility|interpolated implied volatility*|implied volatility",
    "strike": "impl_strike|the strike price corresponding*|implied strike",
    "dispersion": "dispersion|a measure of the accuracy*",
}
SECPRD = {
    "close": "close|close price|close (or bid-ask*",
    "return": "return|total return|return since last*",
    "factor": "cfadj|cumulative adjustment factor|adjustment factor",
    "dividend_yield": "dividend_yield",
}
FWDPRD = {"expiry": f"expiration|{EXPIRATION}", "forward": "forwardprice|the forward price*"}
DISTRD = {
    "ex_date": "ex_date|ex-distribution date*|ex-dividend date",
    "serial": "seq_num|sequence number*|unique integer*",
    "amount": "amount|dollar amount of the*|cash distribution amount*",
    "split": "adj_factor|adjustment factor|adjustment to the security*",
    "declared": "declare_date|declaration date*",
    "kind": "distr_type|distribution type|type of distribution",
    "frequency": "frequency|payment frequency",
    "cancelled": "cancel_flag|cancellation flag|1-distribution was cancel*",
    "currency": "currency|iso code*",
}
DISTRD_CODES = {
    "kind": {"regular": "1", "split": "[23]", "special": "[45]", "projected": "%", "other": ".?"},
    "frequency": {"0": "0", "1": "1", "2": "2", "4": "3", "12": "4", "unknown": "5"},
}
SECNMD = {
    "effect_date": "effect_date|effective date*",
    "issuer": "issuer|description of the issuing company",
}
# The vendor's own files have no header. Each is known by the kinds of cell in its rows: D is a
# date, C a call or put flag, N a number, B a blank and T other text. Its roles follow in order.
NATIVE = {
    "opprcd": (
        r"ND..NDC.{13,}",
        "secid date - - strike expiry type bid ask - volume open_interest special implied_vol "
        "- - - - - - morning contract_size",
    ),
    "vsurfd": (r"NDNNC[NB]{4}", "secid date days delta type implied_vol strike"),
    "fwdprd": (r"NDDNN", "secid date expiry morning forward"),
    "distrd": (
        r"N[DB]ND[NB]{2}.{9}",
        "secid - serial ex_date amount split declared - - kind frequency currency - cancelled",
    ),
    "secprd": (r"ND[NB]{2}N[NB]{6}", "secid date - - close - return factor"),
    "secnmd": (r"ND.[TC][TCB]T..", "secid effect_date - ticker"),
    "zerocd": (r"DNN", "date days rate"),
}
UNUSED_NATIVE = r"(^|/)IVY(?!OPPRC|VSURF|SECPR|ZEROC|DISTR\b|FWD|SECNM)[A-Z]+[._][^/]*$"


def _unused(needs: str, **roles: str) -> Layout:
    besides = {"issuer": SECNMD["issuer"], "exercise": OPPRCD["exercise"]}
    return Layout(None, _named(needs) | DATED | besides | roles, ("secid", "date", *needs.split()))


# Closes and dividends

YIELD: dict[str, Bands] = {"dividend_yield": {"decimal": (0.0, 0.3)}}
SPOT = KEYS | {"close": "close|closing price|close/last|prccd", **_named("dividend_yield return")}
YAHOO = {"amount": "dividends", "split": "splits|stock splits"}
ACTIONS = {
    "amount": "div cash|dividend amount|ex-dividend",
    "split": "split factor|split coefficient|split ratio",
}
DIVIDENDS = {
    "ticker": TICKERS,
    "ex_date": "ex_date|ex-dividend date|ex-div date|ex/eff date",
    "amount": "amount|cash amount|dividend amount|dividend per share|dividend",
    "declared": "declare_date|declaration date|declared date|declared|announcement date",
    "kind": "type|dividend type",
    "frequency": "frequency|payments a year",
    "split": "split|split factor|split ratio",
    "currency": "currency|ccy",
}
DIVIDEND_CODES = {
    "kind": {
        "regular": "(regular|ordinary|interim|final|cash)( cash)?( dividend)?|cd",
        "special": "(special|extra)( cash)?( dividend)?|sc|lt|st",
        "split": "(stock )?split|stock dividend",
    },
    "frequency": {
        "1": "1|a|annual(ly)?|yearly",
        "2": "2|s|semi-? ?annual(ly)?|half-yearly",
        "4": "4|q|quarterly",
        "12": "12|m|monthly",
        "once": "0|one-time|once|special",
        "unknown": "irregular|unknown",
    },
}
# Each line has the older format's name, and then the current one's.
CRSP_PAYMENTS = {
    "permno": "permno",
    "ticker": "ticker|ticker symbol|htick",
    "ex_date": "exdt|disexdt|ex_date|ex-distribution date",
    "amount": "divamt|disdivamt|dividend cash amount|dividend amount",
    "declared": "dclrdt|disdeclaredt|declaration date",
    "growth": "facpr|disfacpr|factor to adjust price|disfacshr",
    "kind": "distcd|distype|distribution code",
    "frequency": "distcd|disfreqtype|distribution code|distribution frequency type",
    "serial": "distcd|disseqnbr|distribution code|distribution sequence number",
    "payment": "dispaymenttype|distribution payment method type",
    "ordinary": "disordinaryflg|distribution ordinary dividend flag",
}
CRSP_DAILY = {
    "date": "date|dlycaldt|names date|caldt|daily calendar date|yyyymmdd",
    "close": "prc|dlyprc|price or bid/ask average|daily price|close|dlyclose",
    "return": "ret|dlyret|returns|daily total return",
    "divisor": "cfacpr|dlycumfacpr|cumulative factor to adjust price*",
    "regular_sum": "dlyorddivamt|daily ordinary dividend amount",
    "special_sum": "dlynonorddivamt|special|daily non-ordinary dividend amount",
    "split": "dlyfacprc|daily factor to adjust price",
}
# The digits of a distribution code give the event, the payment and the frequency.
CRSP_CODES = {
    "kind": {
        "regular": r"0|1[0-3]\d\d|cd|roc",
        "special": r"2[0-3]\d\d|sd|cg",
        "split": r"5\d{3}|frs",
        "other": r"\d{4}|[a-z]{2,4}",
    },
    "frequency": {
        "12": r"\d\d2\d|m",
        "4": r"\d\d3\d|q",
        "2": r"\d\d4\d|s",
        "1": r"\d\d5\d|a",
        "once": r"\d\d[679]\d|[enxy]",
        "unknown": r"\w+",
    },
    "payment": {"cash": "usd|fx|x", "other": r"\w+"},
}

# CDS

TENOR = {"tenor": "tenor|cds tenor|cds maturity|tenor years|tenor months|term|maturity"}
SPREAD = (
    "spread_bp|spread bps|cds bp|cds bps|cds spread bp|cds spread bps|par spread bp|"
    "par spread bps|spread|cds spread|mid spread|spread mid|cds premium|premium|cds"
)
CURVE = KEYS | {
    "tier": "tier|seniority",
    "currency": "currency|ccy",
    "docclause": "docclause|documentation clause|restructuring clause|restructuring",
    "coupon": "coupon|running coupon|cds coupon",
    "recovery": "recovery|cds real recovery|real recovery|cds recovery|recovery rate",
    "assumed": "assumed|cds assumed recovery|assumed recovery",
    **_named("redcode primarycoupon"),
}
MARKIT_LONG = {
    "spread": f"spread|par spread|cds par spread|{SPREAD}",
    "convspread": "convspread|convspreard|conventional spread",
    "upfront": "upfront",
}
MARKIT_WIDE = {
    "spread": "(cds)?(par)?spread{tenor}",
    "convspread": "(cds)?convsprear?d{tenor}",
    "upfront": "(cds)?upfront{tenor}",
}
CDS_TENORS = "(cds|spread|cdsspread|s|x)?(bps?|mid)?{tenor}(cds|spread|cdsspread)?(bps?|mid)?"
# Without a stated unit, 2.5 could be 25,000 bp, 2.5% or 2.5 bp.
SPREADS: dict[str, Bands] = {"spread": {"decimal": (1e-4, 0.2), "bp": (30.0, 1e6)}}

# Rates

RATES = {
    "date": f"{DATES}|{WRDS_DATE}",
    "days": "days|days to maturity|number of days to maturity",
    "rate": "rate|zero rate|continuously compounded zero-coupon*",
}
# A series that has a publisher's name is in percent, however near zero it lies.
PERCENT: dict[str, Bands] = {"rate": {"percent": (0.0, 50.0)}}
BY_TENOR = Layout("rates", {"date": DATES}, ("rate",), {"rate": "{tenor}"}, units=PERCENT)

# Of layouts that fit a header equally well, the first is taken.
LAYOUTS = {
    "plain-options": Layout(
        "options",
        PLAIN_OPTIONS,
        ("expiry", "strike", "type", "implied_vol|bid+ask|price"),
        titles=CHAIN_TITLES,
        units=DECIMAL_VOL | DOLLARS,
        source="listed",
    ),
    "plain-cds": Layout(
        "cds",
        KEYS | TENOR | {"spread": SPREAD, "recovery": "recovery|recovery rate"},
        ("tenor", "spread"),
        units=SPREADS,
        source="plain",
    ),
    "prices-and-actions": Layout(
        "stocks",
        SPOT | ACTIONS | _named("adj_close"),
        ("close", "amount|split"),
        units=YIELD,
        rank=rows.ACTIONS,
    ),
    "yahoo": Layout(
        "stocks",
        KEYS | YAHOO | _named("close adj_close dividend_yield"),
        ("close+adj_close|amount|split|close+ticker_row",),
        units=YIELD,
        rank=rows.YAHOO,
    ),
    "plain-spot": Layout(
        "stocks", SPOT, ("close",), signs=TICKERS, unless="open|high|low|adj*", units=YIELD
    ),
    "prices": Layout("stocks", SPOT, ("close",), units=YIELD, rank=rows.UNKNOWN_PRICES),
    "plain-rates": Layout("rates", RATES, ("days", "rate"), units={"rate": {"decimal": (0, 0.25)}}),
    "plain-dividends": Layout(
        "payments", DIVIDENDS, ("ex_date", "amount|split"), codes=DIVIDEND_CODES
    ),
    "opprcd": Layout(
        "options",
        DATED | SIDE | MORNING | OPPRCD,
        ("expiry", "type", "strike", "implied_vol|bid+ask"),
        units=DECIMAL_VOL | {"strike": {"x1000": (500.0, 1e9)}},
        missing=NO_NUMBER,
        source="listed",
        midpoints=True,
    ),
    "vsurfd": Layout(
        "options",
        DATED | SIDE | VSURFD,
        ("days", "implied_vol", "strike", "type|delta"),
        units=DECIMAL_VOL | ANY_DOLLARS,
        missing=NO_NUMBER[1:],
        source="vsurfd",
    ),
    "secprd": Layout("stocks", DATED | SECPRD, ("close",), units=YIELD, midpoints=True),
    "fwdprd": Layout(
        "forwards", DATED | MORNING | FWDPRD, ("expiry", "forward"), missing=NO_NUMBER
    ),
    "distrd": Layout("payments", SECID | DISTRD, ("ex_date", "amount", "kind"), codes=DISTRD_CODES),
    "secnmd": Layout("names", SECID | SECNMD, ("secid", "ticker")),
    "zerocd": Layout("rates", RATES, ("days", "rate"), units=PERCENT),
    "surface": Layout(
        "options",
        SURFACE,
        ("days", "implied_vol", "strike", "type|delta"),
        unless=f"{CHAIN['bid']}|{CHAIN['expiry']}|contract",
        units=ANY_VOL | ANY_DOLLARS,
        source="vsurfd",
    ),
    "option-chain": Layout(
        "options",
        CHAIN,
        ("expiry|contract|days", "strike|contract", "type|contract", "implied_vol|bid+ask|price"),
        titles=CHAIN_TITLES,
        units=ANY_VOL | DOLLARS,
        source="listed",
    ),
    "markit-long": Layout(
        "cds",
        CURVE | TENOR | MARKIT_LONG,
        ("tenor", "spread|convspread|upfront"),
        units={"spread": SPREADS["spread"] | {"decimal": (1e-4, 1.0)}},
        source="markit",
    ),
    "markit-wide": Layout(
        "cds", CURVE, ("spread|convspread|upfront",), MARKIT_WIDE, units=SPREADS, source="markit"
    ),
    "cds-wide": Layout(
        "cds", CURVE, ("spread",), {"spread": CDS_TENORS}, units=SPREADS, source="plain"
    ),
    "crsp": Layout(
        "stocks",
        CRSP_PAYMENTS | CRSP_DAILY,
        ("close",),
        signs="permno|prc|dly*|price or bid/ask average|daily price",
        codes=CRSP_CODES,
        rank=rows.CRSP_DAILY,
        midpoints=True,
    ),
    "crsp-distributions": Layout(
        "payments", CRSP_PAYMENTS, ("ex_date", "amount"), codes=CRSP_CODES, rank=rows.CRSP
    ),
    "rate-series": replace(
        BY_TENOR,
        needs=("|".join(RATE_SERIES),),
        by_tenor={name: pattern for name, (_, pattern) in RATE_SERIES.items()},
    ),
    "par-yields": replace(BY_TENOR, source="treasury"),
    "zero-yields": replace(BY_TENOR, source="fed"),
    "sofr-swaps": replace(BY_TENOR, source="sofr-swap"),
    # Any other role of these two is one of Bloomberg's fields, in capitals.
    "bloomberg-table": Layout("securities", _named("date security ticker field value")),
    "bloomberg-history": Layout("securities", _named("date security")),
    # Tables that are recognised only to say that the study does not use them.
    "stdopd": _unused(
        "days strike implied_vol",
        **SIDE,
        **{role: VSURFD[role] for role in ("days", "delta")},
        implied_vol="impl_volatility|implied volatility*",
        strike="strike price*",
        **_named("forward_price premium"),
    ),
    "hvold": _unused(
        "days volatility", days="days*", volatility="volatility|realized vol*|historical vol*"
    ),
    "opvold": _unused("volume open_interest", **SIDE, open_interest="open interest*"),
    "idxdvd": _unused("rate", rate="rate|dividend yield*", expiry=EXPIRATION),
    "distrprojd": _unused("exdate amount"),
    "borrate": _unused("borrowrate", days="days", expiry=EXPIRATION),
}
