import shutil
from types import SimpleNamespace

import pytest

from musicweaver import Refusal
from musicweaver.audio.words.whisper import HeardWord, Segment
from musicweaver.evals.edits import evaluate, stems, sung_chords


@pytest.fixture
def folder(tmp_path, recording_path, perfect_induction):
    (tmp_path / "songs").mkdir()
    shutil.copy(recording_path, tmp_path / "songs")
    return tmp_path / "songs"


def test_cut_points_are_held_against_the_words(workspace, folder):
    (folder / "words.csv").write_text("start,end\n0,20\n")
    rows = {row.measure: row for row in evaluate(workspace, folder, ["cuts"]).rows}
    inside, local = (
        rows["cut point inside a word"],
        rows["delete: identical beyond a bar of the join"],
    )
    assert (inside.met, inside.cases) == (5, 8)
    assert local.met == local.cases == 4


def test_a_muted_stem_and_composed_stems_are_measured(workspace, folder, monkeypatch):
    monkeypatch.setattr(stems, "_PROMPTS", ("a slow waltz",))
    rows = evaluate(workspace, folder, ["stems"]).rows
    assert [(row.met, row.cases) for row in rows] == [(1, 1)] * 3


def test_the_words_under_a_new_chord_are_counted(workspace, folder, monkeypatch):
    words = [f"la{letter}" for letter in "abcdefghijkl"]
    (folder / "lyrics.csv").write_text(f"start,end,text\n1,3,{' '.join(words)}\n")
    hearings = iter([words, words[:6]])
    whisper = SimpleNamespace(
        languages_in=lambda _: {"en": 1},
        hear=lambda *_: [Segment([HeardWord(word, 0, 0, 1) for word in next(hearings)], 0)],
    )
    monkeypatch.setattr(sung_chords, "_whisper", lambda: whisper)
    monkeypatch.setattr(sung_chords, "_SPAN_S", 5)
    chord, kept = evaluate(workspace, folder, ["chords"]).rows
    assert chord.met == 1 and (kept.met, kept.mean) == (0, 0.5)


@pytest.mark.parametrize("text", ["word\nhello\n", "end,start\n2,1\n"])
def test_words_without_their_start_and_end_are_refused(workspace, folder, text):
    (folder / "words.csv").write_text(text)
    with pytest.raises(Refusal, match="start and end"):
        evaluate(workspace, folder, ["cuts"])
