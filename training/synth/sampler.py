"""A sampler that plays MIDI some twenty times as fast as FluidSynth, from notes that it recorded.

It has one velocity layer and no pitch bend, which rhythm can do without.
"""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import mido
import numpy as np
import soxr

from ...atomic import replacing
from ...induction.features.spectrogram import RATE
from .fluidsynth import synthesize
from .rearrange import DRUMS, KITS, is_note_on, midi_of

SAMPLER_RATE = RATE // 2

_PROGRAMS = 128
_PITCHES = range(24, 108)
_HELD_S, _RELEASED_S = 2.0, 0.5
_HELD, _LENGTH = int(_HELD_S * SAMPLER_RATE), int((_HELD_S + _RELEASED_S) * SAMPLER_RATE)
_LOOP = _HELD // 4
_VOLUME, _EXPRESSION, _PEDAL, _ALL_SOUND_OFF = 7, 11, 64, 120
_RELEASE_DECAYS = 4  # 35 dB
_INAUDIBLE = 0.003  # of a note's peak


class Note(NamedTuple):
    start_s: float
    end_s: float
    channel: int
    instrument: int
    """A General MIDI program, or one of the drum kits, which follow those."""
    pitch: int
    gain: float


def notes_of(midi: mido.MidiFile) -> list[Note]:
    """The notes of a single track, lengthened by the pedal and scaled by the volume controls."""
    notes: list[Note] = []
    programs: dict[int, int] = {}
    controls: dict[tuple[int, int], int] = {}
    pressed: dict[tuple[int, int], int] = {}
    ringing: dict[tuple[int, int], int] = {}
    velocities: list[int] = []

    def gain(channel: int, velocity: int) -> float:
        volume = controls.get((channel, _VOLUME), 100) * controls.get((channel, _EXPRESSION), 127)
        return (volume * velocity / 127**3) ** 2

    def end(key: tuple[int, int], time_s: float) -> None:
        index = ringing.pop(key)
        swelled = (notes[index].gain + gain(key[0], velocities[index])) / 2
        notes[index] = notes[index]._replace(end_s=time_s, gain=swelled)

    (track,) = midi.tracks
    times_s = np.cumsum([message.time for message in track]) / (2 * midi.ticks_per_beat)
    for time_s, message in zip(times_s.tolist(), track, strict=True):
        if message.type == "program_change":
            programs[message.channel] = message.program
        elif message.type == "control_change":
            controls[message.channel, message.control] = message.value
        elif message.type in ("note_on", "note_off"):
            channel, key = message.channel, (message.channel, message.note)
            pressed.pop(key, None)
            if is_note_on(message):
                if key in ringing:
                    end(key, time_s)
                pressed[key] = ringing[key] = len(notes)
                instrument = instrument_of(channel, programs.get(channel, 0))
                loudness = gain(channel, message.velocity)
                notes.append(Note(time_s, times_s[-1], channel, instrument, message.note, loudness))
                velocities.append(message.velocity)
        for key in ringing.keys() - pressed.keys():
            if controls.get((key[0], _PEDAL), 0) < 64:
                end(key, time_s)
    return notes


class Sampler:
    def __init__(self, font: Path, cache: Path) -> None:
        self._font, self._folder = font, cache / font.stem
        self._instruments: dict[int, _Instrument] = {}

    def played(self, notes: list[Note], length_s: float) -> np.ndarray:
        """Mono audio at SAMPLER_RATE."""
        signal = np.zeros(int(length_s * SAMPLER_RATE), np.float32)
        for note in notes:
            if note.pitch in _PITCHES and 0 <= note.start_s < length_s:
                sound = self._instrument(note.instrument).sound(note)
                span = signal[round(note.start_s * SAMPLER_RATE) :][: len(sound)]
                span += sound[: len(span)]
        return signal

    def _instrument(self, number: int) -> "_Instrument":
        if number not in self._instruments:
            path = self._folder / f"{number}.npy"
            if not path.exists():
                with replacing(path) as partial, partial.open("wb") as file:
                    np.save(file, _recorded(number, self._font))
            self._instruments[number] = _Instrument(np.asarray(np.load(path, mmap_mode="r")))
        return self._instruments[number]


class _Instrument:
    def __init__(self, samples: np.ndarray) -> None:
        self._samples = samples
        levels = np.abs(samples)
        audible = levels > np.maximum(_INAUDIBLE * levels.max(axis=1, keepdims=True), 1)
        self._lengths = _LENGTH - audible[:, ::-1].argmax(axis=1)
        earlier, last, released = (
            levels[:, span].sum(axis=1) + 1.0
            for span in (
                slice(_HELD - 2 * _LOOP, _HELD - _LOOP),
                slice(_HELD - _LOOP, _HELD),
                slice(_HELD, None),
            )
        )
        self._sustains = (last / earlier).clip(max=1)
        decay = np.clip(np.median(released / last) * _LOOP, 0.01 * SAMPLER_RATE, _LOOP)
        self._release = np.exp(-np.arange(_RELEASE_DECAYS * decay) / decay).astype(np.float32)

    def sound(self, note: Note) -> np.ndarray:
        row = note.pitch - _PITCHES.start
        sample = self._samples[row, : self._lengths[row]]
        gain = np.float32(note.gain / 2**15)
        if note.channel == DRUMS:
            return sample * gain
        held = max(0, round((note.end_s - note.start_s) * SAMPLER_RATE))
        length = held + len(self._release)
        if length > _HELD < len(sample):
            loop = np.pad(sample[_HELD - _LOOP : _HELD], (0, length - _HELD), "reflect")[_LOOP:]
            fading = np.float32(self._sustains[row]) ** (
                np.arange(len(loop), dtype=np.float32) / _LOOP
            )
            sample = np.r_[sample[:_HELD], loop * fading]
        sound = sample[:length] * gain
        sound[held:] *= self._release[: len(sound[held:])]
        return sound


def instrument_of(channel: int, program: int) -> int:
    if channel != DRUMS:
        return program
    return _PROGRAMS + int(np.searchsorted(KITS, program, "right")) - 1


def _recorded(instrument: int, font: Path) -> np.ndarray:
    """(pitches, samples) of FluidSynth, each note held and then released."""
    drums = instrument >= _PROGRAMS
    channel, program = (DRUMS, KITS[instrument - _PROGRAMS]) if drums else (0, instrument)
    step_s = _HELD_S + _RELEASED_S

    def message(kind: str, **fields: Any) -> mido.Message:
        return mido.Message(kind, channel=channel, **fields)

    events = [(0.0, message("program_change", program=program))]
    for place, pitch in enumerate(_PITCHES):
        events += [
            (place * step_s, message("note_on", note=pitch, velocity=110)),
            (place * step_s + _HELD_S, message("note_off", note=pitch)),
            ((place + 1) * step_s - 0.02, message("control_change", control=_ALL_SOUND_OFF)),
        ]
    length_s = len(_PITCHES) * step_s
    with tempfile.NamedTemporaryFile(suffix=".mid") as file:
        midi_of(events, length_s + 1).save(file.name)
        signal = synthesize(Path(file.name), font, length_s, reverb=False)
    signal = soxr.resample(signal, RATE, SAMPLER_RATE, "LQ")
    return (signal * 2**15).astype(np.int16).reshape(len(_PITCHES), _LENGTH)
