"""An excerpt in another style keeps its labels: the snare and the chords still show the bars."""

import numpy as np
import pytest

from musicweaver.training.datasets.groove_midi import Drumming, Hits
from musicweaver.training.induction.examples.rhythm_variants import (
    Performance,
    pushed,
    quickened,
    restyled,
    with_drummer,
    with_riff,
)
from musicweaver.training.synth.rearrange import DRUMS
from musicweaver.training.synth.sampler import Note

KICK, SNARE, HAT, RIDE = 36, 38, 42, 51
BASS = 0
BARS = 8


def rock(off_beat=0.5, beats=4):
    """At 120. The bass climbs a semitone in each bar, and a hi-hat plays sixteenths."""
    notes = []
    for beat in range(BARS * beats):
        start_s, bar = beat / 2, beat // beats
        notes += [
            Note(start_s, start_s + 0.5, BASS, 33, 30 + bar, 1),
            Note(start_s, start_s, DRUMS, 128, SNARE if beat % 2 else KICK, 1),
        ]
        parts = (0, off_beat / 2, off_beat)
        notes += [Note(start_s + p / 2, start_s + p / 2, DRUMS, 128, HAT, 1) for p in parts]
    counts = np.arange(BARS * beats + 1)
    return Performance(notes, counts / 2, counts % beats == 0)


def places_of(excerpt, pitch, channel=DRUMS):
    return excerpt.places[
        [(note.channel, note.pitch) == (channel, pitch) for note in excerpt.notes]
    ]


def drummer(tempo, style):
    beats = np.arange(17)
    hits = Hits(beats * 60 / tempo, np.where(beats % 4, RIDE, KICK), np.full(17, 100))
    return Drumming(hits, 60 / tempo, False, style)


@pytest.mark.parametrize("off_beat", [0.5, 0.66])
def test_a_pushed_chord_comes_on_the_off_beat_before_its_bar(off_beat):
    excerpt = pushed(rock(off_beat), np.array([8]))
    assert places_of(excerpt, 32, BASS) == pytest.approx([7 + off_beat, 9, 10, 11])
    assert places_of(excerpt, KICK)[3:6] == pytest.approx([6, 7 + off_beat, 10])
    assert places_of(excerpt, HAT) == pytest.approx(places_of(rock(off_beat), HAT))
    assert max(note.end_s for note in excerpt.notes if note.pitch == 31) == (7 + off_beat) / 2


def test_a_quickened_excerpt_keeps_its_backbeat_and_drops_its_sixteenths():
    excerpt = quickened(rock(), 180, np.random.default_rng(0))
    assert np.diff(excerpt.beats_s) == pytest.approx(1 / 3)
    assert places_of(excerpt, SNARE) == pytest.approx(np.arange(1, 32, 2))
    assert places_of(excerpt, HAT) == pytest.approx(np.arange(64) / 2)


def test_a_riff_plays_each_bars_own_bass_note_at_most_an_eighth_early():
    rhythms = set()
    for seed in range(12):
        excerpt = with_riff(rock(), np.arange(0, 33, 4), np.random.default_rng(seed))
        for bar in range(BARS):
            within = places_of(excerpt, 30 + bar, BASS) - 4 * bar
            assert -0.5 <= within.min() <= within.max() < 4
        rhythms.add(tuple(places_of(excerpt, 30, BASS)))
    assert len(rhythms) > 4


def test_only_a_drummer_of_like_tempo_and_feel_takes_over():
    random = np.random.default_rng(0)
    strangers = [drummer(70, "rock"), drummer(120, "jazz/swing")]
    assert with_drummer(rock(), strangers, random).notes == rock().notes
    excerpt = with_drummer(rock(), [*strangers, drummer(110, "rock")], random)
    assert places_of(excerpt, KICK) == pytest.approx(np.arange(0, 32, 4))
    assert not len(places_of(excerpt, SNARE))


def test_a_waltz_stays_as_it_is():
    for seed in range(8):
        excerpt = restyled(rock(beats=3), [drummer(120, "rock")], np.random.default_rng(seed))
        assert excerpt.notes == rock(beats=3).notes
