import datetime as dt

import pytest

from jtdvol.download import links
from jtdvol.download.company_names import parse_name
from jtdvol.download.request import Firm


def date(text):
    return dt.date.fromisoformat(text)


def period(first, last):
    return dt.date(first, 1, 1), dt.date(last, 12, 31)


SECURITIES = links.histories(
    (secid, date(since), *rest)
    for secid, since, *rest in [
        (1.0, "1996-01-02", "F", "34537086", "FORD MTR CO DEL"),
        (2.0, "1996-01-02", "GM", "37044210", "GENERAL MOTORS CORP"),
        (2.0, "2009-07-15", "MTLQQ", "62010A10", "MOTORS LIQUIDATION CO"),
        (2.0, "2011-04-01", None, "62010A10", "MOTORS LIQUIDATION CO"),
        (3.0, "2010-11-18", "GM", "37045V10", "GENERAL MOTORS CO"),
        (4.0, "1996-01-02", "AAL", "02376R10", "AMERICAN AIRLINES GROUP INC"),
        (5.0, "1996-01-02", "BUY", "11111110", "BUYER CORP"),
        (5.0, "2008-01-02", "BGT", "22222210", "BOUGHT CORP"),
    ]
)
FORD = "3H98A7", "F", "Ford Mtr Co", "345370"
CREDIT = "FMCRED", "F-MotCrLLC", "Ford Mtr Cr Co LLC", "345397"
OLD_GM = "OLDGM1", "GENMOT", "Gen Mtrs Corp", "62010A"
NEW_GM = "NEWGM1", "GM", "Gen Mtrs Co", "37045V"
SECIDS = {"F": 1, "GM": 2, "AAL": 4, "BUY": 5}


def redcode(ticker, quoted, red, choice=None):
    years = period(2004, 2007)
    rows = [(*entity[:3], *years) for entity in quoted]
    entities = links.entities(rows, [(entity[0], entity[3]) for entity in quoted] * red)
    history = SECURITIES[SECIDS[ticker]]
    return links.link_redcode(Firm(ticker, redcode=choice), years, history, entities)[0].id


@pytest.mark.parametrize(("years", "secid"), [((2004, 2007), "2"), ((2011, 2015), "3")])
def test_the_period_decides_between_old_and_new_gm(years, secid):
    assert links.link_secid(Firm("GM"), period(*years), SECURITIES).id == secid


@pytest.mark.parametrize(
    ("firm", "years", "said"),
    [
        (Firm("GM"), (2008, 2012), r"(?s)2 securities.*GM=2 .*2009-07-14.*GM=3 .*2010-11-18"),
        (Firm("MTLQQ"), (2004, 2007), r"(?s)at other times.*MTLQQ=2 .*to 2011-03-31"),
        (Firm("NOPE"), (2004, 2007), "never had this ticker"),
        (Firm("GM", secid=99), (2004, 2007), "has no secid 99"),
    ],
)
def test_a_doubtful_secid_is_not_guessed(firm, years, said):
    with pytest.raises(links.Doubt, match=said):
        links.link_secid(firm, period(*years), SECURITIES)


@pytest.mark.parametrize("red", [True, False])
@pytest.mark.parametrize(
    ("ticker", "quoted"),
    [
        ("F", [FORD, CREDIT, OLD_GM]),
        ("GM", [OLD_GM, FORD, ("MILLS1", "GIS", "Gen Mls Inc", "370334")]),
        ("AAL", [("AMAIR1", "AMERAIAI", "Amern Airlines Gp Inc", "02376R"), FORD]),
        ("AAL", [("AMAIR1", "AAL", "Amern Airls Gp Inc", "02376R"), FORD]),
    ],
)
def test_a_sure_entity_is_linked_with_or_without_red(ticker, quoted, red):
    assert redcode(ticker, quoted, red) == quoted[0][0]


@pytest.mark.parametrize(
    ("ticker", "quoted", "red"),
    [
        pytest.param("F", [CREDIT], True, id="only a subsidiary"),
        pytest.param("F", [CREDIT], False, id="only a subsidiary, no RED"),
        pytest.param("GM", [NEW_GM], False, id="the ticker of another legal form"),
        pytest.param("GM", [OLD_GM, NEW_GM], False, id="the name here, the ticker there"),
        pytest.param("F", [("FIAT01", "F", "Fiat SpA", "")], False, id="the ticker alone"),
        pytest.param("GM", [("METERS", "X", "Genl Mtrs Corp", "")], False, id="a like name alone"),
        pytest.param("F", [FORD, ("FORD02", "F2", "Ford Mtr Co", "99999X")], True, id="two codes"),
        pytest.param("F", [("FORD02", "F2", "Ford Mtr Co", "99999X")], True, id="another CUSIP"),
        pytest.param("BUY", [("BOUGHT", "B", "Bought Corp", "222222")], True, id="a later merger"),
        pytest.param("GM", [("OLDGM1", "ML", "Mtrs Liquidation Co", "")], False, id="a later name"),
    ],
)
def test_a_doubtful_entity_is_listed_and_may_be_chosen(ticker, quoted, red):
    with pytest.raises(links.Doubt) as doubt:
        redcode(ticker, quoted, red)
    for code, _, name, _ in quoted:
        assert f"--redcode {ticker}={code}  {name}" in str(doubt.value)
        assert redcode(ticker, quoted, red, choice=code) == code


def test_a_cusip_outweighs_another_firms_markit_ticker():
    quoted = [("3H98A7", "FORD", "FMC", "345370"), ("FIAT01", "F", "Fiat SpA", "T4210N")]
    assert redcode("F", quoted, red=True) == "3H98A7"


def test_an_entity_without_quotes_cannot_be_chosen():
    with pytest.raises(links.Doubt, match="no quote for the RED code ABCDEF"):
        redcode("F", [FORD], red=True, choice="ABCDEF")


def test_rows_without_a_red_code_go_to_an_entity_only_if_the_ticker_is_its_alone():
    names = [("A", "ONE"), (None, "ONE"), ("A", "TWO"), ("B", "TWO"), (None, "TWO"), ("B", "SIX")]
    found = links.entities([(*name, "", *period(2005, 2005)) for name in names], [])
    assert [entity.bare_tickers for entity in found] == [{"ONE"}, set()]


def test_punctuation_and_trailing_words_do_not_change_a_name():
    assert parse_name("MACY'S, INC. NEW") == parse_name("The Macys Incorporated")
    assert not parse_name("Gen Mtrs Co").is_like(parse_name("GENERAL MOTORS CORP"))
