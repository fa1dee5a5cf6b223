from numpy.testing import assert_allclose

from jtdvol import CarrMadanDirect
from jtdvol.studies.paper.checks.bias_exhibits import bias_tables


def test_the_recovery_is_exact_from_exact_marginals_and_biased_through_the_interpolators():
    table = bias_tables({})["bias"].data.set_index("case")[["hazard_scale_max", "local_vol_max"]]
    assert (table.loc["exact curve, exact law"] < 1e-6).all(axis=None)
    assert (table.loc["Weibull, VGSSD"] > 1e-2).all(axis=None)


def test_table_5s_slope_follows_the_weibull_shape_and_not_the_truth():
    tables = bias_tables({"direct fit": CarrMadanDirect.calibrate})
    slopes = tables["bias_slopes"].data.set_index("case")
    assert (slopes.loc["truth"].log_hazard_log_maturity.abs() < 1e-6).all()
    weibull = slopes.loc["Weibull, exact law"]
    assert_allclose(weibull.log_hazard_log_maturity, weibull.a_less_one, atol=0.05)
    assert weibull.log_hazard_log_maturity.abs().max() > 0.2
    assert (slopes.loc["direct fit"].log_hazard_log_maturity.abs() < 0.04).all()
