# What the terminal shows. Snakemake's log keeps all that is hidden here, and --verbose shows it.
import ast
import logging
import re
import time

STARTED = time.time()
HIDDEN_EVENTS = {"workflow_started", "run_info", "resources_info", "progress"}
HIDDEN_EVENTS |= {"job_info", "job_started", "job_finished"}
HIDDEN_LINES = re.compile(
    r"\s*(Building DAG|Using shell|Select jobs|Conda environments: ignored|Complete log|Elapsed time"
    r"|Assuming unrestricted|Updating checkpoint|DAG of jobs will be updated|Singularity containers"
    r"|Job \d+ has been submitted|$)"
)
ANNOUNCED = set()


def brief(record):
    """A filter for the terminal: a line as each step begins, in place of the bookkeeping."""
    event, step = str(getattr(record, "event", "")), getattr(record, "rule_name", None)
    script = project_root() / "workflow" / "scripts" / f"{step}.py"
    if event == "job_info" and step not in ANNOUNCED and script.exists():
        ANNOUNCED.add(step)
        doing = ast.get_docstring(ast.parse(script.read_bytes()))
        print(f"{time.time() - STARTED:5.0f} s  {doing}", file=sys.stderr)
    hidden = event in HIDDEN_EVENTS or HIDDEN_LINES.match(record.getMessage())
    return record.levelno >= logging.WARNING or not hidden


if not (workflow.output_settings.verbose or workflow.output_settings.dryrun):
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.filters.insert(0, brief)


def show_outcome():
    closing = WORK / "closing.txt"
    if closing.exists() and (RESULTS / "report.html").exists():
        print(f"\n{closing.read_text('utf-8')}", file=sys.stderr)


def repeat_errors():
    """Snakemake's own account of a failure would push the cause off the screen."""
    logs = [log for log in LOGS.glob("*.log") if log.stat().st_mtime >= STARTED]
    lines = [line for log in logs for line in log.read_text("utf-8").splitlines()]
    for line in sorted({line for line in lines if line.startswith("error: ")}):
        print(line, file=sys.stderr)
