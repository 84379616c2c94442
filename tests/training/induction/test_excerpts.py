"""Whatever is done to a song to make an excerpt of it, the labels must stay on the sounds."""

import mido
import numpy as np
import pytest

from musicweaver.induction.features.spectrogram import RATE
from musicweaver.training.datasets.chord_labels import tone_shares, triad_shares
from musicweaver.training.datasets.labelled_songs import LabelledSong
from musicweaver.training.induction.examples.excerpts import degraded
from musicweaver.training.synth import rearrange
from musicweaver.training.synth.compound_meter import in_threes
from musicweaver.training.synth.rearrange import arranged, read_score

FIRST, OTHER = 48, 60
BEATS_S = 0.5 + np.arange(160) / 2


@pytest.fixture
def midi(tmp_path):
    """A note on every beat at 120, and a lower one where a bar starts."""
    track = mido.MidiTrack([mido.Message("note_off", time=240)])
    for note in np.resize([FIRST, OTHER, OTHER, OTHER], len(BEATS_S)).tolist():
        track += [mido.Message(kind, note=note, time=240) for kind in ("note_on", "note_off")]
    mido.MidiFile(ticks_per_beat=480, tracks=[track]).save(tmp_path / "song.mid")
    return tmp_path / "song.mid"


def test_labels_that_lag_are_put_on_the_notes(midi):
    score = read_score(midi, BEATS_S + 0.03, BEATS_S[::4] + 0.03)
    assert score.beats_s == pytest.approx(BEATS_S, abs=0.006)


def test_labels_that_count_each_number_twice_give_one_downbeat_a_bar(midi):
    score = read_score(midi, BEATS_S, np.r_[BEATS_S[::4], BEATS_S[1::4]])
    assert np.flatnonzero(score.is_downbeat).tolist() == list(range(0, len(BEATS_S), 4))


def test_a_rare_bar_of_one_beat_stays(midi):
    score = read_score(midi, BEATS_S, np.r_[BEATS_S[:41:4], BEATS_S[41::4]])
    assert score.is_downbeat[39:43].tolist() == [False, True, True, False]


@pytest.mark.parametrize("seed", range(16))
def test_an_arrangement_keeps_its_labels_on_its_notes(midi, seed):
    excerpt = arranged(read_score(midi, BEATS_S, BEATS_S[::4]), 20, np.random.default_rng(seed))
    messages = list(excerpt.midi)
    struck = [message.type == "note_on" for message in messages]
    onsets_s = np.cumsum([message.time for message in messages])[struck]
    assert onsets_s == pytest.approx(excerpt.beats_s, abs=0.01)
    assert excerpt.notes[:, 0] == pytest.approx(onsets_s, abs=0.002)
    assert list(excerpt.notes[:, 2] - excerpt.semitones) == list(
        np.where(excerpt.is_downbeat, FIRST, OTHER)
    )
    assert list(excerpt.origins % 4 == 0) == list(excerpt.is_downbeat)


@pytest.mark.parametrize("seed", range(4))
def test_bars_in_five_are_made_of_two_bars_of_four(midi, monkeypatch, seed):
    monkeypatch.setitem(rearrange._PROBABILITIES, "waltz", 0)
    monkeypatch.setitem(rearrange._PROBABILITIES, "five", 1)
    excerpt = arranged(read_score(midi, BEATS_S, BEATS_S[::4]), 20, np.random.default_rng(seed))
    assert set(np.diff(np.flatnonzero(excerpt.is_downbeat))) == {5}
    assert excerpt.notes[:, 0] == pytest.approx(excerpt.beats_s, abs=0.01)
    assert list(excerpt.notes[:, 2] - excerpt.semitones) == list(
        np.where(excerpt.is_downbeat, FIRST, OTHER)
    )


def test_a_bare_arrangement_has_nothing_between_its_beats(midi, monkeypatch):
    monkeypatch.setitem(rearrange._PROBABILITIES, "bare", 1)
    excerpt = arranged(read_score(midi, BEATS_S[::2], BEATS_S[::8]), 20, np.random.default_rng(0))
    assert excerpt.notes[:, 0] == pytest.approx(excerpt.beats_s, abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_a_song_recast_in_threes_keeps_its_labels_on_its_notes(midi, seed):
    random = np.random.default_rng(seed)
    excerpt = arranged(in_threes(read_score(midi, BEATS_S, BEATS_S[::4]), random), 20, random)
    onsets_s, pitches = excerpt.notes[excerpt.notes[:, 0] < excerpt.beats_s[-1] + 0.02][:, [0, 2]].T
    assert onsets_s[pitches - excerpt.semitones == FIRST] == pytest.approx(
        excerpt.beats_s[excerpt.is_downbeat], abs=0.01
    )
    eighths = 3 * np.interp(onsets_s, excerpt.beats_s, np.arange(len(excerpt.beats_s)))
    assert eighths == pytest.approx(eighths.round(), abs=0.05)
    assert set(np.diff(np.flatnonzero(excerpt.is_downbeat))) <= {2, 4}


@pytest.mark.parametrize("seed", range(3))
def test_a_room_does_not_move_a_sound(seed):
    click = np.zeros(2 * RATE, np.float32)
    click[RATE // 2] = 1
    wet = np.abs(degraded(click, np.random.default_rng(seed)))
    assert np.argmax(wet > 0.99 * wet.max()) / RATE == pytest.approx(0.5, abs=0.001)


def test_a_beat_shares_the_chords_that_sound_in_it(tmp_path):
    (tmp_path / "P1.chords.csv").write_text("start,end,chord\n0,1.5,C:maj/3\n1.5,2,A:min\n2,3,N\n")
    song, edges_s = LabelledSong("pop", tmp_path / "P1", False), np.arange(4.0)
    assert triad_shares(song, edges_s)[:, [0, 21, 24]].tolist() == [
        [1, 0, 0],
        [0.5, 0.5, 0],
        [0, 0, 1],
    ]
    tones, bass = tone_shares(song, edges_s)[0].T
    assert (list(np.flatnonzero(tones)), list(np.flatnonzero(bass))) == ([0, 4, 7], [4])
