import numpy as np
import pytest

import musicweaver as mw
from musicweaver import induction
from support.words import transcript_of


def test_a_song_is_heard_again_from_the_librarys_own_copy(
    workspace, song, source, rendered, monkeypatch
):
    hints, induce = [], induction.induce

    def listening(audio, *, tempo, meter, progress):
        hints.append((len(audio.samples), tempo, meter))
        return induce()

    monkeypatch.setattr(induction, "induce", listening)
    workspace.library.put_transcript(workspace.library.song(song), transcript_of())
    mw.delete_section(workspace, song, 2)
    again = mw.reopen_song(workspace, song, tempo=60)
    assert hints == [(len(source), 60, None)]
    assert (again.name, again.revision, len(again.sections)) == ("Test Song", 1, 6)
    assert again.sections[1].first_words
    assert mw.describe_song(workspace, song).revision == 2
    mw.delete_song(workspace, song)
    assert np.array_equal(rendered(again.song), source)


def test_it_needs_a_recording_and_a_hint(workspace, song, recorded_program):
    with pytest.raises(mw.Refusal, match="tempo"):
        mw.reopen_song(workspace, song)
    composed = mw.create_song(workspace, program=recorded_program).song
    with pytest.raises(mw.Refusal, match="composed"):
        mw.reopen_song(workspace, composed, tempo=60)
