from pathlib import Path

import pandas as pd
import pytest

from jtdvol.models.market.black import black_price
from jtdvol.studies.companions import zhou
from jtdvol.studies.companions.paper_folder import captions
from jtdvol.studies.companions.sample import Sample
from jtdvol.studies.companions.zhou_inputs import Thesis
from jtdvol.studies.companions.zhou_outputs import FILES


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zhou")
    return folder, zhou.build(folder, Sample([], ""))


def test_every_figure_has_a_caption(built):
    assert {path.stem for path in built[0].glob("*.png")} == set(captions(FILES))


def test_the_published_survival_is_out_of_reach_without_dropping_the_square(built):
    folder, claims = built
    assert [(claim.verdict, claim.tolerance) for claim in claims] == [("differs", 1e-4)] * 3
    table = pd.read_csv(folder / "survival.csv")
    assert list(table.thesis_strikes) == pytest.approx(list(table.recalibrated), abs=0.01)
    assert table.recalibrated.max() < 0.4 < 0.75 < table.square_dropped.min()


def test_the_tail_moves_the_spreads_and_not_the_fit(built):
    tails = pd.read_csv(built[0] / "cds.csv").query("model.str.startswith('tail')")
    assert tails.vol_rmse.max() - tails.vol_rmse.min() < 1e-4
    assert tails.bp_60m.diff().max() < 0
    assert tails.bp_60m.iloc[-1] == 0


def test_default_stays_below_the_bound_that_the_lowest_put_sets(built):
    thesis = Thesis.read()
    market, expiry = thesis.observed.market, thesis.expiries[-1]
    bound = black_price(market, 10, expiry, 0.8419, call=False) / (10 * market.discount(expiry))
    survival = pd.read_csv(built[0] / "cds.csv").survival_to_last_expiry
    assert 0.1 < 1 - survival[0] < bound


def test_arbitrage_in_the_quotes_is_listed_and_the_fit_has_none(built):
    table = pd.read_csv(built[0] / "local-variance.csv")
    assert table.status.value_counts().to_dict() == {"ok": 84, "not convex": 5, "negative": 2}
    assert table.fitted.min() > 0


def test_neither_reading_gives_the_thesiss_barrier_effects(built):
    randomised, lowered = pd.read_csv(built[0] / "barrier-effects.csv").itertuples()
    assert randomised.published == pytest.approx(0.7924 - 0.8132)
    assert lowered.published == pytest.approx(0.7932 - 0.7924)
    assert randomised.volatility_held > 0.005
    assert lowered.square_dropped == pytest.approx(-0.089, abs=1e-3)
    assert "moves ours by -0.089 and the thesis's by +0.0008" in built[1][0].note


def test_the_two_formulas_agree_on_gm_where_its_smile_is_smooth(built):
    table = pd.read_csv(built[0] / "local-variance.csv").query("0.5 < time < 1 and strike < 35")
    assert list(table.from_implied_vol**0.5) == pytest.approx(
        list(table.equation_2_1**0.5), rel=0.1
    )


def test_the_files_written_are_those_declared(built):
    declared = {Path(name).name for output in FILES for name in output.files}
    assert {path.name for path in built[0].iterdir()} == declared
