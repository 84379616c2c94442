import numpy as np
import pytest
import soxr

from musicweaver.evals.edits.pitch import envelope_shift, held_partials
from musicweaver.evals.edits.pitch_probes import cents_off, drums, formant_shift, notes, vowel

RATE = 11_025


def test_a_sharp_note_is_measured_in_cents():
    sharp = notes([55 * 2 ** (230 / 1200)], 1.5, RATE)
    assert cents_off(sharp, RATE, 55 * 2 ** (2 / 12)) == pytest.approx(30, abs=1)
    found = dict(held_partials(notes([55], 1.5, RATE)[:, 0], sharp[:, 0], 2))
    assert min(found) == pytest.approx(55, abs=0.2)
    assert list(found.values()) == pytest.approx([30] * len(found), abs=3)


def test_drums_hold_no_partial():
    beat = drums(2, RATE)[:, 0]
    assert not list(held_partials(beat, beat, 0))


@pytest.mark.parametrize("speed", [0.8, 1, 1.25])
def test_formants_move_with_the_speed_of_a_tape(speed):
    voice = vowel("e", 110, 1, RATE)
    played = soxr.resample(voice, RATE * speed, RATE)
    assert formant_shift(played, RATE, "e", 110 * speed) == pytest.approx(speed - 1, abs=0.02)
    shift = envelope_shift(voice[:, 0], played[:, 0], np.array([0.2, 0.4]))
    assert shift == pytest.approx(speed - 1, abs=0.02)
