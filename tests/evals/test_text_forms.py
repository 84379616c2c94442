"""The text files that the evals and the planner's training read, as editors save them."""

import json

import pytest

from musicweaver.errors import Refusal
from musicweaver.evals.editor import read_cases
from musicweaver.evals.edits.word_cuts import _words
from musicweaver.evals.metrics.files import _json_part
from musicweaver.training.planner.induced_labels import _caption
from support.songs import program_of

CASE = '{"song": "s", "category": "ask", "text": "plus déchaîné", "accept": []}\n'
FILES = {
    "cases": (CASE * 2, lambda path: [c.text for c in read_cases(path)], ["plus déchaîné"] * 2),
    "json": ('{\n"key": "Fé"\n}\n', lambda path: _json_part(path, "key"), "Fé"),
    "words": ("start,end,word\n1.5,2,été\n", lambda path: _words(path).tolist(), [[1.5, 2]]),
    "caption": ("été\nau café\n", _caption, "été\nau café"),
}


@pytest.fixture
def path(tmp_path):
    programs = json.dumps({"s": program_of().model_dump()})
    (tmp_path / "programs.json").write_text(programs, "utf-16")
    return tmp_path / "file"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("kind", FILES)
def test_every_encoding_and_line_ending_gives_the_same_value(path, kind, encoding):
    text, read, value = FILES[kind]
    for newline in ("\n", "\r\n", "\r"):
        path.write_text(text, encoding, newline=newline)
        assert read(path) == value


@pytest.mark.parametrize("kind", FILES)
def test_another_encoding_is_refused(path, kind):
    text, read, _ = FILES[kind]
    path.write_text(text, "cp1252")
    with pytest.raises(Refusal, match="file is not UTF-8 or UTF-16 text"):
        read(path)


@pytest.mark.parametrize("kind", ["cases", "json"])
def test_a_missing_file_is_refused(path, kind):
    with pytest.raises(Refusal, match="file: No such file"):
        FILES[kind][1](path)
