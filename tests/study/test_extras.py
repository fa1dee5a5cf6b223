import numpy as np
import pytest
from numpy.testing import assert_allclose

from jtdvol.config import Config
from jtdvol.csvfile import read_csv
from jtdvol.exhibits.bias import bias_table
from jtdvol.models.interface import VolQuotes
from jtdvol.study.compare import contenders
from jtdvol.study.score import held_out

NO_VARIANTS = {
    "p": [],
    "recovery": [],
    "r2_threshold": [],
    "weights": [],
    "curve": [],
    "negative_puts": [],
}
ROBUSTNESS = ["vary_choices", "summarise_robustness"]


@pytest.mark.parametrize(
    ("variant", "settings"),
    [
        ({"p": [-0.5]}, {"p": -0.5}),
        ({"recovery": [0.6]}, {"cds": {"recovery": 0.6}}),
        ({"weights": ["price"]}, {"vgssd": {"weights": "price"}}),
        ({"curve": ["piecewise"]}, {"cds": {"curve": "piecewise"}}),
    ],
)
def test_a_variant_equals_a_whole_run_with_that_choice(
    run_scripts, market_tables, variant, settings
):
    tables = market_tables(tickers=["GM"])
    varied = run_scripts(tables, ROBUSTNESS, robustness=NO_VARIANTS | variant, r2_threshold=0)
    means = read_csv(varied / "robustness" / "elasticities.csv").query(
        "specification == 'log_share'"
    )
    whole = run_scripts(tables, name="whole", **settings)
    slopes = read_csv(whole / "regressions.csv").query("specification == 'log_share'").log_strike
    assert means.log_strike.iloc[1] == pytest.approx(slopes.mean(), rel=1e-8)
    assert means.log_strike.iloc[1] != pytest.approx(means.log_strike.iloc[0], rel=1e-6)


def test_variants_reuse_the_steps_that_they_do_not_touch(run_scripts, market_tables):
    variants = NO_VARIANTS | {"p": [-1, -1.5], "r2_threshold": [0.5], "weights": ["price"]}
    results = run_scripts(market_tables([300], ["GM"]), ["vary_choices"], robustness=variants)
    entries = {step.name: len(list(step.glob("*/*"))) for step in (results / "cache").iterdir()}
    assert entries == {"credit": 1, "smile": 2, "surface": 3, "regression": 3, "repricing": 1}


def test_negative_puts_can_stay_in_the_fit(run_scripts, market_tables):
    tables = market_tables([300], ["GM"])
    tables["cds"]["spread_bp"] *= 1.2
    dropped = read_csv(run_scripts(tables) / "days.csv").iloc[0]
    kept = read_csv(run_scripts(quotes={"negative_puts": "keep"}) / "days.csv").iloc[0]
    assert dropped.dropped_negative_put > 0
    assert (kept.status, kept.dropped_negative_put) == ("ok", 0)
    assert kept.quotes_used == dropped.quotes_used + dropped.dropped_negative_put


def test_compare_fits_every_model_to_one_day_a_month(run_scripts, market_tables, computed_days):
    scripts = ["compare_models", "summarise_comparison"]
    settings = {"quotes": {"negative_puts": "keep"}}
    results = run_scripts(market_tables([300, 301], ["GM"]), scripts, **settings)
    fits, day = read_csv(results / "compare" / "fits.csv"), read_csv(results / "days.csv").iloc[0]
    assert list(fits.model) == [contender.name for contender in contenders(Config())]
    assert (fits.status == "ok").all()
    assert (fits.quotes == day.quotes_used).all()
    assert fits.held_out_vol_rmse.notna().all()
    assert_allclose(
        fits.loc[0, ["vol_rmse", "cds_rmse_bp"]].astype(float),
        [day.vol_rmse, day.cds_rmse_bp],
        rtol=1e-6,
    )
    assert computed_days(run_scripts(then=scripts, **settings))["compare_models"] == 0
    # Only our own model drops a negative default-free put. The others' quotes are unchanged.
    assert computed_days(run_scripts(then=scripts))["compare_models"] == 1


def test_held_out_strikes_lie_inside_each_expiry():
    quotes = VolQuotes(np.arange(1.0, 11), [1] * 8 + [2] * 2, np.ones(10))
    assert list(quotes.strike[held_out(quotes, 3)]) == [2, 5]


def test_the_recovery_is_exact_from_exact_marginals_and_biased_through_the_interpolators():
    table = bias_table().data.set_index("case")[["hazard_scale_max", "local_vol_max"]]
    assert (table.loc["exact curve, exact law"] < 1e-6).all(axis=None)
    assert (table.loc["Weibull, VGSSD"] > 1e-2).all(axis=None)
