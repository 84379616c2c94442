"""A cover's labels are exact only if every part that is added keeps to the beats."""

import numpy as np
import pretty_midi
import pytest

from musicweaver.errors import Refusal
from musicweaver.training.datasets.groove_midi import Drumming, Hits
from musicweaver.training.datasets.labelled_songs import LabelledSong
from musicweaver.training.induction.examples.covers import drum_part, sung_part
from musicweaver.training.synth.mma import Style, playable, styles

KICK, SNARE = 36, 38


@pytest.fixture
def tune(tmp_path):
    """Eight bars of eighths on C sharp, at 120."""
    midi = pretty_midi.PrettyMIDI(initial_tempo=120)
    midi.instruments = [pretty_midi.Instrument(0)]
    midi.instruments[0].notes = [pretty_midi.Note(90, 61, n / 4, n / 4 + 0.2) for n in range(64)]
    midi.write(str(tmp_path / "1.mid"))
    (tmp_path / "1.phrases1.csv").write_text("start,end,label,bars\n0,16,A,8\n")
    return LabelledSong("piano", tmp_path / "1", False)


@pytest.mark.parametrize(
    ("label", "played"), [("C#:min9", "Db:min7/1"), ("G:maj/3", "G:maj/3"), ("N", "N")]
)
def test_a_chord_is_played_as_the_nearest_that_mma_knows(label, played):
    assert playable(label) == played


@pytest.mark.parametrize("seed", range(3))
def test_a_looped_drummer_stays_on_the_bar_lines(seed):
    hits = Hits(np.arange(14) * 0.6, np.resize([KICK, SNARE, SNARE, SNARE], 14), np.full(14, 90))
    part = drum_part(Drumming(hits, 0.6, False), 23.9, np.random.default_rng(seed))
    kicks_s = [note.start for note in part.notes if note.pitch == KICK]
    assert kicks_s == pytest.approx(np.arange(10) * 2.4)


@pytest.mark.parametrize(
    ("name", "beats", "off_beat"), [("rock", 4, 0.5), ("swing", 4, 0.64), ("waltz", 3, 0.5)]
)
def test_a_tune_takes_the_covers_beats_and_scale(tune, name, beats, off_beat):
    chords = 4 * ["C:maj", "F:maj", "G:maj"]
    beats_s = np.arange(len(chords) + 1) * 0.6
    part = sung_part(tune, Style(name, [], beats), chords, beats_s, np.random.default_rng(0))
    places = [note.start / 0.6 for note in part.notes[:10]]
    assert places == pytest.approx([beat + share for beat in range(5) for share in (0, off_beat)])
    assert {note.pitch for note in part.notes} <= {60, 62}


def test_without_mma_the_refusal_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(Refusal, match="apt install mma"):
        next(styles())
