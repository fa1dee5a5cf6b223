import shlex
import sys
from contextlib import suppress
from functools import cache

from jtdvol.config.file import parse_config
from jtdvol.data.origin import listing, require_folder, true_parameter_files
from jtdvol.data.synthetic.receipts import PREFIX, RATES, edits
from jtdvol.engine import checksums, lock, sources, warm
from jtdvol.engine.declared import declared_settings
from jtdvol.engine.hooks import Hooks
from jtdvol.engine.layout import Results
from jtdvol.errors import InputError, one_line
from jtdvol.files import project_root, write_text
from jtdvol.engine.provenance import PACKAGE, code_hash, digest, file_hash, package_hash

HOOKS = Hooks(workflow, logger)
MAY_WRITE = HOOKS.is_main and not HOOKS.is_dry
SOURCES = MAY_WRITE and sources.snapshot()

try:
    SETTINGS = parse_config(config)
    if not SETTINGS.generates_market:
        require_folder(SETTINGS.raw)
    RESULTS = SETTINGS.results_folder
    FOLDER = Results(RESULTS, SETTINGS.shards)
    # Taken before anything is planned, and held to the end.
    LOCK = MAY_WRITE and lock.hold(FOLDER.lock, RESULTS)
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
WARM_PYTHON = MAY_WRITE and warm.start()
WORK = RESULTS / "work"
LOGS = RESULTS / "logs"
HAS_TRUTH = SETTINGS.generates_market or bool(true_parameter_files(SETTINGS.raw))
PUBLISHED = sorted((project_root() / "data" / "published").rglob("*.csv"))
# Recorded in Snakemake's report. Create and activate it yourself; `--sdm conda` is not supported.
CONDA = str(project_root() / "environment.yml")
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


def records(step, shard="{shard}"):
    return WORK / step / f"{shard}.jsonl"


def all_records(*steps):
    """An input function. Which shards have days is known only after ingestion."""

    def paths(wildcards):
        checkpoints.ingest.get()
        shards = FOLDER.busy_shards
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


def own_stamps(target):
    return [STAMPS[name] for name in OPTIONAL[target] if name != "compile_kernels"]


def is_current(target):
    """Whether an optional target has been built from the present data, config and code."""
    own = own_stamps(target)
    outputs = [*map(Path, getattr(rules, OPTIONAL[target][-1]).output)]
    if not all(path.exists() for path in (*own, *outputs)):
        return False
    if target == "dynamics" and not all(path.exists() for path in own_stamps("direct")):
        return False
    return max(path.stat().st_mtime for path in own) <= min(p.stat().st_mtime for p in outputs)


def asked_for():
    targets = HOOKS.targets
    targets |= {"direct"} if "dynamics" in targets else set()
    return [target for target in OPTIONAL if target in targets]


def report_sections(wildcards=None):
    """An optional target is shown if it is current, but built only if it is asked for."""
    optional = [target for target in OPTIONAL if target in asked_for() or is_current(target)]
    return optional + ["truth"] * HAS_TRUTH


def left_behind(wildcards, resources):
    """The optional targets that have files from other data, config or code."""

    def has_files(name):
        paths = map(Path, getattr(rules, name).output)
        return any(path.exists() and not path.is_relative_to(WORK) for path in paths)

    hidden = [target for target in OPTIONAL if target not in report_sections()]
    return [target for target in hidden if any(map(has_files, OPTIONAL[target]))]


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


def begin():
    write_text(WORK / sources.NAME, SOURCES)
    if WARM_PYTHON:
        HOOKS.start_scripts_with(WARM_PYTHON)
