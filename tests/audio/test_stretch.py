import numpy as np
import pytest

from musicweaver.audio.dsp.stretch import stretched
from musicweaver.evals.edits.pitch_probes import cents_off, drums, formant_shift, notes, vowel
from support.signals import level_db

RATE = 16_000
CHANGES = [(1, 2), (1, 4), (1, -5), (1, 12), (1, -12), (0.8, 0), (1.15, 0), (0.9, -2)]


def worst_cents(sound, pitches_hz, speed, semitones, rate=RATE):
    result = stretched(sound, rate, round(len(sound) / speed), semitones)
    return max(abs(cents_off(result, rate, hz * 2 ** (semitones / 12))) for hz in pitches_hz)


@pytest.mark.parametrize(("speed", "semitones"), CHANGES)
def test_low_and_high_notes_stay_in_tune(speed, semitones):
    for hz in (41.2, 55, 73.42, 110, 440, 1760):
        assert worst_cents(notes([hz], 1.5, RATE), [hz], speed, semitones) <= 10


@pytest.mark.parametrize(("speed", "semitones"), [(1, 2), (1, -2), (1, 7), (0.8, 0), (1.15, 0)])
def test_a_chord_stays_in_tune_over_bass_and_drums(speed, semitones):
    pitches_hz = [65.41, 130.81, 164.81, 196]
    assert (
        worst_cents(notes(pitches_hz, 2, RATE) + drums(2, RATE), pitches_hz, speed, semitones) <= 10
    )


@pytest.mark.parametrize("semitones", [-7, -4, 4, 7])
@pytest.mark.parametrize(("name", "pitch_hz"), [("a", 98), ("i", 147), ("e", 220), ("o", 220)])
def test_a_vowel_keeps_its_formants(name, pitch_hz, semitones):
    result = stretched(vowel(name, pitch_hz, 1, RATE), RATE, RATE, semitones)
    assert abs(formant_shift(result, RATE, name, pitch_hz * 2 ** (semitones / 12))) <= 0.08


@pytest.mark.parametrize("rate", [8000, 22_050, 44_100, 96_000])
@pytest.mark.parametrize(("speed", "semitones"), [(1, 4), (0.9, -4)])
def test_a_stereo_mix_keeps_voice_and_bass_at_any_rate(rate, speed, semitones):
    band = notes([41.2, 207.65], 1.5, rate) + drums(1.5, rate)
    mix = vowel("e", 164.81, 1.5, rate) + band * np.float32([1, 0.5])
    result = stretched(mix, rate, round(len(mix) / speed), semitones)
    ratio = 2 ** (semitones / 12)
    assert abs(formant_shift(result, rate, "e", 164.81 * ratio)) <= 0.08
    assert abs(cents_off(result, rate, 41.2 * ratio)) <= 10
    assert level_db(result) == pytest.approx(level_db(mix), abs=1.5)


@pytest.mark.parametrize("semitones", [-7, 4])
def test_a_pure_tone_keeps_its_level(semitones):
    tone = 0.3 * np.sin(2 * np.pi * 660 / RATE * np.arange(RATE))[:, None]
    middle = stretched(tone, RATE, RATE, semitones)[RATE // 4 : -RATE // 4]
    assert level_db(middle) == pytest.approx(level_db(tone), abs=1.5)


@pytest.mark.parametrize(("speed", "semitones"), [(1, 4), (1, -4), (0.8, 0), (1.15, 0)])
def test_drums_stay_sharp_and_on_time(speed, semitones):
    result = stretched(drums(4, RATE), RATE, round(4 * RATE / speed), semitones)[:, 0]
    for hit_s in np.arange(0.75, 3.5, 0.5):
        hit, reach = round(hit_s / speed * RATE), RATE // 8
        energy = np.cumsum(result[hit - reach : hit + reach] ** 2)
        assert energy[reach - RATE // 200] < 0.01 * energy[-1]
        assert energy[reach + RATE // 60] > 0.25 * energy[-1]


@pytest.mark.parametrize("length", [1, 100, RATE])
def test_silence_stays_silent_at_any_length(length):
    result = stretched(np.zeros((length, 2)), RATE, length, 3)
    assert result.shape == (length, 2)
    assert not result.any()
