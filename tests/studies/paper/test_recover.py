import pandas as pd


def test_the_fourier_route_gives_the_same_surfaces(run_scripts, market_tables):
    mixture = pd.read_parquet(run_scripts(market_tables()) / "surfaces.parquet")
    fourier = pd.read_parquet(run_scripts(route="fourier") / "surfaces.parquet")
    assert not mixture.equals(fourier)
    pd.testing.assert_frame_equal(mixture, fourier, rtol=1e-7, atol=0)
