import numpy as np
from numpy.testing import assert_allclose

from jtdvol.config import Config
from jtdvol.csvfile import read_csv
from jtdvol.models.interface import VolQuotes
from jtdvol.steps.compare_models import contenders
from jtdvol.steps.score import held_out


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
