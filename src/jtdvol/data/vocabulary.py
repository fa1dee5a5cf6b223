"""Every vendor's word that the readers know: column names, series, keywords and missing marks.

To teach the readers a new spelling, add it to the line for what it means. Spellings are separated
by `|`, best first. Letter case, spaces and punctuation do not count in a column name, and a final
`*` stands for any ending. Patterns are regular expressions, in which `{tenor}` stands for a term
such as 6M or 5 Yr, and `{weeks}`, `{months}` or `{years}` for a bare count.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Words:
    """How a table of one layout is headed."""

    columns: dict[str, str]
    """Each column's usual name, with its other spellings."""
    needs: tuple[str, ...]
    """Columns that must be there, besides ticker and date. `a|b+c` means a, or both b and c."""
    by_tenor: dict[str, str] = field(default_factory=dict)
    """Families with a column for each tenor, as patterns in lower case, without punctuation."""


def _bare(names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), "")


# Cells

MISSING = r"|\.|-+|[–—]|n/?a|n\.a\.?|nan|nat|<na>|null|none|\\n|n/?[dm]|\.[a-z_]|#.*|-?1\.#\w+"
SIDES = {"call": "c|calls|call option", "put": "p|puts|put option"}
STYLES = {"american": "a|amer", "european": "e|euro", "unknown": "?"}
YES_NO = {"yes": "1|y|true", "no": "0|n|false"}
STANDARD_SIZES = r"100([.,]0*)?|regular|standard|-99([.,]\d*)?|0"
# Capitals that fill a column without being tickers.
NOT_TICKERS = r"[IOA]TM|TRUE|FALSE|YES|NO|[YN]|USD|EUR|NYSE|AMEX|CBOE|OPRA|CALL|PUT|NR|A+|B+|C+"

# Columns of any table

DATE = {
    "date": "quote date|data date|trade date|trading date|as of date|as of|price date|"
    "pricing date|valuation date|business date|snapshot date|observation date|time period|"
    "dates|quote datetime|datetime"
}
WRDS_DATE = "the date of this*|the date for*|date of this*|date for this*"
TICKER = {"ticker": "underlying symbol|underlying ticker|ticker symbol|act symbol|stock symbol|"
          "symbol|underlying|tic"}  # fmt: skip
KEYS = DATE | TICKER
# A column that the layout does not know may hold the quote date or the ticker, unless it is these.
OTHER_DATES = r"exp|matur|last|record|pay|settle|declar|effect|start|end$|earn|div"
OTHER_CAPITALS = r"exch|class|type|flag|root|suffix|conv|rating|country|curr|ccy|money|source"
NAME_LIKE = r"sym|tick|underl|stock|name|entity|firm|company|issuer|security"

# Options

PLAIN_OPTIONS = {
    "expiry": "expiration|expiry date|expiration date",
    "type": "option type",
    "implied_vol": "implied volatility",
    "price": "last price",
    "exercise": "exercise style",
    **_bare("strike bid ask volume open_interest underlying_price"),
}
CHAIN = {
    "contract": "",  # Known by its cells, whatever its name.
    "root": "option root",
    "expiry": "expiration|expiry date|expiration date|expire date|exp date|option expiration|"
    "expir date|maturity date|maturity|exp",
    "strike": "strike price|exercise price",
    "type": "option type|call/put|put/call|c/p|p/c|cp flag|right|option right|contract type|side",
    "implied_vol": "implied volatility|iv|impl vol|mid iv|iv mid|ivm|ivol|imp vol",
    "bid": "bid price|bid px|bid eod|closing bid|bid 1545",
    "ask": "ask price|ask px|offer|ask eod|closing ask|ask 1545",
    "price": "last price|last|last sale|last trade price|option price|mid|mark|premium",
    "volume": "trade volume|total volume|volm|volu|vol",
    "open_interest": "open int|oi",
    "exercise": "exercise style|style",
    "contract_size": "multiplier|shares per contract",
    "underlying_price": "underlying last|underlying close|stock price|stock price close|"
    "unadjusted stock price|stk px|spot|spot price",
    "underlying_bid": "underlying bid eod|underlying bid 1545",
    "underlying_ask": "underlying ask eod|underlying ask 1545",
}
# The lines above a chain from Cboe's quote page.
TITLE_DATE = r"(?:date: )?(\w+ \d\d?,? \d{4}) (?:at|@) \d\d?:\d\d.*"
TITLE_PRICE = r"(?:.*\|last: ?|[^|(]+ \([^|]+\)\|)(\d[\d.]*)(?:\|.*)?"

# CDS

TENOR = {"tenor": "cds tenor|cds maturity|tenor years|tenor months|term|maturity"}
SPREAD_BP = "spread bps|cds bp|cds bps|cds spread bp|cds spread bps|par spread bp|par spread bps"
SPREAD = "cds spread|mid spread|spread mid|cds premium|premium|cds"
CURVE = KEYS | {
    "redcode": "",
    "tier": "seniority",
    "currency": "ccy",
    "docclause": "documentation clause|restructuring clause|restructuring",
    "coupon": "running coupon|cds coupon",
    "primarycoupon": "",
    "recovery": "cds real recovery|real recovery|cds recovery|recovery rate",
    "assumed": "cds assumed recovery|assumed recovery",
}
MARKIT_LONG = {
    "spread": f"par spread|cds par spread|spread_bp|{SPREAD_BP}|{SPREAD}",
    "convspread": "convspreard|conventional spread",
    "upfront": "",
}
MARKIT_WIDE = {
    "spread": "(cds)?(par)?spread{tenor}",
    "convspread": "(cds)?convsprear?d{tenor}",
    "upfront": "(cds)?upfront{tenor}",
}
CDS_TENORS = "(cds|spread|cdsspread|s|x)?(bps?|mid)?{tenor}(cds|spread|cdsspread)?(bps?|mid)?"
# Bloomberg's pricing sources, best first, for a security that a folder has from several.
PRICING_SOURCES = ("", "CBIN", "CBGN", "CMAN", "BGN", "CMPN", "CBIL", "CMAL", "MSG1", "PRXY")

# Rates

RATES = {
    "date": f"{DATE['date']}|{WRDS_DATE}",
    "days": "days to maturity|number of days to maturity",
    "rate": "zero rate|continuously compounded zero-coupon*",
}
# Series in percent, with how each is quoted. Of two with one maturity, the earlier is used.
RATE_SERIES = {
    "fed": ("zero", "sveny{years}"),
    "libor": ("libor", "us00({weeks}w|{months}m|o/n)"),
    "fred-libor": ("libor", "usd({weeks}wk|{months}mt?|ont)d156n"),
    "swap": ("swap", "ussw(ap)?{years}"),
    "fred-swap": ("swap", "(dswp{years}|icerates1100usd{tenor})"),
    "h15": ("treasury", "(h15/h15/)?riflgfc(m{months}|y{years})nb"),
    "fred": ("treasury", "dgs({months}mo|{years})"),
    "treasury": ("treasury", "bc{tenor}"),
    "bloomberg-h15": ("treasury", "h15t{tenor}"),
    "on-the-run": ("treasury", "usgg{tenor}"),
}
# The Treasury's own table has nothing but tenors for names, spelled in this way.
TREASURY_TENOR = r"[\d.]+ (mo|month|yr)"

# Closes and dividends

PERMNO = {"permno": "", "ticker": "ticker symbol|htick"}
CRSP_PAYMENTS = {
    "divamt": "dividend cash amount|disdivamt|dlyorddivamt",
    "special": "dlynonorddivamt",
    "distcd": "distribution code",
    "dclrdt": "declaration date|disdeclaredt",
    "facpr": "factor to adjust price",
}
CRSP_DAILY = {
    "date": "dlycaldt|names date|caldt|daily calendar date",
    "prc": "dlyprc|price or bid/ask average|daily price",
    "close": "dlyclose",
    "ret": "dlyret|returns",
    "cfacpr": "dlycumfacpr|cumulative factor to adjust price*",
    "exdt": "ex-distribution date",
}
YAHOO = {"adj_close": "", "dividends": "", "splits": "stock splits"}
# What pandas writes at the start of the row of tickers, and of the row of fields, above a frame.
TICKER_LEVEL, FIELD_LEVEL = "ticker|tickers|symbols", "price|attributes|"

# OptionMetrics: WRDS's names, its Excel labels, and the vendor's own

SECID = {"secid": "security id", "ticker": "ticker symbol"}
DATED = SECID | {"date": WRDS_DATE}
SIDE = {"cp_flag": "c=call*|call/put"}
MORNING = {"am_settlement": "am settlement flag*|am_set_flag"}
EXPIRATION = "expiration date of the option|the expiration date*|expiration date|expiration"
OPPRCD = {
    "exdate": EXPIRATION,
    "strike_price": "strike price of the option*|strike",
    "best_bid": "highest closing bid*",
    "best_offer": "lowest closing ask*",
    "impl_volatility": "implied volatility of the option|implied volatility",
    "open_interest": "open interest for the option",
    "ss_flag": "special settlement*|settlement flag*",
    "exercise_style": "(a)merican, (e)uropean*",
    **_bare("volume contract_size forward_price close"),
}
VSURFD = {
    "days": "days to expiration",
    "delta": "delta of the option",
    "impl_volatility": "interpolated implied volatility*|implied volatility",
    "impl_strike": "the strike price corresponding*|implied strike",
    "dispersion": "a measure of the accuracy*",
}
SECPRD = {
    "close": "close price|close (or bid-ask*",
    "return": "total return|return since last*",
    "cfadj": "cumulative adjustment factor|adjustment factor",
    "dividend_yield": "",
}
DISTRD = {
    "ex_date": "ex-distribution date*|ex-dividend date",
    "seq_num": "sequence number*|unique integer*",
    "amount": "dollar amount of the*|cash distribution amount*",
    "adj_factor": "adjustment factor|adjustment to the security*",
    "declare_date": "declaration date*",
    "distr_type": "distribution type|type of distribution",
    "frequency": "payment frequency",
    "cancel_flag": "cancellation flag|1-distribution was cancel*",
    "currency": "iso code*",
}
SECNMD = {"effect_date": "effective date*", "issuer": "description of the issuing company"}
# The vendor's own files have no header. Each is known by the kinds of cell in its rows: D is a
# date, C a call or put flag, N a number, B a blank and T other text.
NATIVE = {
    "opprcd": (
        r"ND..NDC.{13,}",
        "secid date - - strike_price exdate cp_flag best_bid best_offer - volume open_interest "
        "ss_flag impl_volatility - - - - - - am_settlement contract_size",
    ),
    "vsurfd": (r"NDNNC[NB]{4}", "secid date days delta cp_flag impl_volatility impl_strike"),
    "fwdprd": (r"NDDNN", "secid date expiration am_settlement forwardprice"),
    "distrd": (
        r"N[DB]ND[NB]{2}.{9}",
        "secid - seq_num ex_date amount adj_factor declare_date - - distr_type "
        "frequency currency - cancel_flag",
    ),
    "secprd": (r"ND[NB]{2}N[NB]{6}", "secid date - - close - return cfadj"),
    "secnmd": (r"ND.[TC][TCB]T..", "secid effect_date - ticker"),
    "zerocd": (r"DNN", "date days rate"),
}
UNUSED_NATIVE = r"(^|/)IVY(?!OPPRC|VSURF|SECPR|ZEROC|DISTR\b|FWD|SECNM)[A-Z]+[._][^/]*$"


def _unused(needs: str, **spellings: str) -> Words:
    besides = {"issuer": SECNMD["issuer"], "exercise_style": OPPRCD["exercise_style"]}
    columns = _bare(needs) | DATED | besides | spellings
    return Words(columns, ("secid", "date", *needs.split()))


# Tables that are recognised only to say that the study does not use them.
UNUSED = {
    "stdopd": _unused(
        "days strike_price impl_volatility",
        **SIDE,
        **{name: VSURFD[name] for name in ("days", "delta")},
        impl_volatility="implied volatility*",
        strike_price="strike price*",
        **_bare("forward_price premium"),
    ),
    "hvold": _unused("days volatility", days="days*", volatility="realized vol*|historical vol*"),
    "opvold": _unused("volume open_interest", **SIDE, open_interest="open interest*"),
    "idxdvd": _unused("rate", rate="dividend yield*", expiration=EXPIRATION),
    "distrprojd": _unused("exdate amount"),
    "borrate": _unused("borrowrate", days="", expiration=EXPIRATION),
}

# Of layouts that fit a header equally well, the first is taken.
LAYOUTS = {
    "plain-options": Words(
        KEYS | PLAIN_OPTIONS, ("expiry", "strike", "type", "implied_vol|bid+ask|price")
    ),
    "plain-cds": Words(
        KEYS | TENOR | {"spread_bp": SPREAD_BP, "spread": SPREAD, "recovery": "recovery rate"},
        ("tenor", "spread_bp|spread"),
    ),
    "yahoo": Words(
        KEYS | YAHOO | _bare("close dividend_yield"),
        ("close+adj_close|close+ticker_row|dividends|splits",),
    ),
    "plain-spot": Words(
        KEYS | {"close": "closing price|close/last|prccd", "dividend_yield": ""}, ("close",)
    ),
    "plain-rates": Words(RATES, ("days", "rate")),
    "opprcd": Words(
        DATED | SIDE | MORNING | OPPRCD,
        ("exdate", "cp_flag", "strike_price", "impl_volatility|best_bid+best_offer"),
    ),
    "vsurfd": Words(
        DATED | SIDE | VSURFD, ("days", "impl_volatility", "impl_strike", "cp_flag|delta")
    ),
    "secprd": Words(DATED | SECPRD, ("close",)),
    "fwdprd": Words(
        DATED | MORNING | {"expiration": EXPIRATION, "forwardprice": "the forward price*"},
        ("expiration", "forwardprice"),
    ),
    "distrd": Words(SECID | DISTRD, ("ex_date", "amount", "distr_type")),
    "secnmd": Words(SECID | SECNMD, ("secid", "ticker")),
    "zerocd": Words(RATES, ("days", "rate")),
    "option-chain": Words(
        KEYS | CHAIN,
        ("expiry|contract", "strike|contract", "type|contract", "implied_vol|bid+ask|price"),
    ),
    "markit-long": Words(CURVE | TENOR | MARKIT_LONG, ("tenor", "spread|convspread|upfront")),
    "markit-wide": Words(CURVE, ("spread|convspread|upfront",), MARKIT_WIDE),
    "cds-wide": Words(CURVE, ("spread",), {"spread": CDS_TENORS}),
    "crsp": Words(PERMNO | CRSP_DAILY | CRSP_PAYMENTS, ("prc|close+permno",)),
    "crsp-distributions": Words(
        PERMNO | CRSP_PAYMENTS | {"ex_date": "exdt|ex-distribution date"},
        ("ex_date", "divamt"),
    ),
    "rate-series": Words(
        DATE, ("|".join(RATE_SERIES),), {name: form for name, (_, form) in RATE_SERIES.items()}
    ),
    "par-yields": Words(DATE, ("treasury",), {"treasury": "{tenor}"}),
    "zero-yields": Words(DATE, ("fed",), {"fed": "{tenor}"}),
}

# Bloomberg's mnemonics, the descriptions that a worksheet shows, and names that users give them.
FIELDS = {
    "last": "PX_LAST|LAST_PRICE|Last Px|Last|Close|Price",
    "mid": "PX_MID|MID|Mid Price",
    "bid": "PX_BID|BID|Bid Price",
    "ask": "PX_ASK|ASK|Ask Price",
    "volume": "PX_VOLUME|VOLUME|Volm",
    "open_interest": "OPEN_INT|OPT_OPEN_INT|Open Interest|OInt",
    "mid_vol": "IVOL_MID|OPT_IMPLIED_VOLATILITY_MID|IVM",
    "last_vol": "IVOL|IVOL_LAST|OPT_IMPLIED_VOLATILITY_LAST|IVL",
    "any_vol": "iv|implied_vol|implied_volatility",
    "underlying": "OPT_UNDL_PX|underlying_price",
    "indicated_yield": "EQY_DVD_YLD_IND|DIVIDEND_INDICATED_YIELD",
    "trailing_yield": "EQY_DVD_YLD_12M|DIVIDEND_12_MONTH_YIELD",
    "any_yield": "DIVIDEND_YIELD|DVD_YLD|EQY_DVD_YLD",
    "recovery": "CDS_RECOVERY_RATE|CDS_RR",
}
