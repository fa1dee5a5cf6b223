import ast

import numpy as np
import pytest

from jtdvol.config.method import CdsSettings
from jtdvol.engine.provenance import PACKAGE, code_hash, digest
from jtdvol.models.market.survival import Weibull

ABOVE_ENGINE = ("jtdvol.steps", "jtdvol.analysis", "jtdvol.exhibits")


def test_values_that_differ_have_different_digests():
    values = [
        *(1, 1.0, "1", True, None, np.nextafter(1, 2), [1], [[1]], [1, []], {"a": 1}, {"a": 2}),
        *(np.ones(2), np.ones((1, 2)), np.ones(2, bool), Weibull(1, 2), Weibull(2, 1), Weibull),
        *(CdsSettings(), CdsSettings(recovery=0.4), ["a", "b"], ["a\0b"]),
    ]
    assert len(set(map(digest, values))) == len(values)
    assert digest({"a": 1, "b": 2}) == digest({"b": 2, "a": 1})


@pytest.mark.parametrize(
    ("folder", "barred"),
    [
        ("models", ("pandas", "pathlib", "pydantic", "snakemake", "jtdvol.")),
        ("config", ("snakemake", "numpy", "jtdvol.data", "jtdvol.engine", *ABOVE_ENGINE)),
        ("data", ("snakemake", "jtdvol.engine", *ABOVE_ENGINE)),
        ("engine", ("snakemake", "matplotlib", "scipy", *ABOVE_ENGINE)),
        ("steps", ("snakemake", "matplotlib", "pandas", *ABOVE_ENGINE[1:])),
        ("analysis", ("snakemake", "matplotlib", "jtdvol.exhibits")),
    ],
)
def test_imports_run_one_way(folder, barred):
    on_disk = PACKAGE / "models" / "solvers" / "killed" / "compiler.py"
    for path in set((PACKAGE / folder).rglob("*.py")) - {on_disk}:
        for node in ast.walk(ast.parse(path.read_bytes())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for name in [node.module] if isinstance(node, ast.ImportFrom) else names:
                assert name.startswith("jtdvol.models") or not name.startswith(barred), (path, name)


def test_a_modules_data_counts_as_its_code(tmp_path):
    def hashed(folder, data):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "table.py").write_text("X = 1")
        (tmp_path / folder / "table.yaml").write_text(data)
        return code_hash(tmp_path / folder / "table.py")

    assert hashed("a", "x: 1") == hashed("b", "x: 1") != hashed("c", "x: 2")
