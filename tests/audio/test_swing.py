import numpy as np
import pytest

from musicweaver.audio.dsp.swing import STRAIGHT, SWUNG, off_beat, with_off_beats_moved
from support.signals import chroma, level_db

RATE = 22050
BEAT = RATE // 2
BEATS = [BEAT * number for number in range(1, 10)]


def plucked(*places):
    """An A on every beat, and at `places` within it."""
    t = np.arange(BEAT // 5) / RATE
    note = 0.3 * sum(np.sin(2 * np.pi * 440 * n * t) for n in (1, 2, 4)) * np.exp(-50 * t)
    samples = np.zeros((10 * BEAT, 2), np.float32)
    for beat in BEATS[:-1]:
        for place in (0, *places):
            samples[beat + round(place * BEAT) :][: len(note)] += note[:, None]
    return samples


@pytest.mark.parametrize(
    ("places", "found"),
    [([1 / 2], STRAIGHT), ([1 / 4, 1 / 2, 3 / 4], STRAIGHT), ([2 / 3], SWUNG), ([3 / 4], None)],
)
def test_the_off_beat_is_found(places, found):
    assert off_beat(plucked(*places), RATE, BEATS) == found


def test_silence_has_no_off_beat():
    assert off_beat(np.zeros((10 * BEAT, 1), np.float32), RATE, BEATS) is None


@pytest.mark.parametrize(("played", "wanted"), [(STRAIGHT, SWUNG), (SWUNG, STRAIGHT)])
def test_off_beats_move_and_beats_and_pitch_stay(played, wanted):
    moved = with_off_beats_moved(plucked(played), RATE, BEATS, played, wanted)
    power = np.square(moved[BEATS[0] : BEATS[-1], 0]).reshape(-1, BEAT).mean(axis=0)
    for place in (0, wanted):
        assert power[round(place * BEAT) :][: BEAT // 10].sum() > 0.3 * power.sum()
    assert chroma(moved, RATE).argmax() == 9


def test_a_held_note_keeps_its_level():
    t = np.arange(10 * BEAT) / RATE
    held = (0.3 * np.sin(2 * np.pi * 330 * t)).astype(np.float32)[:, None]
    moved = with_off_beats_moved(held, RATE, BEATS, STRAIGHT, SWUNG)
    assert np.array_equal(moved[: BEAT // 2], held[: BEAT // 2])
    levels = [level_db(part) for part in np.array_split(moved, 100)]
    assert min(levels) > level_db(held) - 3 and max(levels) < level_db(held) + 1
