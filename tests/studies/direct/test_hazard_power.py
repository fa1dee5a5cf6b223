import numpy as np
import pandas as pd
import pytest
import yaml

from jtdvol.config import Config
from jtdvol.data.synthetic.away import as_quoted, credit_path
from jtdvol.io.csvfile import write_csv
from jtdvol.studies.common.history import ANY_SPLIT, History, price_path
from jtdvol.studies.direct.collect_variants import ELASTICITIES
from jtdvol.studies.direct.hazard_power import estimate_hazard_power, read_refits
from jtdvol.studies.direct.hazard_power_exhibits import config_line
from jtdvol.studies.direct.outputs import VARIANTS

# The made-up model's elasticity at each tenor is p times this.
DAMPING = np.array([1, 0.97, 0.9, 0.8, 0.7, 0.65, 0.6, 0.5])


def history(seed, p=-2.0, days=756, vol=0.02, every=1, split=1.0, damping=DAMPING, lag=0.6):
    random = np.random.default_rng(seed)
    price = np.cumsum(vol * random.standard_normal(days))
    true = np.exp(p * np.outer(price, damping)) * credit_path(days, 0.01, random)[:, None]
    dates = np.busday_offset("2005-01-03", np.arange(days)).astype(int)[::every]
    close = (np.exp(price) / np.where(np.arange(days) > days / 2, split, 1))[::every]
    path = price_path(dates, close, dates[1:], np.diff(np.log(close)), ANY_SPLIT)
    spreads, none = np.log(as_quoted(true, lag, 0.01, random))[::every], np.zeros(len(dates), bool)
    return History(dates, close, path, spreads, none.astype(int), none, none)


@pytest.fixture
def estimates(tmp_path):
    def run(histories, fitted=True, scales=(1, 3)):
        names = [f"N{n:03}" for n in range(len(histories))]
        tried = [("as fitted", -1.5), *(("p", p) for p in (0, -1, -2, -3, -4))]
        rows = [
            {"ticker": name, "date": date, "choice": choice, "value": p, "status": "ok"}
            | dict(zip(ELASTICITIES, (wild * p * DAMPING).tolist(), strict=True))
            | {"sound": wild < 2}
            for name in names * fitted
            for date, wild in zip(("2005-01-03", "2005-02-01"), scales, strict=True)
            for choice, p in tried
        ]
        write_csv(tmp_path / "variants.csv", VARIANTS.names, rows)
        firms, refits = zip(names, histories, strict=True), read_refits(tmp_path / "variants.csv")
        found = estimate_hazard_power(firms, refits, 0.95).whole_sample
        return found.set_index("tenor", drop=False)

    return run


@pytest.mark.parametrize("every", [1, 5])
def test_lagging_daily_or_weekly_quotes_give_p_and_honest_tests(estimates, every):
    found = estimates([history(seed, every=every) for seed in range(50)])
    names, pooled = found.loc["all"].iloc[:-1], found.loc["all"].iloc[-1]
    assert (names.p + 2).abs().lt(0.25).mean() > 0.9
    assert (names.low.lt(-2) & names.high.gt(-2)).mean() >= 0.88
    assert names.p_value_paper.lt(0.05).mean() > 0.9 > 0.15 > names.p_value_tenors.lt(0.05).mean()
    assert pooled.ticker == "all names"
    assert -2.15 < pooled.low < -2 < pooled.high < -1.85
    assert found.loc["10Y"].p.mean() == pytest.approx(-2, abs=0.1)


def test_the_window_grows_for_quotes_that_lag_by_weeks(estimates):
    slow, quick = (
        estimates([history(seed, lag=lag) for seed in range(10)]).loc["all"] for lag in (0.88, 0.6)
    )
    assert (slow.lags.median(), quick.lags.median()) == (40, 10)
    assert slow.p.iloc[-1] == pytest.approx(-2, abs=0.15)


def test_fitted_days_that_disagree_widen_the_interval(estimates):
    alike, apart = (estimates([history(0)], scales=own).loc["all"] for own in ((1, 1), (0.8, 1.2)))
    assert apart.p == pytest.approx(alike.p, abs=0.05)
    assert apart.high - apart.low > 3 * (alike.high - alike.low)


def test_tenors_that_need_different_values_of_p_are_told_apart(estimates):
    found = estimates([history(0, damping=np.ones(8))])
    assert found.p_value_tenors["all"] < 0.01


@pytest.mark.parametrize("split", [1.25, 2])
def test_a_split_in_the_closes_is_left_out(estimates, split):
    found, plain = (estimates([history(0, split=ratio)]).loc["1Y"] for ratio in (split, 1))
    assert (found.changes_dropped, plain.changes_dropped) == (11, 0)
    assert found.p == pytest.approx(plain.p, abs=0.04)


@pytest.mark.parametrize(
    ("changes", "fitted", "reason"),
    [
        ({"days": 1}, True, "fewer than 60"),
        ({"days": 60}, True, "fewer than 60"),
        ({"vol": 1e-3}, True, "hardly moves"),
        ({}, False, "no day has a direct fit"),
    ],
)
def test_without_the_means_there_is_a_reason_and_no_estimate(estimates, changes, fitted, reason):
    found = estimates([history(0, **changes)], fitted)
    assert reason in found.reason["all"]
    assert found.p.isna().all()
    assert config_line(found) == ""


def test_a_spread_that_never_changes_is_no_evidence_that_p_is_zero(estimates):
    flat = history(0)
    found = estimates([flat._replace(log_spreads=0 * flat.log_spreads)])
    assert found.reason["all"] == "the spread hardly ever changes"


def test_the_printed_line_is_a_config():
    tickers, p = ["ON", "0700", "A: B", "all names"], [-0.754, 0.1, np.nan, -1.2]
    line = config_line(pd.DataFrame({"ticker": tickers, "tenor": "all", "p": p}))
    config = Config.model_validate(yaml.safe_load(line))
    assert [config.power(ticker) for ticker in tickers[:3]] == [-0.75, 0, -1.2]
