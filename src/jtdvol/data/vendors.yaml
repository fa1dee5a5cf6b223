# The known layouts. Each is a map with several spellings for every column, and vendors.py says what
# its keys mean. A new spelling, or a new vendor of a known kind of table, needs no code.
#
# vocabulary.py says how spellings and patterns are written. A list of spellings is read as one line.
# In the pattern of a title, {day} stands for a date and {price} for a price.

shared:
  - &date
    - date|quote date|data date|trade date|trading date|as of date|as of|price date|pricing date
    - valuation date|business date|snapshot date|observation date|time period|dates|quote datetime
    - datetime|effective date|date by its cells
  - &ticker
    - ticker|underlying symbol|underlying ticker|ticker symbol|act symbol|stock symbol|symbol
    - underlying|tic|chain symbol|underlying asset ticker
  - &keys {date: *date, ticker: *ticker}
  - &wrds_date the date of this*|the date for*|date of this*|date for this*
  - &secid {secid: secid|security id, ticker: ticker|ticker symbol}
  - &dated {<<: *secid, date: [date, *wrds_date]}
  - &side cp_flag|c=call*|call/put
  - &morning am_settlement|am settlement flag*|am_set_flag
  - &expiration expiration date of the option|the expiration date*|expiration date|expiration
  - &tenor tenor|cds tenor|cds maturity|tenor years|tenor months|term|maturity
  - &decimal_vol {decimal: [0.02, 5]}
  - &any_vol {decimal: [0.02, 5], percent: [10, 1000]}
  - &yield {dividend_yield: {decimal: [0, 0.3]}}
  # Without a stated unit, 2.5 could be 25,000 bp, 2.5% or 2.5 bp.
  - &spreads {spread: {decimal: [0.0001, 0.2], bp: [30, 1000000]}}
  # A series that has a publisher's name is in percent, however near zero it lies.
  - &percent {rate: {percent: [0, 50]}}

# The title lines that give a role in any layout that has it.
titles:
  date:
    - '(?:^|;)(?:(?:quote|trade|valuation) )?(?:date|as of(?: date)?)[:; ]+{day}'
    - '^[^;\n]*(?:chain|quotes|spreads) as of {day}$'
    - '^(?:markit )?composites[^;\n]*;{day}$'
  ticker: ['^(?:ticker|symbol|underlying)[:;]+ ?(?-i:([A-Z]{1,5}(?:[./-][A-Z])?))(?:;|$)']
  time: ['^date: [^\n]* at (\d\d?:\d\d ?[ap]m)']
  currency: ['^(?:currency|ccy)[:;]+ ?(?-i:((?!LCL)[A-Z]{3}))$']
  tier: ['^(?:(?:seniority|tier|rank)[:;]+ ?)?(senior|subordinated)(?: unsecured)?(?: (?:cds|debt|spreads))*$']
  unit:
    - '^(?:[^;\n(%]*(?:cds|spreads?),? |units?[:;]+ ?)?(?:in |\()?(percent|%|basis points|bps?)\)?$'

# Roles that change what a row means. They play no part in choosing a layout. Afterwards, a column
# that has no role takes one of them if its name and most of its cells fit. The patterns of names
# see no case, spaces or punctuation.
qualifiers:
  currency:
    kinds: [options, forwards, stocks, payments, cds, rates, securities]
    name: (trad(ed|ing)|quoted?|price|listing|cds)?(currency|ccy|crncy)(code)?|curcdd|denomination
  time:
    kinds: [options, stocks, cds]
    name: (snap(shot)?)?time(ofday)?
  tier:
    kinds: [cds]
    name: (?!ref).*(debt|rank|senior|tier|type|class).*
    cells: (senior|snr|sr\.?)( unsec(ured)?| secured)?|(un)?sub(ord(inated)?)?|snrfor|sublt2|secdom
    file: (?:^|/)(?![^/]*(?:non?[^a-z]|ex[^a-z]|excl|without|senior))[^/]*(?<![a-z])(subordinated)[^/]*$
  docclause:
    kinds: [cds]
    name: .*(restruct|clause|doc|terms).*
    cells: (xr|mr|mm|cr)(14)?|.* restructuring( 2014)?
  unit:
    kinds: [cds]
    name: (spread|quote)?(units?|measure|scale)|quotetype|quotedas
    cells: percent|%|bps?|basis points|decimal|(par |running )?spread|(points )?upfront|points
  exercise:
    kinds: [options]
    name: .*(exer|style|type).*
    cells: american|european
  morning:
    kinds: [options]
    name: amsettle(ment|d)(flag)?|amsetflag
    cells: 0|1|y|n|true|false|am|pm
  special:
    kinds: [options]
    name: ssflag|(is)?nonstandard|isadjusted|adjustedcontract
    cells: &flag 0|1|y|n|t|f|yes|no|true|false
  contract_size:
    kinds: [options]
    name: (lot|deliverable)size|contractmultiplier|.*sharespercontract
    cells: \d{2,4}([.,]0*)?
  kind:
    layouts: [plain-dividends]
    name: .*(type|kind|categ|class|desc|note).*
    cells: (regular|ordinary|special|extra)( cash)?( dividend)?|cash
  extra:
    layouts: [plain-dividends]
    name: (is)?special(flag|dividend)?
    cells: *flag
  status:
    kinds: [payments]
    name: (dividend)?status

# Of layouts that fit a header equally well, the first is taken.
layouts:
  plain-options:
    kind: options
    source: listed
    needs: [expiry, strike, type, implied_vol|bid+ask|price]
    roles:
      <<: *keys
      expiry: &expiry expiry|expiration|expiry date|expiration date
      type: type|option type
      implied_vol: implied_vol|implied volatility
      price: price|last price
      exercise: exercise|exercise style
      strike: strike
      bid: bid
      ask: ask
      volume: volume
      open_interest: open_interest
      underlying_price: underlying_price
    units: {implied_vol: *decimal_vol, strike: &dollars {dollars: [0, 9999]}}
    titles: &chain_titles
      date: ['^{day}[,; ]+(?:at|@) \d\d?:\d\d', 'quote for \S+ on {day}']
      ticker: ['option quote for (\S+) on ', '^(?-i:([A-Z]{1,5})) options? chain\b']
      expiry:
        - '^(?:expiry|expiration|expires)(?: date| on)?[:; ]+{day}'
        - '^{day} \(\d+ days?\)$'
      type: ['^(call|put)s?$']
      # thinkorswim's line above each expiry ends in what a contract delivers.
      contract_size: ['^\d\d? [a-z]{3} \d\d \(\d+\) (\S+)(?: \([^;\n]*\))*$']
      underlying_price:
        - '(?:^|;)(?:last:|(?:spot|underlying price|stock price)[:;])[; ]*{price}'
        - '^[^;(\n]+ \([^;\n]+\);{price}'
        - '^underlying\nlast;.*\n{price}'

  plain-cds:
    kind: cds
    source: plain
    needs: [tenor, spread|bid+ask]
    roles:
      <<: *keys
      tenor: *tenor
      spread: &spread
        - spread_bp|spread bps|cds bp|cds bps|cds spread bp|cds spread bps|par spread bp
        - par spread bps|spread|cds spread|mid spread|spread mid|cds premium|premium|cds
      recovery: recovery|recovery rate
      bid: &cds_bid bid|bid spread|spread bid|bid bp
      ask: &cds_ask ask|offer|ask spread|offer spread|spread ask|ask bp
    units: *spreads

  plain-spot:
    kind: stocks
    needs: [close]
    signs: *ticker
    unless: open|high|low|adj*|close adj*|volume|vol|dividends|splits|stock splits
    roles:
      <<: &spot
        <<: *keys
        close: [close unadj*|unadjusted close|raw close, close|closing price|close/last|prccd]
        dividend_yield: dividend_yield
        return: return
      amount: dividend
    units: *yield

  prices-and-actions:
    kind: stocks
    rank: ACTIONS
    needs: [close, amount|split]
    roles:
      <<: *spot
      amount: div cash|dividend amount|ex-dividend
      split: split factor|split coefficient|split ratio
      adj_close: adj_close
    units: *yield

  splits:
    kind: payments
    needs: [ex_date, split]
    signs: &ratio split factor|split ratio|split coefficient
    unless: close|amount|dividend*
    roles:
      ticker: *ticker
      ex_date: ex_date|effective date|execution date|date
      split: *ratio

  yahoo:
    kind: stocks
    rank: YAHOO
    needs: [close+adj_close|amount|split|close+ticker_row]
    roles:
      <<: *keys
      amount: dividends|dividend
      split: splits|stock splits|split ratio
      close: close
      adj_close: adj_close
      dividend_yield: dividend_yield
    units: *yield

  prices: {kind: stocks, rank: UNKNOWN_PRICES, needs: [close], roles: *spot, units: *yield}

  compustat:
    kind: stocks
    rank: CRSP_DAILY
    needs: [close]
    signs: prccd
    roles:
      date: datadate
      ticker: tic
      close: prccd
      divisor: ajexdi
      regular_sum: divd
      special_sum: divsp
      declared: anncdate

  plain-rates:
    kind: rates
    needs: [days, rate]
    roles: &rates
      date: [*date, *wrds_date]
      days: days|days to maturity|number of days to maturity
      rate: rate|zero rate|continuously compounded zero-coupon*
    units: {rate: {decimal: [0, 0.25]}}

  plain-dividends:
    kind: payments
    needs: [ex_date, amount|split]
    roles:
      ticker: *ticker
      ex_date: ex_date|ex-dividend date|ex-div date|ex/eff date
      amount: amount|cash amount|dividend amount|dividend per share|dividend|dvd amt
      declared: declare_date|declaration date|declared date|declared|announcement date
      kind: type|dividend type|distribution type|dvd type
      frequency: frequency|payments a year|dividend frequency|dvd freq
      split: split|split factor|split ratio
      currency: currency|ccy|dividend currency|payment currency|paid in
    codes:
      kind:
        regular: (regular|ordinary|interim|final|cash|monthly|quarterly)( cash)?( dividend)?|cd
        special: (special|extra)( cash)?( dividend)?|sc|lt|st
        split: (stock )?split|stock dividend
      frequency:
        "1": 1|a|annual(ly)?|yearly
        "2": 2|s|semi-? ?(annual(ly)?|anl)|half-yearly
        "4": 4|q|quarter(ly)?
        "12": 12|m|monthly
        once: 0|one-time|once|special
        unknown: irreg(ular)?|unknown

  # OptionMetrics: WRDS's names, its Excel labels, and the vendor's own

  opprcd:
    kind: options
    source: listed
    needs: [expiry, type, strike, implied_vol|bid+ask]
    roles:
      <<: *dated
      type: *side
      morning: *morning
      expiry: [exdate, *expiration]
      strike: strike_price|strike price of the option*|strike
      bid: best_bid|highest closing bid*
      ask: best_offer|lowest closing ask*
      implied_vol: impl_volatility|implied volatility of the option|implied volatility
      open_interest: open_interest|open interest for the option
      special: ss_flag|special settlement*|settlement flag*
      exercise: &exercise exercise_style|(a)merican, (e)uropean*
      forward: forward_price
      underlying_price: close|stock price by its cells
      volume: volume
      contract_size: contract_size
    units: {implied_vol: *decimal_vol, strike: {x1000: [500, 1000000000]}}
    missing: [-99, -99.99]
    midpoints: true
    native:
      - ND..NDC.{13,}
      - secid date - - strike expiry type bid ask - volume open_interest special implied_vol - - - - - - morning contract_size

  vsurfd:
    kind: options
    source: vsurfd
    needs: [days, implied_vol, strike, type|delta]
    roles:
      <<: *dated
      type: *side
      days: &days days|days to expiration
      delta: &delta delta|delta of the option
      implied_vol: impl_volatility|interpolated implied volatility*|implied volatility
      strike: impl_strike|the strike price corresponding*|implied strike
      dispersion: dispersion|a measure of the accuracy*
    units: {implied_vol: *decimal_vol, strike: &any_dollars {dollars: [0, 100000]}}
    missing: [-99.99]
    native: ['NDNNC[NB]{4}', secid date days delta type implied_vol strike]

  secprd:
    kind: stocks
    needs: [close]
    roles:
      <<: *dated
      close: close|close price|close (or bid-ask*
      return: return|total return|return since last*
      factor: cfadj|cumulative adjustment factor|adjustment factor
      dividend_yield: dividend_yield
    units: *yield
    midpoints: true
    native: ['ND[NB]{2}N[NB]{6}', secid date - - close - return factor]

  fwdprd:
    kind: forwards
    needs: [expiry, forward]
    roles:
      <<: *dated
      morning: *morning
      expiry: [expiration, *expiration]
      forward: forwardprice|the forward price*
    missing: [-99, -99.99]
    native: [NDDNN, secid date expiry morning forward]

  distrd:
    kind: payments
    needs: [ex_date, amount, kind]
    roles:
      <<: *secid
      ex_date: ex_date|ex-distribution date*|ex-dividend date
      serial: seq_num|sequence number*|unique integer*
      amount: amount|dollar amount of the*|cash distribution amount*
      split: adj_factor|adjustment factor|adjustment to the security*
      declared: declare_date|declaration date*
      kind: distr_type|distribution type|type of distribution
      frequency: frequency|payment frequency
      cancelled: cancel_flag|cancellation flag|1-distribution was cancel*
      currency: currency|iso code*
    codes:
      kind: {regular: "1", split: "[23]", special: "[45]", projected: "%", other: ".?"}
      frequency: {"0": "0", "1": "1", "2": "2", "4": "3", "12": "4", unknown: "5"}
    native:
      - N[DB]ND[NB]{2}.{9}
      - secid - serial ex_date amount split declared - - kind frequency currency - cancelled

  secnmd:
    kind: names
    needs: [secid, ticker]
    roles:
      <<: *secid
      effect_date: effect_date|effective date*
      issuer: &issuer issuer|description of the issuing company
    native: ['ND.[TC][TCB]T..', secid effect_date - ticker]

  zerocd: {kind: rates, needs: [days, rate], roles: *rates, units: *percent, native: [DNN, date days rate]}

  # Other vendors' options

  surface:
    kind: options
    source: vsurfd
    needs: [days, implied_vol, strike, type|delta]
    unless:
      - &bid
        - bid|bid price|bid px|bid eod|closing bid|close bid|bid close|bid px 00|bid 1545
        - last quote bid
      - *expiry
      - &other_expiry
        - expire date|exp date|option expiration|expir date|maturity date|maturity|exp|expires
        - last trading day|last trade date or contract month
      - contract
    roles:
      <<: *keys
      days: days|period|term days|tenor days|days to expiration|days to maturity|dte|tenor
      delta: delta
      strike: strike|impl_strike|implied strike
      implied_vol:
        - &vol
          - implied_vol|implied volatility|iv|impl vol|mid iv|iv mid|ivm|ivol|imp vol|iv mean
          - mark iv|volatility
        - impl_volatility
      type: &type
        - type|option type|call/put|put/call|c/p|p/c|cp flag|right|option right|contract type|side
        - instrument class|put call ind
      # Some vendors adjust the close for later splits, and give the price as it was quoted beside it.
      underlying_price: &stock
        - unadjusted stock price|unadjusted|stock price for iv|underlying_price|underlying last
        - underlying close|stock price|stock price close|stk px|spot|spot price|price of underlying
        - underlying last price|und price|underlying asset price|stock price by its cells
    units: {implied_vol: *any_vol, strike: *any_dollars}

  option-chain:
    kind: options
    source: listed
    needs: [expiry|contract|days, strike|contract, type|contract, implied_vol|bid+ask|price]
    roles:
      # Beside the date of the bid, a trade date is that of the last trade.
      date: [date|quote date|data date|bid date, *date]
      ticker: *ticker
      time:
        - quote time hours|quote readtime|quote time|quote datetime|time|timestamp|ms of day
        - date by its cells
      contract: contract  # Known by its cells, whatever its name.
      root: root|option root|root symbol
      expiry: [*expiry, *other_expiry]
      days: dte|days to expiration|days to expiry
      strike: strike|strike price|exercise price|strike prc
      type: *type
      implied_vol: *vol
      bid: *bid
      ask:
        - ask|ask price|ask px|offer|ask eod|closing ask|close ask|ask close|ask px 00|ask 1545
        - last quote ask
      price:
        - settle|settlement price|price|last price|last|last sale|last trade price|trade price
        - latest|option price|mid|mark|premium|close
      volume: volume|trade volume|total volume|volm|volu|vol
      open_interest: open_interest|open int|oi
      exercise: exercise|exercise style|style
      contract_size: contract_size|multiplier|shares per contract
      underlying_price: *stock
      underlying_bid: underlying_bid|underlying bid eod|underlying bid 1545
      underlying_ask: underlying_ask|underlying ask eod|underlying ask 1545
    units: {implied_vol: *any_vol, strike: *dollars}
    titles: *chain_titles

  # CDS

  markit-long:
    kind: cds
    source: markit
    needs: [tenor, spread|convspread|upfront|bid+ask]
    roles:
      <<: &curve
        <<: *keys
        tier: tier|seniority
        currency: currency|ccy
        docclause: docclause|documentation clause|restructuring clause|restructuring
        coupon: coupon|running coupon|cds coupon
        recovery: recovery|cds real recovery|real recovery|cds recovery|recovery rate
        assumed: assumed|cds assumed recovery|assumed recovery
        redcode: redcode
        primarycoupon: primarycoupon
      tenor: *tenor
      spread: [spread|par spread|cds par spread, *spread]
      convspread: convspread|convspreard|conventional spread
      upfront: upfront
      bid: *cds_bid
      ask: *cds_ask
    units: {spread: {decimal: [0.0001, 1], bp: [30, 1000000]}}

  markit-wide:
    kind: cds
    source: markit
    needs: [spread|convspread|upfront]
    roles: *curve
    by_tenor:
      spread: (cds)?(par)?spread{tenor}
      convspread: (cds)?convsprear?d{tenor}
      upfront: (cds)?upfront{tenor}
    units: *spreads

  cds-wide:
    kind: cds
    source: plain
    needs: [spread]
    roles: *curve
    by_tenor: {spread: "(cds|spread|cdsspread|s|x)?(bps?|mid)?{tenor}(cds|spread|cdsspread)?(bps?|mid)?"}
    units: *spreads

  # ICE Clear Credit's settlement prices. The instrument's name gives the firm's code and the terms.
  ice:
    kind: cds
    source: ice
    needs: [instrument, price]
    signs: instrument by its cells|clearing date
    roles:
      date: [clearing date, *date, settlement date|eod date|date beside instruments]
      instrument: instrument name|instrument by its cells
      price:
        - eod price|end of day price|settlement price|eod settlement price|clean price|price
        - price beside instruments
      issuer: name|issuer|reference entity|entity name|company|firm|issuer beside instruments

  # CRSP: the older format's name, and then the current one's

  crsp:
    kind: stocks
    rank: CRSP_DAILY
    needs: [close]
    signs: permno|prc|dly*|price or bid/ask average|daily price
    roles:
      <<: &crsp_payments
        permno: permno
        ticker: ticker|ticker symbol|htick
        ex_date: exdt|disexdt|ex_date|ex-distribution date
        amount: divamt|disdivamt|dividend cash amount|dividend amount
        declared: dclrdt|disdeclaredt|declaration date
        growth: facpr|disfacpr|factor to adjust price|facshr|disfacshr
        kind: distcd|distype|distribution code
        frequency: distcd|disfreqtype|distribution code|distribution frequency type
        serial: distcd|disseqnbr|distribution code|distribution sequence number
        payment: dispaymenttype|distribution payment method type
        ordinary: disordinaryflg|distribution ordinary dividend flag
      date: date|dlycaldt|names date|caldt|daily calendar date|yyyymmdd
      close: prc|dlyprc|price or bid/ask average|daily price|close|dlyclose
      return: ret|dlyret|returns|daily total return
      divisor: cfacpr|dlycumfacpr|cumulative factor to adjust price*
      regular_sum: dlyorddivamt|daily ordinary dividend amount
      special_sum: dlynonorddivamt|special|daily non-ordinary dividend amount
      split: dlyfacprc|daily factor to adjust price
    # The digits of a distribution code give the event, the payment and the frequency.
    codes: &crsp_codes
      kind:
        regular: 0|1[0-3]\d\d|cd|roc
        special: 2[0-3]\d\d|sd|cg
        split: 5\d{3}|frs
        other: \d{4}|[a-z]{2,4}
      frequency:
        "12": \d\d2\d|m
        "4": \d\d3\d|q
        "2": \d\d4\d|s
        "1": \d\d5\d|a
        once: \d\d[679]\d|[enxy]
        unknown: \w+
      payment: {cash: usd|fx|x, other: \w+}
    midpoints: true

  crsp-distributions:
    {kind: payments, rank: CRSP, needs: [ex_date, amount], roles: *crsp_payments, codes: *crsp_codes}

  # Rates by tenor. The columns of the first are the series in vocabulary.py.

  rate-series: {kind: rates, roles: {date: *date}, units: *percent}

  par-yields: &by_tenor
    kind: rates
    source: treasury
    called: treasury|(?<![a-z])(cmt|ust)(?![a-z])|par yield
    needs: [rate|tenor+yield]
    roles: {date: *date, tenor: tenor|term|maturity, yield: yield|rate|par yield|zero rate|swap rate}
    by_tenor: {rate: "({tenor}|o/?n|overnight)"}
    units: *percent

  zero-yields: {<<: *by_tenor, source: fed, called: continuous|zero.rate}

  sofr-swaps:
    <<: *by_tenor
    source: sofr-swap
    called: sofr
    by_tenor: {rate: "(sofr)?({tenor}|o/?n|overnight|sofr)"}

  # Any other role of these two is one of Bloomberg's fields, in capitals.

  bloomberg-table:
    kind: securities
    roles: {date: date, security: security, ticker: ticker, field: field, value: value}

  bloomberg-history: {kind: securities, roles: {date: date, security: security}}

  # OptionMetrics' tables that are recognised only to say that the study does not use them

  stdopd:
    needs: [secid, date, days, strike, implied_vol]
    roles:
      <<: &unused {<<: *dated, issuer: *issuer, exercise: *exercise}
      type: *side
      days: *days
      delta: *delta
      implied_vol: impl_volatility|implied volatility*
      strike: strike price*
      forward_price: forward_price
      premium: premium

  hvold:
    needs: [secid, date, days, volatility]
    roles: {<<: *unused, days: days*, volatility: volatility|realized vol*|historical vol*}

  opvold:
    needs: [secid, date, volume, open_interest]
    roles: {<<: *unused, type: *side, volume: volume, open_interest: open interest*}

  idxdvd:
    needs: [secid, date, rate]
    roles: {<<: *unused, rate: rate|dividend yield*, expiry: *expiration}

  distrprojd:
    needs: [secid, date, exdate, amount]
    roles: {<<: *unused, exdate: exdate, amount: amount}

  borrate:
    needs: [secid, date, borrowrate]
    roles: {<<: *unused, borrowrate: borrowrate, days: days, expiry: *expiration}
