import shutil

import pytest

from musicweaver import Refusal
from musicweaver.audio import words
from musicweaver.evals.lyrics import evaluate
from musicweaver.evals.lyrics.scores import foreign_quotes, own_quotes, word_errors
from musicweaver.evals.true_lines import TrueLine
from support.words import LINES, WORD_S, transcript_of, words_of

TRUE = [TrueLine(start, start + WORD_S * len(text.split()), text) for start, text in LINES]


def test_word_errors_ignore_case_punctuation_and_how_a_number_is_written():
    heard = words_of([(0, "We broke in 2, didn't he?")])
    assert word_errors(heard, [TrueLine(0, 3, "we broke in two Didnt we")]) == {
        "words": 6,
        "errors": 1,
    }


def test_quotes_are_told_apart_by_where_they_land():
    heard = words_of([(9.7, TRUE[0].text), (40, TRUE[1].text), LINES[3]])
    outcomes = {"imprecise": 1, "wrong place": 1, "found": 1, "not heard": 3}
    assert own_quotes(heard, TRUE) == {"quotes": 6, **outcomes}
    others = [TRUE[0], TrueLine(0, 1, "hold the lanterns ready"), TrueLine(0, 1, "something else")]
    assert foreign_quotes(heard, TRUE, others) == {"foreign": 2, "refused": 1}


def test_a_folder_is_measured(workspace, recording_path, perfect_induction, tmp_path, monkeypatch):
    monkeypatch.setattr(words, "transcribe", lambda *_: transcript_of())
    (folder := tmp_path / "songs").mkdir()
    shutil.copy(recording_path, folder)
    with pytest.raises(Refusal, match=r"lyrics\.csv"):
        evaluate(workspace, folder)
    rows = "".join(f"{start},{end},{text}\n" for start, end, text in TRUE)
    (folder / "lyrics.csv").write_text(f"start,end,text\n{rows}")
    (folder / "words.csv").write_text(
        "start,end\n" + "".join(f"{w.start},{w.end}\n" for w in words_of())
    )
    (row,) = evaluate(workspace, folder, ["words", "cuts"]).rows
    assert row.counts == {"words": 36, "quotes": 6, "found": 6, "cut points": 8}
