import json

import pytest

from musicweaver.errors import Refusal
from musicweaver.evals.editor import BUNDLED_CASES, Case, read_cases, run_cases, summarize
from musicweaver.evals.editor.report import share
from musicweaver.server.cli.research import editor
from support.readers import Literal, Scripted
from support.songs import program_of

SONG = program_of()  # intro verse chorus verse chorus outro, of 4 bars each


def case(text, *accept, category="edit"):
    return Case(song="s", category=category, text=text, accept=accept, program=SONG)


@pytest.mark.parametrize(
    ("script", "reading", "right"),
    [
        ("delete verse 2", [["delete", 4]], True),
        ("delete verse 1", [["delete", 4]], False),
        ("delete verse 2 then energy 1 in intro", [["delete", 4]], False),
        ("insert solo bars 2 to at end", [["insert", 7, "solo", None, "new"]], True),
        ("insert solo bars 2 to at end", [["insert", 7, "solo", 4, None]], False),
        ("replace intro with chorus", [["replace", 1, "chorus", "C"]], True),
        ("replace intro with chorus", [["replace", 1, "chorus", "new"]], False),
        ("retag outro like intro", [["retag", 6, "A"]], True),
        ("move outro to at start", [["delete", 6], ["insert", 1, "outro", 4, "D"]], True),
        (
            "delete intro then energy up in outro",
            [["delete", 1], ["set", 21, 24, "energy", "up"]],
            True,
        ),
        ("energy up in last half of outro", [["set", 21, 24, "energy", "up"]], False),
        ("energy down in outro", [["set", 21, 24, "energy", "up"]], False),
        ("chords C# F in intro", [["set", 1, 4, "harmony", ["Db", "F"]]], True),
        ("transpose up 2 in intro", [["set", 1, 4, "harmony", {"transpose": 2}]], True),
        ("transpose up 1 in intro", [["set", 1, 4, "harmony", {"transpose": 2}]], False),
    ],
)
def test_an_edit_is_right_only_if_nothing_else_differs(script, reading, right):
    (trial,) = run_cases([case(script, reading)], Literal())
    assert trial.verdict == ("right" if right else "wrong_edit")


FADE = [[{"tool": "fade", "direction": "out", "seconds": 10}]]


@pytest.mark.parametrize(
    ("script", "meaning", "verdict"),
    [
        ("fade out over 0:10.2", {"accept": FADE}, "right"),
        ("fade out over 0:11", {"accept": FADE}, "wrong_edit"),
        ("fade out over 0:10 then delete intro", {"accept": FADE}, "wrong_edit"),
        ("fit 0:30", {"seconds": [29, 31]}, "right"),
        ("fit down 0:30", {"seconds": [29, 31]}, "wrong_edit"),
        ("ask vague", {"seconds": [29, 31]}, "asked_needlessly"),
    ],
)
def test_a_meaning_may_be_tool_calls_or_a_length(script, meaning, verdict):
    request = Case(song="s", kind="edit", text=script, program=SONG, **meaning)
    assert run_cases([request], Literal())[0].verdict == verdict


def test_the_report_counts_each_kind_of_outcome():
    cases = [
        case("delete intro", [["delete", 1]]),
        case("delete verse", [["delete", 2]]),
        case("ask sound", category="ask"),
        case("delete outro", category="ask"),
        case(" ", category="ask"),
    ]
    report = summarize("literal", run_cases(cases, Literal()))
    assert [(s.count, s.total) for s in report.overall.shares] == [
        (1, 2),
        (1, 2),
        (3, 5),
        (1, 5),
        (1, 2),
    ]
    assert [trial.text for trial in report.failures] == ["delete verse", "delete outro"]
    assert report.by_category[1].valid_at_first.text() == "-" and report.invalid_applied == 0


@pytest.mark.parametrize("repair", [True, False])
def test_a_repaired_reading_is_valid_only_after_repair(repair):
    reader = Scripted("delete verse 9", "delete verse 2")
    (trial,) = run_cases([case("cut the last verse", [["delete", 4]])], reader, repair=repair)
    assert (trial.valid_at_first, trial.valid_after_repair) == (False, repair)


def test_the_interval_is_wilsons():
    assert share([True] * 81 + [False] * 182).interval_text() == "25.5-36.6"


def test_the_bundled_cases_are_read():
    assert len(read_cases(BUNDLED_CASES)) == 210
    assert len(read_cases(BUNDLED_CASES.with_name("unseen.jsonl"))) == 280


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "no cases"),
        ("{", "line 1"),
        ('{"song": "other"}', "one of s"),
        ('{"song": "s", "category": "c", "text": "t", "accept": [[["erase", 1]]]}', "accept"),
        (
            '{"song": "s", "category": "c", "text": "t", "accept": [[["retag", 9, "A"]]]}',
            "section 9",
        ),
    ],
)
def test_a_malformed_case_file_is_refused(tmp_path, line, words):
    (tmp_path / "programs.json").write_text(json.dumps({"s": SONG.model_dump()}))
    (tmp_path / "cases.jsonl").write_text(line)
    with pytest.raises(Refusal, match=words):
        read_cases(tmp_path / "cases.jsonl")


def test_the_command_prints_a_whole_table_or_json(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(editor, "load_reader", lambda *_, **__: Literal())
    monkeypatch.setenv("COLUMNS", "80")
    (tmp_path / "programs.json").write_text(json.dumps({"s": SONG.model_dump()}))
    line = {"song": "s", "category": "delete", "text": "delete intro", "accept": [[["delete", 2]]]}
    (tmp_path / "cases.jsonl").write_text(json.dumps(line))

    editor.eval_editor(tmp_path / "cases.jsonl")
    text = capsys.readouterr().out
    assert "20.7-100.0" in text and "…" not in text and "wrong edit (s): delete intro" in text
    editor.eval_editor(tmp_path / "cases.jsonl", as_json=True)
    assert json.loads(capsys.readouterr().out)["overall"]["wrong_edit"]["count"] == 1
