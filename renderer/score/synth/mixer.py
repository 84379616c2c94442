"""Mixes played notes into stereo, with reverb."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..notes import Instrument, PlayedNote
from .sampler import NoteKey, sample_notes

REVERB_S = 1.5
LONGEST_RING_S = 1.8  # of any release or cymbal

_PIANOS = range(8)  # fonts give them a mellower tone when they are played softly
_SOFT, _FIRM = 64, 100
_VELOCITY_CURVE = 1.6
_PREDELAY_S = 0.02
_FFT_BATCH = 4  # numpy transforms this many at the price of about one


def mixed(
    notes: Sequence[PlayedNote],
    start_sample: int,
    stop_sample: int,
    *,
    rate: int,
    reverb: float,
    tuning_cents: float = 0.0,
) -> np.ndarray:
    """That window of the notes, with the ring and reverb of earlier ones. Shape (2, samples)."""
    origin = start_sample - round(REVERB_S * rate)
    audible = [
        note
        for note in notes
        if note.start_s * rate < stop_sample and (note.start_s + _total_s(note)) * rate > origin
    ]
    lengths_s: dict[NoteKey, float] = defaultdict(float)
    for note in audible:
        lengths_s[_note_key(note)] = max(lengths_s[_note_key(note)], _total_s(note))
    sampled = sample_notes(lengths_s, rate, tuning_cents)

    dry = np.zeros((2, stop_sample - origin), np.float32)
    send = np.zeros(stop_sample - origin, np.float32)
    for note in audible:
        samples = _shaped(sampled[_note_key(note)], note, rate)
        offset = round(note.start_s * rate) - origin
        samples = samples[:, max(0, -offset) : len(send) - offset]
        window = slice(max(0, offset), max(0, offset) + samples.shape[1])
        dry[:, window] += samples
        send[window] += (samples[0] + samples[1]) * np.float32(reverb * note.instrument.reverb)
    _add_reverb(dry, send, rate)
    return dry[:, start_sample - origin :]


def _total_s(note: PlayedNote) -> float:
    return note.length_s + note.instrument.release_s


def _note_key(note: PlayedNote) -> NoteKey:
    instrument = note.instrument
    soft = not instrument.is_drums and instrument.program in _PIANOS and note.velocity < 76
    return NoteKey(instrument.program, instrument.is_drums, note.pitch, _SOFT if soft else _FIRM)


def _shaped(sampled: np.ndarray, note: PlayedNote, rate: int) -> np.ndarray:
    """The samples at the note's level and pan, released at the note's end."""
    gain = np.float32((note.velocity / _FIRM) ** _VELOCITY_CURVE)
    samples = sampled[:, : int(_total_s(note) * rate)] * (gain * _channel_gains(note.instrument))
    release = _release(note.instrument.release_s, note.instrument.is_drums, rate)
    samples[:, -len(release) :] *= release
    return samples


@lru_cache(maxsize=512)
def _channel_gains(instrument: Instrument) -> np.ndarray:
    angle = (instrument.pan + 1) * math.pi / 4
    level = math.sqrt(2) * 10 ** (instrument.level_db / 20)
    return np.array([[level * math.cos(angle)], [level * math.sin(angle)]], np.float32)


@lru_cache(maxsize=128)
def _release(release_s: float, is_drums: bool, rate: int) -> np.ndarray:
    """A drum decays by itself and is only eased out; any other sound is damped."""
    ramp = np.linspace(0, 1, int(release_s * rate), dtype=np.float32)
    return (1 - ramp**3) ** 2 if is_drums else (1 - ramp) ** 3


def _add_reverb(mix: np.ndarray, send: np.ndarray, rate: int) -> None:
    """Convolves by overlap-add, in place."""
    response = _reverb_spectrum(rate)
    size = 2 * (response.shape[1] - 1)
    hop = size - round(REVERB_S * rate)
    blocks = np.pad(send, (0, -len(send) % hop)).reshape(-1, 1, hop)
    for first in range(0, len(blocks), _FFT_BATCH):
        spectra = np.fft.rfft(blocks[first : first + _FFT_BATCH], size)
        for index, wet in enumerate(np.fft.irfft(spectra * response), first):
            mix[:, index * hop : index * hop + size] += wet[:, : len(send) - index * hop]


@lru_cache(maxsize=4)
def _reverb_spectrum(rate: int) -> np.ndarray:
    """Decaying noise, different in each channel, with no rumble and highs that die first."""
    length = round(REVERB_S * rate)
    time_s = np.arange(length) / rate
    noise = np.fft.rfft(np.random.default_rng(0).standard_normal((2, length)))
    hertz = np.fft.rfftfreq(length, 1 / rate)
    response = np.zeros((2, length))
    for low_hz, high_hz, decay_s, level in ((180, 2500, 1.5, 1.0), (2500, 8000, 0.8, 0.6)):
        band = np.fft.irfft(noise * ((hertz >= low_hz) & (hertz < high_hz)), length)
        response += level * band * 10 ** (-3 * time_s / decay_s)
    response *= np.clip((time_s - _PREDELAY_S) / _PREDELAY_S, 0, 1)
    spectrum = np.fft.rfft(response, 1 << (2 * length).bit_length())
    in_band = np.abs(np.fft.rfftfreq(2 * (spectrum.shape[1] - 1), 1 / rate) - 1000) < 700
    # Half, because the send is the sum of two channels.
    return (0.5 * spectrum / np.sqrt(np.mean(np.abs(spectrum[:, in_band]) ** 2))).astype("c8")
