import pytest
import yaml

from jtdvol.config import Config
from jtdvol.config.file import documented_defaults, parse_config, read_config
from jtdvol.errors import InputError
from jtdvol.io.files import project_root
from jtdvol.models.market.cds_fit import A_BOUNDS, C_BOUNDS
from jtdvol.models.paper.vgssd.fit import BOUNDS
from jtdvol.studies.paper.fit_vgssd import limits


def test_the_shipped_file_is_the_documented_default():
    text = (project_root() / "config" / "config.yaml").read_text(encoding="utf-8")
    assert text == documented_defaults(), "run: jtdvol config > config/config.yaml"
    assert parse_config(yaml.safe_load(text)) == Config()


def test_every_key_is_documented():
    lines = documented_defaults().splitlines()
    keys = [i for i, line in enumerate(lines) if line and not line.lstrip().startswith("#")]
    assert all(lines[i - 1].lstrip().startswith("#") for i in keys)


def test_the_study_and_the_library_have_the_same_default_bounds():
    config = Config()
    assert limits(config.vgssd, 1)["bounds"] == BOUNDS
    assert (config.cds.c_bounds, config.cds.a_bounds) == (C_BOUNDS, A_BOUNDS)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"r2_treshold": 0.8}, r"unknown key r2_treshold \(did you mean r2_threshold\?\)"),
        ({"recovery": 0.3}, "did you mean cds.recovery"),
        ({"cds": {"recovry": 0.3}}, "unknown key cds.recovry"),
        ({"p": 1}, "p = 1"),
        ({"r2_threshold": 90}, "r2_threshold = 90"),
        ({"cds": {"c_bounds": [5, 1]}}, "lower end first"),
        ({"start": 20050103}, "write the date as"),
        ({"start": "2006-01-01", "end": "2005-01-01"}, "start is after end"),
        ({"raw": "in", "results": "in/out"}, "inside each other"),
        ({"results": "a{b}"}, "braces"),
    ],
)
def test_a_bad_setting_gets_one_line(values, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_config(values)
    assert "\n" not in str(caught.value)


def test_values_as_the_command_line_gives_them():
    config = parse_config({"raw": 2005, "tickers": "GM, F", "cds": {"recovery": "0.3"}})
    assert (config.results_folder.name, config.tickers, config.cds.recovery) == (
        "2005",
        ("GM", "F"),
        0.3,
    )


def test_files_are_layered_key_by_key(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = [tmp_path / "a.yaml", tmp_path / "b.yaml"]
    files[0].write_text("cds: {recovery: 0.3, min_tenors: 4}")
    files[1].write_text("cds: {min_tenors: 5}")
    settings = read_config(files).cds
    assert (settings.recovery, settings.min_tenors) == (0.3, 5)
