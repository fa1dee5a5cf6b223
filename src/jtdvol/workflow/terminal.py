"""What the terminal shows. Snakemake's log keeps all that is hidden, and --verbose shows it."""

import ast
import signal
import sys
import threading
import time

from jtdvol.studies.common.outputs import REPORT
from jtdvol.workflow.plan import SCRIPTS, Plan


class Terminal:
    def __init__(self, plan: Plan) -> None:
        """A workflow that imports this one keeps its own terminal."""
        self._plan, self._started = plan, time.time()
        self._announced: set[str] = set()
        self._interrupted = False
        if plan.hooks.is_module:
            return
        plan.hooks.shorten_output(self._announce, self._errors)
        in_control = plan.hooks.is_main and threading.current_thread() is threading.main_thread()
        if in_control and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)

    def show_outcome(self) -> None:
        folder, closing = self._plan.results.folder, self._plan.work / "closing.txt"
        if REPORT.under(folder).exists() and closing.exists():
            _say(f"\n{closing.read_text('utf-8')}")
        else:
            _say(f"\n{folder} is unfinished: only a whole run writes its report.")

    def repeat_errors(self) -> None:
        """Other jobs' lines may have pushed the cause off the screen."""
        for line in self._errors():
            _say(line)

    def _announce(self, rule: str) -> None:
        script = SCRIPTS / f"{rule}.py"
        if rule not in self._announced and script.exists():
            self._announced.add(rule)
            doing = ast.get_docstring(ast.parse(script.read_bytes())) or rule
            _say(f"{time.time() - self._started:5.0f} s  {doing}")

    def _interrupt(self, *_: object) -> None:
        if not self._interrupted:
            self._interrupted = True
            self._plan.hooks.silence()
            _say("\nStopped. The finished days are kept.\nRun the same command to go on from here.")
        raise KeyboardInterrupt

    def _errors(self) -> list[str]:
        """The one-line messages with which this run's jobs have stopped."""
        logs = [
            log for log in self._plan.logs.glob("*.log") if log.stat().st_mtime >= self._started
        ]
        lines = [line for log in logs for line in log.read_text("utf-8").splitlines()]
        return sorted({line for line in lines if line.startswith("error: ")})


def _say(text: str) -> None:
    print(text, file=sys.stderr)
