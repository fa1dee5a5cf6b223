import datetime as dt

import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose
from scipy.integrate import quad

from jtdvol.models.arrays import ModelError
from jtdvol.models.market.cds import CdsLegs, maturity_date
from jtdvol.models.market.cds_quotes import CdsQuotes
from jtdvol.models.market.curves import Curve
from jtdvol.models.market.survival import Weibull, flat_hazard

TENORS = [6, 12, 24, 36, 60, 84, 120]
RATES = Curve([0.25, 2, 10], [0.02, 0.04, 0.05])


def quantlib_date(date):
    return ql.Date(date.day, date.month, date.year)


def quantlib_spreads(date, curve, recovery):
    """Curves with a node a day, so that the two sides differ only in how they price."""
    today, count = quantlib_date(date), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    days = np.arange(3900)
    dates = [today + int(n) for n in days]
    engine = ql.IntegralCdsEngine(
        ql.Period(1, ql.Days),
        ql.DefaultProbabilityTermStructureHandle(
            ql.SurvivalProbabilityCurve(dates, list(curve.survival(days / 365)), count)
        ),
        recovery,
        ql.YieldTermStructureHandle(
            ql.DiscountCurve(dates, list(RATES.discount(days / 365)), count)
        ),
    )
    spreads = []
    for months in TENORS:
        end = quantlib_date(maturity_date(date, months))
        quarterly = ql.Period(ql.Quarterly), ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted
        schedule = ql.Schedule(today, end, *quarterly, ql.DateGeneration.Backward, False)
        swap = ql.CreditDefaultSwap(
            *(ql.Protection.Buyer, 1.0, 0.01, schedule, ql.Unadjusted, ql.Actual360()),
            *(True, True, today, ql.FaceValueClaim(), ql.Actual360(), False),
        )
        swap.setPricingEngine(engine)
        spreads.append(swap.fairSpread())
    return spreads


@pytest.mark.parametrize("date", [dt.date(2005, 11, 8), dt.date(2006, 3, 20), dt.date(2017, 7, 5)])
@pytest.mark.parametrize(
    "curve", [Weibull(8.28, 1.26), Weibull(3.2, 0.78), Weibull(2000, 1), Weibull(4, 2.5)], ids=str
)
def test_par_spreads_agree_with_quantlib_to_a_tenth_of_a_percent(date, curve):
    ours = CdsLegs.standard(date, TENORS, RATES).par_spreads(curve.survival, 0.4)
    assert_allclose(ours, quantlib_spreads(date, curve, 0.4), rtol=1e-3)


def test_maturities_agree_with_quantlib_across_the_change_of_rolls():
    for date in (dt.date(2015, 1, 1) + dt.timedelta(n) for n in range(800)):
        rule = ql.DateGeneration.CDS2015 if date >= dt.date(2015, 12, 20) else ql.DateGeneration.CDS
        for months in (6, 60):
            theirs = ql.cdsMaturity(quantlib_date(date), ql.Period(months, ql.Months), rule)
            assert quantlib_date(maturity_date(date, months)) == theirs


@pytest.mark.parametrize("hazard", [5e-4, 0.1, 4.2])
def test_a_continuous_premium_obeys_the_credit_triangle(hazard):
    legs = CdsLegs.continuous([0.5, 1.3, 10], RATES)
    assert_allclose(legs.par_spreads(flat_hazard(hazard).survival, 0.4), 0.6 * hazard, rtol=1e-5)


def test_a_distressed_curve_with_an_infinite_first_hazard_matches_adaptive_quadrature():
    curve, rates = Weibull(0.2, 0.5), Curve.flat(0.05)
    protection = quad(lambda t: curve.hazard(t) * curve.survival(t) * rates.discount(t), 0, 5)[0]
    annuity = quad(lambda t: curve.survival(t) * rates.discount(t), 0, 5)[0]
    ours = CdsLegs.continuous(5, rates).par_spreads(curve.survival, 0.1)
    assert_allclose(ours, 0.9 * protection / annuity, rtol=1e-5)


def test_upfronts_and_conventional_spreads_describe_the_same_contracts():
    legs, curve = CdsLegs.standard(dt.date(2010, 5, 4), TENORS, RATES), Weibull(6, 1.5)
    protection, annuity = legs.values(curve.survival)
    by_upfront = CdsQuotes.fixed_coupon(legs, 0.4, 0.01, upfronts=0.6 * protection - 0.01 * annuity)
    by_spread = CdsQuotes.fixed_coupon(legs, 0.4, 0.01, spreads=by_upfront.spreads)
    assert by_upfront.rmse_bp(curve.survival) < 1e-8
    assert by_spread.rmse_bp(curve.survival) < 1e-8
    # On a steep curve a conventional spread is no par spread.
    assert CdsQuotes(legs, by_upfront.spreads, 0.4).rmse_bp(curve.survival) > 20


def test_an_upfront_above_the_loss_is_refused():
    with pytest.raises(ModelError, match="out of reach"):
        CdsQuotes.fixed_coupon(CdsLegs.continuous(5, RATES), 0.4, 0.05, upfronts=0.7)
