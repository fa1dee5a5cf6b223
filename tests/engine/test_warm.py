import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs start cold elsewhere")
PARENT = "from jtdvol.engine import warm; print(warm.start(), flush=True); input()"


@pytest.fixture
def job(tmp_path):
    """Start a script as Snakemake does, while a parent keeps the warm process alive."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", PARENT], **pipes) as parent:
        python = parent.stdout.readline().strip()

        def start(code, **keywords):
            (tmp_path / "job.py").write_text(code)
            output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            return subprocess.Popen(
                f"exec {python} job.py", shell=True, cwd=tmp_path, **output, **keywords
            )

        start.parent, start.socket = parent, python.split()[-1]
        yield start
        parent.kill()


def test_a_job_has_its_own_folder_environment_output_and_status(job, tmp_path):
    code = "import os; print(os.getcwd(), os.environ['WORD']); raise ValueError('a fault')"
    output = (process := job(code, env=os.environ | {"WORD": "here"})).communicate()[0]
    assert f"{tmp_path} here" in output
    assert "ValueError: a fault" in output
    assert process.returncode == 1
    assert (process := job("import os; print(os.environ.get('WORD'))")).communicate()[0] == "None\n"
    assert process.returncode == 0


def test_a_job_that_is_killed_fails(job):
    process = job("import os; os.kill(os.getpid(), 9)")
    assert "was killed" in process.communicate()[0]
    assert process.returncode == 1


def test_cancelling_a_job_ends_its_work(job):
    process = job("import time; print('begun', flush=True); time.sleep(600)")
    assert process.stdout.readline() == "begun\n"
    process.send_signal(signal.SIGTERM)
    # The output ends only when the forked process has gone too.
    assert process.communicate(timeout=60)[0] == ""


def test_the_warm_process_ends_with_its_parent_and_jobs_then_start_cold(job):
    job.parent.kill()
    for _ in range(600):
        if not os.path.exists(job.socket):  # noqa: PTH110
            break
        time.sleep(0.1)
    code = "import sys; print('jtdvol' in sys.modules)"
    assert job(code).communicate(timeout=60)[0] == "False\n"
