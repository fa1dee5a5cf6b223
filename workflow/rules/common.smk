import shlex
import sys
from contextlib import suppress
from functools import cache

from jtdvol.config.file import parse_config
from jtdvol.data.origin import listing, require_folder, true_parameter_files
from jtdvol.data.synthetic.receipts import PREFIX, RATES, edits
from jtdvol.engine import warm
from jtdvol.engine.declared import declared_settings
from jtdvol.engine.layout import Results
from jtdvol.errors import InputError, one_line
from jtdvol.files import project_root
from jtdvol.engine.provenance import PACKAGE, code_hash, digest, file_hash, package_hash

try:
    SETTINGS = parse_config(config)
    if not SETTINGS.generates_market:
        require_folder(SETTINGS.raw)
    RAW_FILES = listing(SETTINGS.raw)
except (InputError, OSError) as error:
    sys.exit(f"error: {one_line(error)}")

# Snakemake puts the interpreter's path into shell commands unquoted, so give it a plain one.
if shlex.quote(sys.executable) != sys.executable:
    environment = Path(sys.prefix).resolve()
    link = Path(".snakemake", f"env-{digest(environment)}")
    link.parent.mkdir(exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(environment)
    sys.executable = str(link / "bin" / Path(sys.executable).name)

# Begun now, so that it loads while Snakemake plans the run.
WARM_PYTHON = workflow.is_main_process and not workflow.output_settings.dryrun and warm.start()
RESULTS = SETTINGS.results_folder
WORK = RESULTS / "work"
LOGS = RESULTS / "logs"
HAS_TRUTH = SETTINGS.generates_market or bool(true_parameter_files(SETTINGS.raw))
PUBLISHED = sorted((project_root() / "data" / "published").rglob("*.csv"))
# Recorded in Snakemake's report. Create and activate it yourself; `--sdm conda` is not supported.
CONDA = str(project_root() / "environment.yml")
STAMPS = {}
OPTIONAL = {
    "robustness": ["vary_choices", "summarise_robustness"],
    "compare": ["compare_models", "summarise_comparison"],
    "papers": ["rebuild_paper", "collect_claims"],
    "direct": [
        *("compile_kernels", "fit_direct", "collect_direct", "score_direct"),
        *("vary_direct", "collect_variants", "estimate_power", "write_direct"),
    ],
    "dynamics": ["carry_forward", "collect_dynamics", "write_dynamics"],
}


wildcard_constraints:
    shard=r"\d+",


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
    STAMPS[name] = WORK / "stamps" / name / key
    return STAMPS[name]


def stamps_of(*names):
    return [STAMPS[name].name for name in names]


def records(step, shard="{shard}"):
    return WORK / step / f"{shard}.jsonl"


def all_records(*steps):
    """An input function. Which shards have days is known only after ingestion."""

    def paths(wildcards):
        checkpoints.ingest.get()
        shards = Results(RESULTS, SETTINGS.shards).busy_shards
        return [records(step, shard) for step in steps for shard in shards]

    return paths


def table_files(folder, *names):
    """Snakemake's own report shows the CSV."""
    return [
        file
        for name in names
        for file in (
            shown(RESULTS / folder / f"{name}.csv", name, "Tables", folder),
            *(RESULTS / folder / f"{name}.{form}" for form in ("tex", "md", "html")),
        )
    ]


def figure_files(folder, *names):
    return [
        file
        for name in names
        for file in (
            shown(RESULTS / folder / f"{name}.png", name, "Figures", folder),
            RESULTS / folder / f"{name}.pdf",
        )
    ]


def shown(path, name, category, folder):
    label = name if folder == category.lower() else f"{folder}: {name}"
    return report(str(path), category=category, labels={"exhibit": label})


def receipt(part="{part}"):
    return SETTINGS.raw / part / f"{PREFIX}{script_key('make_market')}"


def receipts():
    parts = [*SETTINGS.synthetic.tickers, RATES] if SETTINGS.generates_market else []
    return [receipt(part) for part in parts]


def raw_state():
    """Changes when any input does. Generating the synthetic market does not count as a change."""
    if not SETTINGS.generates_market:
        return RAW_FILES
    complete = all(path.exists() for path in receipts())
    return receipts(), edits(SETTINGS.raw) if complete else []


def is_current(target):
    """Whether an optional target has been built from the present data, config and code."""
    final = OPTIONAL[target][-1]
    paths = [STAMPS[final], *map(Path, getattr(rules, final).output)]
    times = [path.stat().st_mtime for path in paths if path.exists()]
    return len(times) == len(paths) and times[0] == min(times)


def asked_for():
    targets = {*workflow.dag_settings.targets}
    targets |= {"direct"} if "dynamics" in targets else set()
    return [target for target in OPTIONAL if target in targets]


def report_sections(wildcards=None):
    """An optional target is shown if it is current, but built only if it is asked for."""
    optional = [target for target in OPTIONAL if target in asked_for() or is_current(target)]
    return optional + ["truth"] * HAS_TRUTH


def optional_outputs(wildcards):
    return [path for target in asked_for() for path in getattr(rules, OPTIONAL[target][-1]).output]


@cache
def report_stamp():
    page = [
        PACKAGE / "exhibits" / name for name in ("report.html.jinja", "report.js", "report.css")
    ]
    others = sorted(path.name for path in STAMPS.values())
    return stamp("write_report", report_sections(), others, package_hash(), files=page)


def target_files(wildcards):
    """Snakemake makes a missing stamp only if a target names it."""
    needed = [*STUDY_RULES, *(name for target in asked_for() for name in OPTIONAL[target])]
    needed += ["compile_kernels"] * ("compare" in asked_for())
    return [*rules.write_report.output, report_stamp(), *(STAMPS[name] for name in needed)]


def use_warm_jobs():
    """Snakemake starts each script with `sys.executable`."""
    if WARM_PYTHON and workflow.local_exec:
        sys.executable = WARM_PYTHON
