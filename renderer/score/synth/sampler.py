"""Has the synthesizer library play each distinct note once, and caches the samples.

A song has thousands of notes but only about a hundred distinct ones. Mixing copies of them is
several times faster than synthesizing the score, and gives the same samples in any window.
"""

import io
import math
import threading
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import midirenderer
import mido
import numpy as np
import soxr

from ....errors import Refusal
from .soundfont import SETTING, find_soundfont
from .soundfont_subset import subset

_SYNTH_RATE = 48_000  # fixed by the library
_WAV_HEADER_BYTES = 44
_TICKS_PER_S = 1_500  # a tick is 32 samples, half of the block in which the library works
_SLOTS_PER_S = 10  # notes start on a 100 ms grid, which is a whole number of blocks
_DRUM_CHANNEL = 9
_VOLUME, _REVERB_SEND, _ALL_SOUND_OFF = 7, 91, 120
_BEND_RANGE_CENTS = 200

# Loudness is the RMS of the loudest stretch of this length near the start of the note.
_PITCHED_WINDOW_S, _DRUM_WINDOW_S = 0.3, 0.06
_PITCHED_HEAD_S, _DRUM_HEAD_S = 0.7, 0.2
_SILENT_RMS = 2e-4  # a font may lack a note; its rounding noise must not be amplified

_MAX_CACHE_BYTES = 150_000_000


class NoteKey(NamedTuple):
    """One key of one instrument, struck with one velocity."""

    program: int
    is_drums: bool
    pitch: int
    velocity: int


_cache: dict[tuple[Path, int, float, NoteKey], np.ndarray] = {}
_lock = threading.Lock()


def sample_notes(
    lengths_s: Mapping[NoteKey, float], rate: int, tuning_cents: float = 0.0
) -> dict[NoteKey, np.ndarray]:
    """Each note held for at least its length, at an RMS of 1, with shape (2, samples)."""
    font = find_soundfont()
    with _lock:
        if sum(samples.nbytes for samples in _cache.values()) > _MAX_CACHE_BYTES:
            _cache.clear()
        setup = (font, rate, tuning_cents)
        missing = {
            key: length_s
            for key, length_s in lengths_s.items()
            if (*setup, key) not in _cache or _cache[*setup, key].shape[1] < length_s * rate
        }
        if missing:
            for key, samples in _synthesize(missing, *setup).items():
                _cache[*setup, key] = samples
        return {key: _cache[*setup, key] for key in lengths_s}


def _synthesize(
    lengths_s: Mapping[NoteKey, float], font: Path, rate: int, tuning_cents: float
) -> dict[NoteKey, np.ndarray]:
    slots = {
        key: math.ceil((max(length_s, _head_s(key)) + 0.02) * _SLOTS_PER_S)
        for key, length_s in lengths_s.items()
    }
    score = _one_after_another(slots, tuning_cents)
    try:
        presets = {(key.is_drums, key.program) for key in slots}
        wav = midirenderer.render_wave_from(subset(font, presets), score)
    except (OSError, ValueError, RuntimeError) as error:
        raise Refusal(
            f"The SoundFont {font} cannot be played ({error}). "
            f"Set {SETTING} to an uncompressed General MIDI .sf2 file."
        ) from error
    rendered = np.frombuffer(wav, "<i2", offset=_WAV_HEADER_BYTES).reshape(-1, 2)

    sampled = {}
    slot_samples = _SYNTH_RATE // _SLOTS_PER_S
    start = slot_samples
    for key, count in slots.items():
        stop = start + count * slot_samples
        samples = rendered[start:stop].astype(np.float32) / 32768
        samples *= _gain_to_unit_loudness(samples, key)
        sampled[key] = np.ascontiguousarray(soxr.resample(samples, _SYNTH_RATE, rate).T)
        start = stop
    return sampled


def _one_after_another(slots: Mapping[NoteKey, int], tuning_cents: float) -> bytes:
    """A MIDI file that holds each note for its slots, after one slot of silence."""
    slot_ticks = _TICKS_PER_S // _SLOTS_PER_S
    bend = int(np.clip(round(8192 * tuning_cents / _BEND_RANGE_CENTS), -8192, 8191))
    track = mido.MidiTrack([mido.Message("pitchwheel", pitch=bend)])

    def control(channel: int, number: int, value: int, wait_ticks: int = 0) -> None:
        track.append(
            mido.Message(
                "control_change", channel=channel, control=number, value=value, time=wait_ticks
            )
        )

    for channel in (0, _DRUM_CHANNEL):
        control(channel, _REVERB_SEND, 0)
        control(channel, _VOLUME, 127)
    # Half a block early, so that rounding cannot push an event into the block after its own.
    control(0, _ALL_SOUND_OFF, 0, slot_ticks - 1)
    for key, count in slots.items():
        channel = _DRUM_CHANNEL if key.is_drums else 0
        track.append(mido.Message("program_change", channel=channel, program=key.program))
        track.append(
            mido.Message("note_on", channel=channel, note=key.pitch, velocity=key.velocity)
        )
        control(channel, _ALL_SOUND_OFF, 0, count * slot_ticks)
    control(0, _ALL_SOUND_OFF, 0, slot_ticks)

    file = io.BytesIO()
    mido.MidiFile(ticks_per_beat=_TICKS_PER_S // 2, tracks=[track]).save(file=file)  # 120 bpm
    return file.getvalue()


def _head_s(key: NoteKey) -> float:
    return _DRUM_HEAD_S if key.is_drums else _PITCHED_HEAD_S


def _gain_to_unit_loudness(samples: np.ndarray, key: NoteKey) -> float:
    """Measured on the attack, so that the gain does not depend on how long the note was held."""
    window = round(_SYNTH_RATE * (_DRUM_WINDOW_S if key.is_drums else _PITCHED_WINDOW_S))
    head = samples[: round(_SYNTH_RATE * _head_s(key))]
    energy = np.cumsum(np.square(head[:, 0]) + np.square(head[:, 1]), dtype=np.float64) / 2
    loudest = max(energy[window], (energy[window:] - energy[:-window]).max())
    rms = math.sqrt(loudest / window)
    return 1 / rms if rms > _SILENT_RMS else 0.0
