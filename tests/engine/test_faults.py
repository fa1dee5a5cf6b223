"""A fault of the program must not pass for bad days."""

import numpy as np
import pytest

from jtdvol import InputError
from jtdvol.engine.outcome import require_few_faults
from jtdvol.io.csvfile import read_csv
from jtdvol.studies.paper import fit_vgssd


def plant(monkeypatch, days):
    """A shape error in the first so many fits."""
    calls = iter(range(1000))

    def faulty(*arguments, real=fit_vgssd.fitted_vols):
        return real(*arguments) + (np.zeros(1000) if next(calls) < days else 0)

    monkeypatch.setattr(fit_vgssd, "fitted_vols", faulty)


@pytest.mark.parametrize("shards", [1, 6])
def test_a_shape_error_on_every_day_fails_the_run_each_time(
    shards, run_scripts, market_tables, monkeypatch, capsys, tmp_path
):
    plant(monkeypatch, 1000)
    for tables in (market_tables(), None):
        with pytest.raises(SystemExit):
            run_scripts(tables, shards=shards)
        assert "fit_vgssd met an unexpected error on 6 of 6 days" in capsys.readouterr().err
        logs = "".join(path.read_text() for path in tmp_path.glob("run/results/logs/fit_vgssd*"))
        assert logs.count("Traceback") == logs.count("in faulty") == 6
    assert not list(tmp_path.rglob("days.csv"))


def test_a_stray_fault_is_logged_with_its_day_and_is_not_cached(
    run_scripts, market_tables, monkeypatch, capsys
):
    plant(monkeypatch, 1)
    results = run_scripts(market_tables())
    days = read_csv(results / "days.csv")
    assert list(days.status) == ["failed"] + ["ok"] * 5
    log = (results / "logs" / "fit_vgssd-0.log").read_text()
    assert f"An unexpected error on F {days.date[0]}:\nTraceback" in log
    assert "met an unexpected error" in capsys.readouterr().err
    assert (read_csv(run_scripts() / "days.csv").status == "ok").all()


@pytest.mark.parametrize(("stray", "days"), [(0, 1), (1, 3), (2, 100), (15, 1500)])
def test_the_line_between_a_stray_few_and_too_many(stray, days, tmp_path):
    require_few_faults("step", stray, days, tmp_path)
    with pytest.raises(InputError, match="fault in the program"):
        require_few_faults("step", stray + 1, days, tmp_path)
