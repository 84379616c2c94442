import json
import subprocess
import sys

import pytest

from musicweaver.server.cli.commands import GROUPS, PANELS, build_app
from support.clients import COMMAND, environment

COMMANDS = [[name] for panel in PANELS.values() for name in panel if name != "doctor"] + [
    [group, name] for group, (_, commands) in GROUPS.items() for name in commands
]


def run(workspace, *words):
    return subprocess.run(
        [COMMAND, *words], env=environment(workspace.home), capture_output=True, text=True
    )


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_every_command_loads_and_has_help(words, capsys):
    build_app(words)([*words, "--help"], standalone_mode=False)
    assert "Usage" in capsys.readouterr().out


def test_commands_mirror_the_tools(workspace, song):
    edit = json.loads(run(workspace, "set", song, "5", "8", "energy", "-2", "--json").stdout)
    assert edit["diff"] == "~ verse 1, bars 5-8: energy 6 → 4"
    assert "▏chorus 1" in run(workspace, "show", song).stdout


def test_a_refusal_is_one_line_and_a_failing_status(workspace, song):
    failed = run(workspace, "delete", song, "[red]bridge")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert failed.stderr.startswith("There is no section '[red]bridge'.")
    assert len(failed.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("server.cli.commands", {"numpy", "pydantic", "mcp"}),
        ("server.cli.doctor", {"numpy", "pydantic", "typer", "rich"}),
        ("server.mcp_server", {"torch", "scipy", "librosa", "madmom", "onnxruntime"}),
    ],
)
def test_heavy_imports_are_lazy(module, heavy):
    script = f"import sys, musicweaver.{module}; print(*sys.modules)"
    assert not heavy & set(
        subprocess.check_output([sys.executable, "-c", script], text=True).split()
    )


def test_output_in_a_windows_code_page_is_whole(workspace, song):
    def piped(*words):
        variables = environment(workspace.home, PYTHONIOENCODING="cp1252")
        return subprocess.check_output([COMMAND, *words], env=variables)

    assert b"energy 6 -> 4" in piped("set", song, "5", "8", "energy", "-2")
    assert b"|chorus 1" in piped("show", song)
    assert json.loads(piped("rename", song, "Café 夜 🎵", "--json"))["name"] == "Café 夜 🎵"


def test_lists_are_words_json_or_a_file(workspace, song, tmp_path, capsys):
    def duration(*words):
        build_app(list(words))([*words, "--dry-run", "--json"], standalone_mode=False)
        return json.loads(capsys.readouterr().out)["duration"]

    steps = json.dumps([{"op": "delete_section", "section": "verse 2"}])
    (tmp_path / "steps.json").write_text(steps, encoding="utf-16")  # as PowerShell writes it
    assert duration("apply", song, steps) == pytest.approx(42.2)
    assert duration("apply", song, str(tmp_path / "steps.json")) == pytest.approx(42.2)
    assert duration("arrange", song, "intro", "outro") == duration(
        "arrange", song, '["intro", "outro"]'
    )
    for keep in ([], ["--keep", "4"], ["--keep", "intro", "--keep", "verse 2"]):
        assert duration("fit", song, "34", *keep) == pytest.approx(34)
