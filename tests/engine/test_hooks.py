import sys
from types import SimpleNamespace as Fields

from jtdvol.engine.hooks import Hooks


def test_a_snakemake_without_the_hooks_gets_plain_jobs_and_its_own_output(monkeypatch):
    monkeypatch.setattr(sys, "executable", "plain")
    monkeypatch.setattr(sys, "argv", ["snakemake", "direct", "-c2"])
    hooks = Hooks(Fields(), Fields())
    hooks.shorten_output(print, list)
    hooks.silence()
    hooks.start_scripts_with("warm")
    assert (hooks.is_main, hooks.is_dry, sys.executable) == (True, False, "plain")
    assert not any([hooks.is_module, hooks.has_prefix, hooks.deploys_conda, *hooks.script_rules()])
    Hooks(Fields(local_exec=True, rules=[Fields(benchmark=None)]), None).start_scripts_with("warm")
    assert sys.executable == "warm"
