import multiprocessing
import sys

from musicweaver.evals.faults.victim import Killer
from musicweaver.evals.memory import peak_mb


def test_a_process_is_killed_where_it_cannot_be_forked(monkeypatch, tmp_path):
    (tmp_path / "sleeper.py").write_text(
        "import time\n"
        "def steps():\n"
        "    yield 'quick', lambda: 'done'\n"
        "    yield 'slow', lambda: time.sleep(600)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: ["spawn"])
    assert Killer().kill(__import__("sleeper").steps, after_steps=1) == (["done"], "slow")


def test_memory_goes_unmeasured_on_windows(monkeypatch):
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr(sys, "platform", "win32")
    assert peak_mb() is None
