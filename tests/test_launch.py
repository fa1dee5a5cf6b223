from jtdvol.launch import snakemake_command


def test_run_adds_its_folders_to_the_users_own_config_flag():
    command = snakemake_command(["papers", "--config", "power=-1", "-n"], raw="007", results=None)
    assert command[-7:] == ["--cores", "all", "papers", "--config", "raw=./007", "power=-1", "-n"]
    assert "--cores" not in snakemake_command(["-c2"])
