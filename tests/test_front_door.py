import datetime as dt
import inspect
import subprocess
import sys

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import jtdvol
from jtdvol.config import Config
from jtdvol.engine.layout import Results
from jtdvol.engine.manifest import write_manifest


def test_importing_the_package_loads_nothing_else():
    code = (
        "import sys, jtdvol; sys.exit(any(m.startswith(('numpy', 'jtdvol.')) for m in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("name", jtdvol.__all__)
def test_a_public_name_and_its_methods_are_documented(name):
    public = getattr(jtdvol, name)
    members = [m for m in dir(public) if not m.startswith("_")] if inspect.isclass(public) else []
    methods = [getattr(public, m) for m in members]
    for item in (public, *(m for m in methods if callable(m) or isinstance(m, property))):
        doc = inspect.getdoc(item) or ""
        # A dataclass without a docstring is given its signature for one.
        assert doc, item
        assert not doc.startswith(f"{name}("), item


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="Weibul"):
        jtdvol.Weibul  # noqa: B018


def test_one_call_gives_the_runs_own_model_from_its_results_or_its_raw_folder(
    run_scripts, market_tables
):
    tables = market_tables([300, 320], ["GM"])
    settings = {"p": -1, "cds": {"recovery": 0.3}}
    results = run_scripts(tables, **settings)
    write_manifest(Results(results, 1), Config(shards=1, **settings))
    date = tables["spot"].date.iloc[1]
    stored = pd.read_parquet(results / "surfaces.parquet").query("date == @date.date()")
    for model in (
        jtdvol.fit_day(results, "gm", f"{date:%Y-%m-%d}"),
        jtdvol.fit_day(results.with_name("raw"), "GM", date, config=settings),
    ):
        scale = model.market.spot / 100
        assert model.market.spot == tables["spot"].close.iloc[1]
        surface = model.surface(scale * stored.strike, stored.maturity)
        assert_allclose(surface.local_vol, stored.local_vol, rtol=1e-9)
        assert_allclose(model.hazard_scale(stored.maturity) / scale, stored.hazard_scale, rtol=1e-9)


def test_a_day_that_is_absent_or_has_no_fit_says_why(tmp_path, write_tables, market_tables):
    tables = market_tables([300], ["GM"])
    date = tables.pop("spot").date.iloc[0]
    write_tables(tmp_path, tables)
    with pytest.raises(jtdvol.ModelError, match="skipped, no stock price"):
        jtdvol.fit_day(tmp_path, "GM", date)
    with pytest.raises(jtdvol.InputError, match="outside"):
        jtdvol.fit_day(tmp_path, "GM", dt.date(1999, 1, 4))
    with pytest.raises(jtdvol.InputError, match="not a date"):
        jtdvol.fit_day(tmp_path, "GM", "8/11/05")
