# What the terminal shows. Snakemake's log keeps all that is hidden here, and --verbose shows it.
import ast
import signal
import threading
import time

STARTED = time.time()
ANNOUNCED = set()
INTERRUPTED = threading.Event()


def announce(step):
    script = project_root() / "workflow" / "scripts" / f"{step}.py"
    if step not in ANNOUNCED and script.exists():
        ANNOUNCED.add(step)
        doing = ast.get_docstring(ast.parse(script.read_bytes()))
        print(f"{time.time() - STARTED:5.0f} s  {doing}", file=sys.stderr)


def interrupt(*_):
    if not INTERRUPTED.is_set():
        INTERRUPTED.set()
        HOOKS.silence()
        print("\nStopped. The finished days are kept.", file=sys.stderr)
        print("Run the same command to go on from here.", file=sys.stderr)
    raise KeyboardInterrupt


def own_errors():
    """The one-line messages with which this run's jobs have stopped."""
    logs = [log for log in LOGS.glob("*.log") if log.stat().st_mtime >= STARTED]
    lines = [line for log in logs for line in log.read_text("utf-8").splitlines()]
    return sorted({line for line in lines if line.startswith("error: ")})


HOOKS.shorten_output(announce, own_errors)
if HOOKS.is_main and threading.current_thread() is threading.main_thread():
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)


def show_outcome():
    closing = WORK / "closing.txt"
    if (RESULTS / "report.html").exists() and closing.exists():
        print(f"\n{closing.read_text('utf-8')}", file=sys.stderr)
    else:
        print(f"\n{RESULTS} is unfinished: only a whole run writes its report.", file=sys.stderr)


def repeat_errors():
    """Other jobs' lines may have pushed the cause off the screen."""
    for line in own_errors():
        print(line, file=sys.stderr)
