"""A folk tune's piece keeps the tune's bar lines, whatever accompanies it."""

import numpy as np
import pytest

from musicweaver.induction.training import accompanying, textures
from musicweaver.induction.training.accompanying import accompanied, harmonized
from musicweaver.induction.training.arranging import is_strike
from musicweaver.induction.training.folk import folk_tunes, melody_of
from musicweaver.induction.training.textures import Verse

C_MAJOR, G_MAJOR = (0, 4, 7), (7, 11, 2)
SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


def tune(meter, bars):
    return f"X:1\nM:{meter}\nL:1/8\nK:C\n{bars}"


@pytest.mark.parametrize(
    ("meter", "bars", "beats", "first"),
    [
        ("2/4", "G2|" + "C2GG|" * 7 + "C2|", 2, -1),
        ("3/4", "C2G2G2|" * 8, 3, 0),
        ("6/8", "G|" + "CGG GGG|" * 7 + "C3G2|", 2, -1 / 3),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_every_verse_has_the_tunes_own_bar_lines(monkeypatch, meter, bars, beats, first, seed):
    melody = melody_of(tune(meter, bars))
    assert (melody.beats, melody.compound) == (beats, meter == "6/8")
    assert melody.notes[0, 0] == pytest.approx(first)

    monkeypatch.setattr(accompanying, "_interpreted", lambda notes, *_: notes)
    score = accompanied(melody, np.random.default_rng(seed))
    lows = [is_strike(m) and (m.channel, m.note) == (0, 60) for m in score.messages]
    assert score.times_s[lows] == pytest.approx(score.beats_s[score.firsts][1:-1])
    assert len({message.channel for message in score.messages}) > 1


def test_a_tune_that_changes_its_meter_is_left_out():
    assert melody_of(tune("3/4", "C2G2G2|" * 4 + "\nM:4/4\n" + "C2G2G2G2|" * 4)) is None


def test_each_tune_of_the_corpus_has_a_name_of_its_own():
    names = [name for name, _ in folk_tunes()]
    assert len(set(names)) == len(names) > 3000


def test_broken_chords_are_harmonized_with_themselves():
    melody = melody_of(tune("3/4", "C2E2G2|D2G2B2|C2F2A2|E2G2C2|" * 2))
    chords, scale = harmonized(melody, 24, np.random.default_rng(0))
    assert chords[:, 0].tolist() == np.repeat([0, 7, 5, 0] * 2, 3).tolist()
    assert scale.tolist() == SCALE.tolist()


@pytest.mark.parametrize(
    "part", [textures.bass, textures.chords, textures.held_chords, textures.arpeggio]
)
@pytest.mark.parametrize("divisions", [(1, 2, 4), (1, 3)])
@pytest.mark.parametrize("seed", range(4))
def test_a_part_plays_the_verses_chords_on_its_steps(part, divisions, seed):
    verse = Verse(np.repeat([C_MAJOR, G_MAJOR] * 4, 4, axis=0), SCALE, 4, divisions)
    starts, ends, pitches = part(verse, np.random.default_rng(seed)).T
    steps = (starts * divisions[-1]).round() / divisions[-1]
    assert starts == pytest.approx(steps, abs=0.041)  # a strum's spread
    assert (ends > starts).all()
    assert (verse.chords_at(steps) == pitches[:, None] % 12).any(axis=1).all()
