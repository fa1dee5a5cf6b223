import pytest

from jtdvol.csvfile import read_csv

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
    assert entries == {"fit_weibull": 1, "fit_vgssd": 2, "recover": 3, "regress": 3, "reprice": 1}
