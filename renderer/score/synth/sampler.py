"""Has the synthesizer library play each distinct note once, and keeps the sounds.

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
from .soundfont_subset import excerpt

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

_MAX_KEPT_BYTES = 150_000_000


class Sound(NamedTuple):
    """One key of one instrument, struck with one force."""

    program: int
    is_drums: bool
    pitch: int
    velocity: int


_kept: dict[tuple[Path, int, float, Sound], np.ndarray] = {}
_lock = threading.Lock()


def sample_sounds(
    lengths_s: Mapping[Sound, float], rate: int, tuning_cents: float = 0.0
) -> dict[Sound, np.ndarray]:
    """Each sound held for at least its length, at an RMS of 1, with shape (2, samples)."""
    font = find_soundfont()
    with _lock:
        if sum(samples.nbytes for samples in _kept.values()) > _MAX_KEPT_BYTES:
            _kept.clear()
        setup = (font, rate, tuning_cents)
        missing = {
            sound: length_s
            for sound, length_s in lengths_s.items()
            if (*setup, sound) not in _kept or _kept[*setup, sound].shape[1] < length_s * rate
        }
        if missing:
            for sound, samples in _synthesize(missing, *setup).items():
                _kept[*setup, sound] = samples
        return {sound: _kept[*setup, sound] for sound in lengths_s}


def _synthesize(
    lengths_s: Mapping[Sound, float], font: Path, rate: int, tuning_cents: float
) -> dict[Sound, np.ndarray]:
    slots = {
        sound: math.ceil((max(length_s, _head_s(sound)) + 0.02) * _SLOTS_PER_S)
        for sound, length_s in lengths_s.items()
    }
    score = _one_after_another(slots, tuning_cents)
    try:
        presets = {(sound.is_drums, sound.program) for sound in slots}
        wav = midirenderer.render_wave_from(excerpt(font, presets), score)
    except (OSError, ValueError, RuntimeError) as error:
        raise Refusal(
            f"The SoundFont {font} cannot be played ({error}). "
            f"Set {SETTING} to an uncompressed General MIDI .sf2 file."
        ) from error
    recording = np.frombuffer(wav, "<i2", offset=_WAV_HEADER_BYTES).reshape(-1, 2)

    sounds = {}
    slot_samples = _SYNTH_RATE // _SLOTS_PER_S
    start = slot_samples
    for sound, count in slots.items():
        stop = start + count * slot_samples
        samples = recording[start:stop].astype(np.float32) / 32768
        samples *= _gain_to_unit_loudness(samples, sound)
        sounds[sound] = np.ascontiguousarray(soxr.resample(samples, _SYNTH_RATE, rate).T)
        start = stop
    return sounds


def _one_after_another(slots: Mapping[Sound, int], tuning_cents: float) -> bytes:
    """A MIDI file that holds each sound for its slots, after one slot of silence."""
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
    for sound, count in slots.items():
        channel = _DRUM_CHANNEL if sound.is_drums else 0
        track.append(mido.Message("program_change", channel=channel, program=sound.program))
        track.append(
            mido.Message("note_on", channel=channel, note=sound.pitch, velocity=sound.velocity)
        )
        control(channel, _ALL_SOUND_OFF, 0, count * slot_ticks)
    control(0, _ALL_SOUND_OFF, 0, slot_ticks)

    file = io.BytesIO()
    mido.MidiFile(ticks_per_beat=_TICKS_PER_S // 2, tracks=[track]).save(file=file)  # 120 bpm
    return file.getvalue()


def _head_s(sound: Sound) -> float:
    return _DRUM_HEAD_S if sound.is_drums else _PITCHED_HEAD_S


def _gain_to_unit_loudness(samples: np.ndarray, sound: Sound) -> float:
    """Judged on the head alone, so that the gain does not depend on how long the note was held."""
    window = round(_SYNTH_RATE * (_DRUM_WINDOW_S if sound.is_drums else _PITCHED_WINDOW_S))
    head = samples[: round(_SYNTH_RATE * _head_s(sound))]
    energy = np.cumsum(np.square(head[:, 0]) + np.square(head[:, 1]), dtype=np.float64) / 2
    loudest = max(energy[window], (energy[window:] - energy[:-window]).max())
    rms = math.sqrt(loudest / window)
    return 1 / rms if rms > _SILENT_RMS else 0.0
