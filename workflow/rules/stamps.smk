# How a rule learns that its code, its settings or its own files have changed.
import time

STAMPS = {}
JUST_NOW = Path(".snakemake", "jtdvol-began")
if HOOKS.is_main:
    write_text(JUST_NOW, str(time.time_ns()))


def script_key(name):
    """A hash of a rule's script, all that it imports, and the settings that it declares."""
    script = project_root() / "workflow" / "scripts" / f"{name}.py"
    return digest(code_hash(script), declared_settings(script, SETTINGS))


def stamp(name, *state, files=()):
    """An input whose name changes with the rule's `script_key`, any other `state`, or `files`.

    Snakemake does not notice an edit to an imported module. A param would tell it, but only
    through the `.snakemake` folder of one working directory; a stamp travels with the results.
    """
    key = digest(script_key(name), state, [file_hash(path) for path in files])
    STAMPS[name] = path = WORK / "stamps" / name / key
    if LOCK and path.exists() and (files := checksums.damaged(FOLDER, name)):
        print(f"{files[0]}: is damaged or gone, so {name} will run again", file=sys.stderr)
        path.unlink()
    return path


def newest_if_missing(wildcards):
    """Snakemake makes a missing file on the way to a target only if it has a newer input."""
    present = (WORK / "stamps" / wildcards.name / wildcards.key).exists()
    return ancient(str(JUST_NOW)) if present else str(JUST_NOW)


def outdated(wildcards, resources):
    """Any new stamp under other data, config or code means that the folder is no longer whole.

    `resources` defers it, so that Snakemake does not take a change in it for a reason to rerun.
    """
    files = checksums.lists(FOLDER, wildcards.name)
    if wildcards.name == "write_report" or not report_stamp().exists():
        files += [RESULTS / "report.html", RESULTS / "manifest.json"]
        files += RESULTS.glob("days/*-????-??-??.p??")
    return files


def stamps_of(*names):
    return [STAMPS[name].name for name in names]
