import json
import subprocess

import pytest

from musicweaver.server.doctor import checks, diagnosis
from support.clients import COMMAND, environment


def finding(name):
    return diagnosis._finding(name, checks.CHECKS[name])


@pytest.mark.parametrize("name", [name for name, check in checks.CHECKS.items() if check.needed])
def test_this_installation_has_what_is_needed(name):
    assert finding(name).state == "ok", finding(name)


def test_a_wrong_setting_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("RIFF, and no more")
    monkeypatch.setenv("MUSICWEAVER_SOUNDFONT", str(tmp_path / "file"))
    monkeypatch.setenv("MUSICWEAVER_HOME", str(tmp_path / "file"))
    assert "MUSICWEAVER_SOUNDFONT" in finding("SoundFont").remedy
    assert (finding("library").state, "cannot be used" in finding("library").detail) == (
        "missing",
        True,
    )


def test_a_model_that_is_not_downloaded_is_no_failure(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    assert finding("editor's model").state == "optional"


def test_it_works_when_packages_are_broken_or_crash(tmp_path):
    for package in ("numpy", "typer", "pydantic", "rich", "huggingface_hub"):
        (tmp_path / f"{package}.py").write_text("raise ImportError('half installed')")
    (tmp_path / "torch.py").write_text("import os; os._exit(139)")
    broken = environment(tmp_path / "home", PYTHONPATH=str(tmp_path))

    ended = subprocess.run([COMMAND, "doctor", "--json"], env=broken, capture_output=True)
    report = json.loads(ended.stdout)
    details = {check["name"]: check["detail"] for check in report["checks"]}
    assert (ended.returncode, report["ok"], list(details)) == (1, False, list(checks.CHECKS))
    assert "half installed" in details["packages"]
    assert "crashed" in details["device"]

    other = subprocess.run([COMMAND, "list"], env=broken, capture_output=True, text=True)
    assert other.stderr.endswith("Run `musicweaver doctor`.\n")
