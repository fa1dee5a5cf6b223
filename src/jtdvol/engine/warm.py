"""A process that loads the libraries once, and forks itself for each local job.

Importing numpy, scipy, pandas and matplotlib takes longer than most jobs' work. Snakemake starts a
job as `python SCRIPT`. While `start` is in force, that `python` is this file, which hands SCRIPT
to the warm process and waits for its exit status. Each job is still a process of its own, so the
results are the same. On a cluster, and off Linux, jobs start in the ordinary way.

This file is run without `site`, so its top imports only a little of the standard library.
"""

import marshal
import os
import socket
import sys

# In the order in which the study needs them. Jobs are served between one import and the next.
PRELOADED = (
    *("jtdvol.engine.shards", "pandas"),
    *("scipy.optimize", "jtdvol.report.style", "matplotlib.backends.backend_pdf"),
    *("jtdvol.studies.paper.one_day", "jtdvol.studies.paper.reprice", "fontTools.subset"),
    "statsmodels.regression.linear_model",
)
OPT_OUT = "JTDVOL_COLD_JOBS"


def start() -> str | None:
    """Start the warm process, which ends with this one. Returns the command to use for Python."""
    import shlex
    import signal
    import subprocess
    import tempfile
    import threading

    if sys.platform != "linux" or os.environ.get(OPT_OUT):
        return None
    # Only this user can enter the folder, and so reach the socket.
    address = f"{tempfile.mkdtemp(prefix='jtdvol-')}/jobs"
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:  # A socket's path has a limit on its length.
            os.rmdir(address.removesuffix("/jobs"))  # noqa: PTH106
            return None
        listener.listen(256)
        one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
        server = subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import serve; serve({listener.fileno()})"],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | one_thread,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN),
        )
    threading.Thread(target=server.wait, daemon=True).start()
    return shlex.join([sys.executable, "-I", "-S", __file__, address])


def serve(descriptor: int) -> None:
    """Until standard input closes, as it does however the parent ends."""
    import gc
    import importlib
    import select
    import shutil
    import signal
    from pathlib import Path

    from jtdvol.engine.hooks import JOB_MODULES
    from jtdvol.engine.provenance import code_hash

    listener, waiting = socket.socket(fileno=descriptor), [*JOB_MODULES, *PRELOADED]
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        ready = select.select([listener, sys.stdin], [], [], 0 if waiting else None)[0]
        if sys.stdin in ready:
            shutil.rmtree(listener.getsockname().removesuffix("/jobs"), ignore_errors=True)
            os._exit(0)
        if not ready:
            try:
                module = importlib.import_module(waiting.pop(0))
            except Exception:  # A job that needs it will meet the fault, and report it.
                continue
            if module.__name__.startswith("jtdvol.studies"):
                code_hash(Path(str(module.__file__)))  # Jobs then find its imports already read.
            # Else each job's garbage collector would walk, and so copy, all that is loaded.
            gc.freeze()
            continue
        with listener.accept()[0] as client:
            if os.fork() == 0:
                listener.close()
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                _run_job(client)


def _run_job(client: socket.socket) -> None:
    import runpy
    import select
    import threading
    import traceback

    run = os.dup(0)

    def end_with_client() -> None:
        """Or with the run, or a killed run's job would write on beside the next run's."""
        select.select([client.fileno(), run], [], [])
        os._exit(1)

    status = 1
    try:
        for number, descriptor in enumerate(socket.recv_fds(client, 1, 3)[1]):
            os.dup2(descriptor, number)
            os.close(descriptor)
        folder, environment, sys.argv = marshal.load(client.makefile("rb"))
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        threading.Thread(target=end_with_client, daemon=True).start()
        runpy.run_path(sys.argv[0], run_name="__main__")
        status = 0
    except SystemExit as stop:
        status = int(stop.code not in (None, 0))
    except BaseException:
        traceback.print_exc()
    finally:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
            client.send(bytes([status]))
        finally:
            os._exit(status)


def _submit(address: str, arguments: list[str]) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        # The job can do without a warm process that has gone, and needs Python for any flag.
        if not arguments or arguments[0].startswith("-") or server.connect_ex(address):
            os.execv(sys.executable, [sys.executable, *arguments])
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(marshal.dumps((os.getcwd(), dict(os.environ), arguments)))  # noqa: PTH109
        if not (status := server.recv(1)):
            sys.exit("error: the job's process was killed, perhaps for want of memory")
        return status[0]


if __name__ == "__main__":
    try:
        sys.exit(_submit(sys.argv[1], sys.argv[2:]))
    except KeyboardInterrupt:
        sys.exit(1)
