from pathlib import Path

import pytest
from snakemake.cli import get_argument_parser, parse_config

from jtdvol.launch import snakemake_command


def as_snakemake_reads(flags, **folders):
    arguments = get_argument_parser().parse_args(snakemake_command(flags, **folders)[3:])
    return arguments, parse_config(arguments.config)


@pytest.mark.parametrize(
    "flags",
    [
        ["--config", "power=-1", "shards=2", "-n"],
        ["--config=power=-1", "-n", "--config=shards=2"],
        ["-Cpower=-1", "-n", "-C", "shards=2"],
        ["-C=power=-1", "-nCshards=2"],
        ["--config", "power=-3", "shards=2", "-nC", "power=-1"],
    ],
)
def test_every_spelling_of_a_setting_reaches_snakemake_beside_the_folders(flags):
    arguments, config = as_snakemake_reads(["papers", *flags], raw="007", results=None)
    assert config == {"raw": "./007", "power": -1, "shards": 2}
    assert (arguments.targets, arguments.dryrun) == (["papers"], True)


def test_targets_after_a_double_dash_stay_targets():
    arguments, config = as_snakemake_reads(["-Cpower=-1", "--", "papers"], raw="a")
    assert (arguments.targets, config) == (["papers"], {"raw": "./a", "power": -1})


@pytest.mark.parametrize(
    "name",
    [
        "pull #2",
        "a: b",
        "a:",
        "[a]",
        "{a}",
        "it's'",
        '"a"',
        "a\\n",
        "a ",
        "a\nb",
        "é😀",
        "$a `b`",
        "a=b",
    ],
)
def test_a_folders_name_stays_text(name):
    _, config = as_snakemake_reads([], raw=name, results=f"/{name}")
    assert (Path(config["raw"]), Path(config["results"])) == (Path(name), Path("/", name))


def test_all_cores_are_used_unless_the_user_sets_a_limit():
    assert snakemake_command([])[-2:] == ["--cores", "all"]
    assert "--cores" not in snakemake_command(["-c2"])
