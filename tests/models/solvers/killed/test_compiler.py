import shutil
import subprocess
import sys

from jtdvol.models.solvers.killed import compiler

KERNELS = """
from compiler import compiled
from mesh import Rates, SCALE

@compiled
def first(rates):
    return SCALE * rates.down

print(first(Rates(down=1.0, up=2.0)), len(first.stats.cache_hits))
"""
MESH = "from collections import namedtuple\nRates = namedtuple('Rates', '{}')\nSCALE = {}\n"


def test_the_cache_serves_only_sound_files_of_the_present_source(tmp_path, monkeypatch):
    def run():
        command = [sys.executable, "-B", "-c", "import kernels"]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    shutil.copy(compiler.__file__, tmp_path)
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "mesh.py").write_text(MESH.format("down up", 1))
    assert [run(), run()] == [["1.0", "0"], ["1.0", "1"]]
    (tmp_path / "mesh.py").write_text(MESH.format("up down", 10))
    assert run() == ["10.0", "0"]
    (file,) = tmp_path.glob("__pycache__/*.nbc")
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    assert [run(), run()] == [["10.0", "0"], ["10.0", "1"]]
