"""Imports run one way."""

import ast
import subprocess
import sys

import pytest

from jtdvol.engine.provenance import PACKAGE
from jtdvol.studies.catalogue import STUDIES

# Each part may import itself and those before it. A module belongs to the longest name that fits.
STUDY_PARTS = [f"studies.{name}" for name in STUDIES]
ORDER = [
    *("errors", "models", "io", "config", "data", "download", "engine", "stats", "report"),
    *STUDY_PARTS,
    *(
        "studies",
        "report.page",
        "report.codebook",
        "share",
        "workflow",
        "notebook",
        "launch",
        "cli",
    ),
]
# Where the order alone would allow more than is meant.
ONLY = {
    "models": [],
    "io": ["errors"],
    "download": ["errors", "io", "config", "data"],
    "stats": ["models", "config"],
    "report": ["io", "config", "data"],
    "share": ["errors", "io", "config", "download", "engine", "stats", "studies", *STUDY_PARTS[:2]],
}
BUILDS_ON = {name: study.builds_on for name, study in STUDIES.items()}
BUILDS_ON["companions"] += ("comparison",)  # They share its sample of days, but not its results.
BUILDS_ON["robustness"] += ("direct",)  # It shares the estimator of p, but not its results.
BARRED_LIBRARIES = {
    "models": ("pandas", "pathlib", "pydantic", "matplotlib"),
    "config": ("numpy",),
    "engine": ("matplotlib", "scipy"),
    "stats": ("matplotlib",),
    "share": ("matplotlib",),
    "download": ("matplotlib",),
}
# A day's steps start without these, which matters on a cluster.
STEPS = ["paper.fit_weibull", "paper.fit_vgssd", "paper.recover", "paper.reprice"]
STEPS += ["direct.fit_direct", "direct.vary_direct", "dynamics.carry_forward"]
COMPILES_TO_DISK = "models.solvers.killed.compiler"


def part_of(module):
    return max((part for part in ORDER if f"{module}.".startswith(f"{part}.")), key=len, default="")


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def allowed(part):
    earlier = ONLY.get(part, ORDER[: ORDER.index(part)])
    if part in STUDY_PARTS:
        bases = [f"studies.{name}" for name in BUILDS_ON[part.removeprefix("studies.")]]
        earlier = [other for other in earlier if other not in STUDY_PARTS or other in bases]
    return {part, *earlier}


MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def test_every_module_has_a_place_in_the_order_and_every_place_has_a_module():
    assert set(map(part_of, MODULES)) == set(ORDER)


@pytest.mark.parametrize("part", ORDER)
def test_a_part_imports_only_those_below_it(part):
    barred = (*BARRED_LIBRARIES.get(part, ()), *["snakemake"] * (part != "workflow"))
    for module, path in MODULES.items():
        for name in imports(path) if part_of(module) == part else ():
            if name.startswith("jtdvol.") and name != "jtdvol.__version__":
                assert part_of(name.removeprefix("jtdvol.")) in allowed(part), (module, name)
            assert module == COMPILES_TO_DISK or not name.startswith(barred), (module, name)


def test_a_days_steps_load_neither_pandas_nor_matplotlib():
    code = f"import sys, jtdvol.engine.shards, {', '.join(f'jtdvol.studies.{s}' for s in STEPS)}"
    code += "; sys.exit(sorted({'pandas', 'matplotlib'} & set(sys.modules)) or None)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
