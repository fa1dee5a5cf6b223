from jtdvol.exhibits.bias import bias_table


def test_the_recovery_is_exact_from_exact_marginals_and_biased_through_the_interpolators():
    table = bias_table().data.set_index("case")[["hazard_scale_max", "local_vol_max"]]
    assert (table.loc["exact curve, exact law"] < 1e-6).all(axis=None)
    assert (table.loc["Weibull, VGSSD"] > 1e-2).all(axis=None)
