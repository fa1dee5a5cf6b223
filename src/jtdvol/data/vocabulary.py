"""The words that all layouts share: missing marks, keywords, series and Bloomberg's fields.

Spellings are separated by `|`, best first. Letter case, spaces and punctuation do not count in a
column name, and a final `*` stands for any ending. Patterns are regular expressions, in which
`{tenor}` stands for a term such as 6M or 5 Yr, `{weeks}`, `{months}` or `{years}` for a bare count,
and `{letter}` for one of 1 to 11 months.
"""

# Cells

MISSING = (
    r"|\.|-+|[–—]|n/?a|n\.a\.?|nan|nat|<na>|<empty>|null|none|\\n|n/?[dm]|\.[a-z_]|#.*|-?1\.#\w+"
)
SIDES = {"call": "c|calls|call option", "put": "p|puts|put option"}
STYLES = {"american": "a|amer", "european": "e|euro", "unknown": "?"}
YES_NO = {"yes": "1|y|t|true", "no": "0|n|f|false"}
CDS_UNITS = {
    "percent": "%",
    "bp": "bps|basis points",
    "decimal": "",
    "spread": "par spread|running spread",
}
STANDARD_SIZES = r"100([.,]0*)?|regular|standard|-99([.,]\d*)?|0"
# The terms of a CDS, by Markit's codes.
TERMS = {
    "SNRFOR": "senior|sen|snr|sr|senior unsecured|sr unsecured|"
    "sr unsec|snr unsec|senior unsec|unsubordinated|senior unsecured debt",
    "SUBLT2": "subordinated|subordinate|sub|subord|subordinated debt",
    "SECDOM": "secured|senior secured|sec",
    "USD": "us dollar*|united states dollar*|dollar|dollars|usd*|us|840",
    "EUR": "euro",
    "XR": "no restructuring|without restructuring|ex restructuring|no r",
    "MR": "modified restructuring|mod r",
    "MM": "modified modified restructuring|mod mod r|mmr",
    "CR": "full restructuring|cum restructuring|old restructuring|old r",
}
TERMS |= {f"{code}14": f"{TERMS[code].split('|')[0]} 2014" for code in ("XR", "MR", "MM", "CR")}

# Title lines. A date is written in figures, or with the name of its month.

DAY = (
    r"(\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|[a-z]{3,9} \d\d?[,; ]+\d{4}"
    r"|\d\d?[- ][a-z]{3,9}[- ]\d{2,4})"
)
PRICE = r"\$?(\d[\d.,]*)(?:;|$)"
# A time of day before 9:30, when a page still shows the quotes of the day before.
BEFORE_THE_OPEN = r"(?: at|@) (12:\d\d ?am|(?:0?[0-8]:\d\d|0?9:[0-2]\d)(?! ?pm))"
# A row that sums up those above it.
SUMMARY = r"^(totals?|grand total|sum|average|mean|median|max|min|maximum|minimum|count)\b"
# The files of IvyDB that the study does not use.
UNUSED_NATIVE = r"(^|/)IVY(?!OPPRC|VSURF|SECPR|ZEROC|DISTR\b|FWD|SECNM)[A-Z]+[._][^/]*$"

# A column that has no role may hold the date, the expiry or the ticker, unless it is one of these.

LAST_TRADE = r"last.*(trad|sale)|^lastda|^lasttime"
OTHER_DATES = rf"{LAST_TRADE}|pay|declar|earn|div|issu|listing|creat|prev"
NOT_DATE, NOT_EXPIRY = f"{OTHER_DATES}|exp|matur|exdate", f"{OTHER_DATES}|time|updat"
OTHER_CAPITALS = r"exch|class|type|flag|root|suffix|conv|rating|country|curr|ccy|money|source|tier"
NAME_LIKE = r"sym|tick|underl|stock|name|entity|firm|company|issuer|security"
# Columns that are no ticker, date or expiry, but have one value for each.
TELLS_APART = {
    "ticker": r"secid|perm[nc]o|gvkey|redcode|cusip|isin|root|obligor|tenor|.*idunder.*|under.*id",
    "date": r"year|month|day|yyyy|mm|dd",
    "expiry": r"t|tau|ttm|term|tenor|years?.*|.*month|.*matur.*|timetoexp.*",
}
# Capitals that fill a column without being tickers.
NOT_TICKERS = r"[IOA]TM|TRUE|FALSE|YES|NO|[YN]|USD|EUR|NYSE|AMEX|CBOE|OPRA|CALL|PUT|NR|A+|B+|C+"
# Beside ICE's contracts, a column with such a name is not the day's date or price.
NOT_ICES = rf"{NOT_DATE}|spread|bps?$|upfront|points|coupon|recov|yield|rate|ch(an)?g|prior|bid|ask"
NOT_ICES += r"|offer|vol|notional|interest|count|tenor|cds|\d[my]"
# The name of the stock's firm, in the title of Cboe's quote page in its present and older form.
FIRM_TITLE = r"^([^\n]+?);last: |^\S+ \(([^\n]+)\);\d"
# Words that do not tell one firm's name from another's.
LEGAL_FORMS = r"THE|INC(ORPORATED)?|CORP(ORATION)?|COS?|COMPANY|LTD|LIMITED|PLC|LLC|CLASS|COM|[ABC]"
# What pandas writes at the start of the row of tickers, and of the row of fields, above a frame.
TICKER_LEVEL, FIELD_LEVEL = "ticker|tickers|symbols", "price|attributes|"

# Rates

# Series in percent, with how each is quoted. Of two with one maturity, the earlier is used.
RATE_SERIES = {
    "fed": ("zero", "sveny{years}"),
    "libor": ("libor", "us00({weeks}w|{months}m|o/n)"),
    "fred-libor": ("libor", "usd({weeks}wk|{months}mt?|ont)d156n"),
    "swap": ("swap", "ussw(ap)?{years}"),
    "fred-swap": ("swap", "(dswp{years}|icerates1100usd{tenor})"),
    "sofr": ("sofr", "(sofr|sofrrate)"),
    "sofr-swap": ("sofr", "usosfr({weeks}z|{years}?{letter}?)"),
    "term-sofr": ("sofr", "(tsfr|sr){months}m"),
    "h15": ("treasury", "(h15/h15/)?riflgfc(m{months}|y{years})nb"),
    "fred": ("treasury", "dgs({months}mo|{years})"),
    "treasury": ("treasury", "bc{tenor}"),
    "bloomberg-h15": ("treasury", "h15t{tenor}"),
    "on-the-run": ("treasury", "usgg{tenor}"),
}
# Words that make a table of yields no curve of interest rates.
NOT_NOMINAL = r"real|tips|inflation|spread|cds|credit|vol|basis|forward"
# The Treasury's own table has nothing but tenors for names, spelled in this way.
TREASURY_TENOR = r"[\d.]+ (mo|month|yr)"

# Bloomberg

# Its pricing sources, best first, for a security that a folder has from several.
PRICING_SOURCES = ("", "CBIN", "CBGN", "CMAN", "BGN", "CMPN", "CBIL", "CMAL", "MSG1", "PRXY")
# Its mnemonics, the descriptions that a worksheet shows, and names that users give them.
FIELDS = {
    "last": "PX_LAST|LAST_PRICE|Last Px|Last|Close|Price",
    "mid": "PX_MID|MID|Mid Price|CDS Prem. Mid|CDS Spread Mid",
    "bid": "PX_BID|BID|Bid Price|CDS Prem. Bid",
    "ask": "PX_ASK|ASK|Ask Price|CDS Prem. Ask|CDS Prem. Offer",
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
