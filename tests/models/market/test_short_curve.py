import datetime as dt

import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose

from jtdvol import CdsLegs, CdsQuotes, Curve, ModelError, PiecewiseHazard
from jtdvol.models.market.short_curve import RANGE_DEVIATIONS, ShortCurve
from jtdvol.studies.common.shape_table import built_in_table

DATE, RATE = dt.date(2014, 8, 29), 0.02


def legs(*months):
    return CdsLegs.standard(DATE, months, Curve.flat(RATE))


def short(spreads, earlier=None):
    return ShortCurve(CdsQuotes(legs(*spreads), [*spreads.values()], 0.4), legs(12, 60), earlier)


def quantlib_spread(curve, maturity):
    today = ql.Date(DATE.day, DATE.month, DATE.year)
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = today
        days = np.arange(0, 2200, 4)
        survival = ql.SurvivalProbabilityCurve(
            [today + int(n) for n in days],
            curve.survival(days / 365).tolist(),
            ql.Actual365Fixed(),
        )
        schedule = ql.MakeSchedule(today, maturity, ql.Period("3M"), backwards=True)
        swap = ql.CreditDefaultSwap(
            ql.Protection.Buyer, 1, 0.01, schedule, ql.Unadjusted, ql.Actual360()
        )
        rates = ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, ql.Actual365Fixed()))
        handle = ql.DefaultProbabilityTermStructureHandle(survival)
        swap.setPricingEngine(ql.IntegralCdsEngine(ql.Period("1D"), handle, 0.4, rates))
        return swap.fairSpread()


@pytest.mark.parametrize(("spread", "shape"), [(0.004, 0.15), (0.06, 0.3), (0.2, 1.3)])
def test_quantlib_finds_the_quote_and_the_shape_in_the_completed_curve(spread, shape):
    curve = short({60: spread}).hazard(shape)
    found = [quantlib_spread(curve, ql.Date(20, 9, year)) for year in (2015, 2019)]
    assert_allclose(found, [shape * spread, spread], rtol=6e-3)


@pytest.mark.parametrize(
    "spreads",
    [{12: 0.01}, {54: 0.02}, {120: 0.03}, {12: 0.03, 60: 0.02}, {6: 0.002, 120: 0.03}, {60: 1.5}],
)
def test_any_few_quotes_are_repriced_even_where_they_overrule_the_shape(spreads):
    few = short(spreads)
    assert_allclose(few.quotes.errors(few.hazard(0.25).survival) / few.quotes.spreads, 0, atol=1e-6)


def test_in_deep_distress_two_long_quotes_overrule_a_shape_that_cannot_give_them():
    inverted = PiecewiseHazard([1, 10], [1.2, 0.3])
    spreads = legs(60, 120).par_spreads(inverted.survival, 0.4)
    few = short(dict(zip((60, 120), spreads, strict=True)))
    curve = few.hazard(0.5)
    assert_allclose(few.quotes.errors(curve.survival) / spreads, 0, atol=1e-4)
    assert few.shape_of(curve) > 1


def test_an_earlier_curve_lends_its_hump():
    humped = PiecewiseHazard([1, 2, 10], [0.01, 0.05, 0.02])
    few = short({60: legs(60).par_spreads(humped.survival, 0.4)[0]}, humped)
    times = [0.5, 1.5, 4]
    assert_allclose(few.hazard(few.shape_of(humped)).hazard(times), humped.hazard(times), rtol=1e-4)


def test_two_quotes_that_no_hazard_gives_are_refused():
    with pytest.raises(ModelError, match="no positive hazard"):
        short({12: 0.2, 60: 0.001}).hazard(0.3)


def test_the_table_follows_the_period_and_the_level_and_is_never_flat_in_calm_years():
    table = built_in_table()
    assert table.typical(2009, 0.01).median > 3 * table.typical(2016, 0.01).median
    assert table.typical(2016, 0.2).median > 3 * table.typical(2016, 0.01).median
    assert all(table.typical(year, 0.01).median < 0.4 for year in range(2012, 2040))
    listed = table.typical(2024, 0.01)
    assert listed.median == pytest.approx(table.shapes[2024][1])
    assert listed.at(RANGE_DEVIATIONS) == pytest.approx(listed.median * table.ranges[1])


def test_the_range_widens_with_what_is_not_known():
    table = built_in_table()
    by_year = [table.typical(year, 0.01).log_deviation for year in (2024, 2026, 2035, 1995)]
    by_age = [
        table.carried_forward(0.3, *case).log_deviation for case in ((7, 0), (90, 0), (90, 1))
    ]
    assert (np.diff(by_year) > 0).all()
    assert (np.diff(by_age) > 0).all()
