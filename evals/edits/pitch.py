"""Whether a new key or tempo keeps every note in tune and a voice's formants in place."""

from collections.abc import Iterator
from itertools import product

import librosa
import numpy as np
import soxr
from numpy.typing import NDArray
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from ... import set_attribute
from ...audio import Samples
from ...audio.dsp.stretch import stretched
from ...audio.voice import FRAME_S, find_voice
from .check import Check
from .opened_song import OpenedSong
from .pitch_probes import VOWELS_HZ, Floats, cents_off, drums, formant_shift, notes, vowel

MOST_CENTS, MOST_FORMANT_PERCENT = 10, 8
_SEMITONES = (4, -4)
_PROBE_SEMITONES = (-7, -4, -2, 2, 4, 7)
_PROBE_SPEEDS = (0.8, 1.15)
_PROBE_RATE, _PROBE_S = 16_000, 1.5
_PROBE_VOICES_HZ = (98, 147, 220, 330, 440)
_HIGHEST_OVER_A_BAND_HZ = 220  # with fewer harmonics, the fit misreads even an unchanged mix

_RATE = 11_025
_NOTE_S, _NOTE_HZ, _BASS_HZ = 0.5, (35, 2000), 150
_LPC_ORDER, _LPC_SAMPLES = 14, 512
_LEAST_SUNG_FRAMES = 20


def probe_checks() -> Iterator[Check]:
    """Sounds whose truth is known, through the stretcher that every edit uses."""
    rate, beat = _PROBE_RATE, drums(_PROBE_S, _PROBE_RATE)
    changes = [(1, step) for step in _PROBE_SEMITONES] + [(speed, 0) for speed in _PROBE_SPEEDS]
    kinds = {
        "lone note": [[pitch] for pitch in range(28, 100, 5)],
        "chord, bass and drums": [[root - 12, root, root + 4, root + 7] for root in (45, 50, 55)],
    }
    for (kind, chords), (speed, step) in product(kinds.items(), changes):
        for chord in chords:
            pitches_hz = librosa.midi_to_hz(chord).tolist()
            sound = notes(pitches_hz, _PROBE_S, rate) + beat * (len(chord) > 1)
            result = stretched(sound, rate, round(len(sound) / speed), step)
            for hz in pitches_hz:
                cents = abs(cents_off(result, rate, hz * 2 ** (step / 12)))
                yield Check(f"{kind}: cents off, at most 10", cents, cents <= MOST_CENTS)

    for pitch_hz, name in product(_PROBE_VOICES_HZ, VOWELS_HZ):
        voice = vowel(name, pitch_hz, _PROBE_S, rate)
        band = beat + notes([pitch_hz * ratio for ratio in (0.5, 1.26, 1.5)], _PROBE_S, rate)
        sounds = {"lone vowel": voice}
        if pitch_hz <= _HIGHEST_OVER_A_BAND_HZ:
            sounds["vowel over a band"] = voice + band
        for (kind, sound), step in product(sounds.items(), _PROBE_SEMITONES):
            result = stretched(sound, rate, len(sound), step)
            shift = formant_shift(result, rate, name, pitch_hz * 2 ** (step / 12))
            yield _formant_check(kind, shift)


def pitch_of(opened: OpenedSong) -> Iterator[Check]:
    """The middle section, transposed by the tool and held against the recording."""
    row = opened.middle
    span = opened.window(row.first_bar, row.last_bar)
    before = _resampled(opened.source[span], opened.rate)
    sung_s = np.flatnonzero(find_voice(opened.source[span], opened.rate).activity > 0.8) * FRAME_S
    for step in _SEMITONES:
        result = opened.try_edit(set_attribute, row.first_bar, row.last_bar, "transpose", step)
        after = _resampled(result.samples[span], opened.rate)
        for hz, cents in held_partials(before, after, step):
            kind = "bass" if hz < _BASS_HZ else "higher"
            yield Check(
                f"recorded {kind} partial: cents off, at most 10", cents, cents <= MOST_CENTS
            )
        if len(sung_s) >= _LEAST_SUNG_FRAMES:
            yield _formant_check("recorded singing", envelope_shift(before, after, sung_s[::4]))


def held_partials(before: Floats, after: Floats, step: int) -> Iterator[tuple[float, float]]:
    """Each partial that stands out and holds for half a second, with its cents off."""
    size = round(_NOTE_S * _RATE)
    hz = np.fft.rfftfreq(size, 1 / _RATE)
    for start in range(0, len(before) - size, size):
        old, new = (sound[start : start + size, None] for sound in (before, after))
        levels_db = 20 * np.log10(np.abs(np.fft.rfft(old[:, 0] * np.hanning(size))) + 1e-9)
        floor_db = np.maximum(median_filter(levels_db, 41) + 15, levels_db.max() - 25)
        for peak in find_peaks(levels_db, height=floor_db)[0]:
            peak_hz = float(hz[peak])
            if not _NOTE_HZ[0] < peak_hz < _NOTE_HZ[1]:
                continue
            parts = (old, old[: size * 2 // 3], old[size // 3 :])
            whole, early, late = (cents_off(part, _RATE, peak_hz) for part in parts)
            true_hz = peak_hz * 2 ** (whole / 1200)
            is_steady = abs(true_hz - peak_hz) <= hz[1] and abs(early - late) <= MOST_CENTS
            if is_steady and _keeps_its_level(old[:, 0], true_hz):
                yield true_hz, abs(cents_off(new, _RATE, true_hz * 2 ** (step / 12)))


def envelope_shift(before: Floats, after: Floats, times_s: Floats) -> float:
    """The median share by which a frame's LPC envelope has moved along the frequency axis."""
    steps = np.arange(-48, 49)  # eighths of a semitone
    hz = 300 * 2 ** (np.arange(340) / 96)  # to 3.5 kHz
    starts = (times_s * _RATE).astype(int).clip(0, len(before) - _LPC_SAMPLES)
    old, new = (_lpc(sound, starts) for sound in (before, after))
    new_db = _response_db(new, hz)
    errors = [(new_db - _response_db(old, hz / 2 ** (step / 96))).std(axis=1) for step in steps]
    return float(2 ** (np.median(steps[np.argmin(errors, axis=0)]) / 96) - 1)


def _keeps_its_level(sound: Floats, hz: float) -> bool:
    """Within 6 dB in every third, which a kick drum and a passing note do not."""
    thirds = sound[: len(sound) // 3 * 3].reshape(3, -1)
    t = np.arange(thirds.shape[1]) / _RATE
    levels = np.abs(thirds @ (np.hanning(len(t)) * np.exp(-2j * np.pi * hz * t)))
    return bool(levels.max() < 2 * levels.min())


def _lpc(sound: Floats, starts: NDArray[np.int_]) -> Floats:
    frames = np.diff(sound, prepend=0.0)[starts[:, None] + np.arange(_LPC_SAMPLES)]
    return librosa.lpc(frames * np.hanning(_LPC_SAMPLES), order=_LPC_ORDER)


def _response_db(coefficients: Floats, hz: Floats) -> Floats:
    delays = np.exp(-2j * np.pi * np.arange(_LPC_ORDER + 1)[:, None] * hz / _RATE)
    return -20 * np.log10(np.abs(coefficients @ delays))


def _formant_check(kind: str, shift: float) -> Check:
    percent = 100 * abs(shift)
    return Check(f"{kind}: formant shift (%), at most 8", percent, percent <= MOST_FORMANT_PERCENT)


def _resampled(samples: Samples, rate: int) -> Floats:
    return soxr.resample(samples.mean(axis=1), rate, _RATE)
