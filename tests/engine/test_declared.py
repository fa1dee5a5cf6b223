import pytest

from jtdvol.config import Config
from jtdvol.engine.declared import UndeclaredSetting, declared_settings, restricted
from jtdvol.engine.outcome import attempt
from jtdvol.io.files import project_root

SCRIPTS = sorted((project_root() / "workflow" / "scripts").glob("*.py"))


def test_a_forgotten_key_stops_the_job_and_is_not_blamed_on_a_day():
    config = restricted(Config(p=-1), ["p"])
    assert config.p == -1
    for view in (config, config.model_copy(update={"route": "fourier"})):
        with pytest.raises(UndeclaredSetting, match="`grid`"):
            attempt(lambda view=view: view.grid)


def test_the_workflow_sees_the_settings_that_a_script_is_handed(tmp_path):
    script = tmp_path / "step.py"
    script.write_text("with job(snakemake, reads=['p', 'seed']) as this: pass")
    assert declared_settings(script, Config(p=-1, shards=9)) == {"p": -1, "seed": 2010}


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_script_has_no_other_way_to_the_config(script):
    assert set(declared_settings(script, Config())) <= set(Config.model_fields)
    assert "snakemake.config" not in script.read_text("utf-8")


def test_a_script_that_declares_nothing_depends_on_every_setting(tmp_path):
    (script := tmp_path / "step.py").write_text("print(snakemake.config)")
    assert declared_settings(script, Config()) == dict(Config())
