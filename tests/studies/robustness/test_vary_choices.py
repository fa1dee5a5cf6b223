import pytest

from jtdvol.io.csvfile import read_csv

NO_VARIANTS = {
    "p": [],
    "recovery": [],
    "liquidity_share": [],
    "r2_threshold": [],
    "weights": [],
    "curve": [],
    "negative_puts": [],
    "prefer": [],
    "forwards": [],
    "exercise_premium": [],
}
ROBUSTNESS = ["vary_choices", "summarise_robustness"]


@pytest.mark.parametrize(
    ("variant", "settings"),
    [
        ({"p": [-0.5]}, {"p": -0.5}),
        ({"recovery": [0.6]}, {"cds": {"recovery": 0.6}}),
        ({"liquidity_share": [0.3]}, {"cds": {"liquidity_share": 0.3}}),
        ({"weights": ["price"]}, {"vgssd": {"weights": "price"}}),
        ({"prefer": ["price"]}, {"quotes": {"prefer": "price"}}),
        ({"forwards": ["parity"]}, {"quotes": {"forwards": "parity"}}),
        ({"exercise_premium": ["model"]}, {"quotes": {"exercise_premium": "model"}}),
        ({"curve": ["smooth"]}, {"cds": {"curve": "smooth"}}),
        ({"curve": ["piecewise"]}, {"cds": {"curve": "piecewise"}}),
    ],
)
def test_a_variant_equals_a_whole_run_with_that_choice(
    run_scripts, market_tables, variant, settings
):
    tables = market_tables(tickers=["GM"])
    tables["options"]["exercise"] = "american"
    varied = run_scripts(tables, ROBUSTNESS, robustness=NO_VARIANTS | variant, r2_threshold=0)
    means = read_csv(varied / "robustness" / "elasticities.csv").query(
        "specification == 'log_share'"
    )
    whole = run_scripts(tables, name="whole", **settings)
    slopes = read_csv(whole / "regressions.csv").query("specification == 'log_share'").log_strike
    assert means.log_strike.iloc[1] == pytest.approx(slopes.mean(), rel=1e-8)
    assert means.log_strike.iloc[1] != pytest.approx(means.log_strike.iloc[0], rel=1e-6)
    shares = read_csv(varied / "robustness" / "variance_share.csv").variance_share
    assert shares[1] == pytest.approx(read_csv(whole / "days.csv").variance_share.mean(), rel=1e-8)


def test_variants_reuse_the_steps_that_they_do_not_touch(run_scripts, market_tables):
    variants = NO_VARIANTS | {"p": [-1, -1.5], "r2_threshold": [0.5], "weights": ["price"]}
    results = run_scripts(market_tables([300], ["GM"]), ["vary_choices"], robustness=variants)
    added = (results / "cache" / "0-of-1.robustness.pack").read_text()
    entries = {kind: added.count(kind) for kind in ("CreditFit", "FreeFit", "GridSurface")}
    assert entries == {"CreditFit": 0, "FreeFit": 1, "GridSurface": 2}
