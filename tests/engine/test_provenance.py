import importlib
import sys

import numpy as np
import pytest

from jtdvol.config.method import CdsSettings
from jtdvol.engine.provenance import code_hash, digest
from jtdvol.models.market.survival import Weibull


def test_values_that_differ_have_different_digests():
    values = [
        *(1, 1.0, "1", True, None, np.nextafter(1, 2), [1], [[1]], [1, []], {"a": 1}, {"a": 2}),
        *(np.ones(2), np.ones((1, 2)), np.ones(2, bool), Weibull(1, 2), Weibull(2, 1), Weibull),
        *(CdsSettings(), CdsSettings(recovery=0.4), ["a", "b"], ["a\0b"]),
    ]
    assert len(set(map(digest, values))) == len(values)
    assert digest({"a": 1, "b": 2}) == digest({"b": 2, "a": 1})


@pytest.mark.parametrize(
    "kind", ["@dataclass\nclass Curve:", "class Curve(NamedTuple):", "class Curve(BaseModel):"]
)
def test_an_argument_stands_for_the_code_of_its_class_too(kind, tmp_path, monkeypatch):
    def hashed(name, factor):
        text = "from dataclasses import *\nfrom typing import *\nfrom pydantic import BaseModel\n"
        text += f"{kind}\n    x: float\n    def hazard(self): return {factor} * self.x\n"
        (tmp_path / f"{name}.py").write_text(text)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.delitem(sys.modules, name, raising=False)
        return digest(importlib.import_module(name).Curve(x=1.0))

    assert hashed("first", 1) == hashed("same", 1) != hashed("doubled", 2)


def test_a_modules_data_counts_as_its_code(tmp_path):
    def hashed(folder, data):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "table.py").write_text("X = 1")
        (tmp_path / folder / "table.yaml").write_text(data)
        return code_hash(tmp_path / folder / "table.py")

    assert hashed("a", "x: 1") == hashed("b", "x: 1") != hashed("c", "x: 2")
