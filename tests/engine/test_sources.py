import datetime as dt
import json
import socket
from types import SimpleNamespace

import pytest

from jtdvol.engine import sources
from jtdvol.engine.cache import Cache
from jtdvol.engine.job import job


@pytest.fixture
def watched(tmp_path, monkeypatch):
    (module := tmp_path / "model.py").write_text("p = -1.5")
    monkeypatch.setattr(sources, "_files", lambda: {"model.py": module})
    (tmp_path / "then.json").write_text(sources.snapshot())
    return module, tmp_path / "then.json"


def test_an_undone_edit_is_seen_here_and_a_copy_is_accepted_elsewhere(watched):
    module, snapshot = watched
    sources.Watch(snapshot).check()
    module.with_name("copy").write_text("p = -1.5")
    module.with_name("copy").replace(module)
    then = json.loads(snapshot.read_text())
    then["files"]["model.py"][0][1] -= 1  # A coarse clock may not have ticked.
    snapshot.write_text(json.dumps(then))
    with pytest.raises(sources.SourceChanged):
        sources.Watch(snapshot).check()
    snapshot.write_text(json.dumps(then | {"host": f"not-{socket.gethostname()}"}))
    sources.Watch(snapshot).check()
    module.write_text("p = -0.5")
    with pytest.raises(sources.SourceChanged):
        sources.Watch(snapshot).check()


def test_a_job_fails_if_the_source_changed_while_it_ran(watched, tmp_path):
    module, snapshot = watched
    (tmp_path / "work").mkdir()
    snapshot.rename(tmp_path / "work" / sources.NAME)
    config, log = {"results": str(tmp_path)}, tmp_path / "job.log"
    started = SimpleNamespace(config=config, log=[log], wildcards=None)
    with pytest.raises(SystemExit), job(started, reads=[]):
        module.write_text("p = -0.55")
    assert "changed during the run" in log.read_text()


def test_no_result_is_stored_once_an_edited_module_may_have_been_loaded(watched, tmp_path):
    module, snapshot = watched
    watch = sources.Watch(snapshot)
    watch.check_if_more_is_loaded()

    def step():
        module.write_text("p = -0.55")

    class Day:
        ticker, date = "GM", dt.date(2005, 1, 3)

    with pytest.raises(sources.SourceChanged):
        Cache(tmp_path / "cache", guard=watch.check_if_more_is_loaded).call(Day, step)
    assert not list((tmp_path / "cache").iterdir())
