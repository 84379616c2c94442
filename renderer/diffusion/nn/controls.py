"""Plan to control: a program as a stream aligned with latent frames, and as program tokens."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from ....program import (
    GROOVES,
    MAX_LEVEL,
    SECTION_TYPES,
    Bar,
    Chord,
    Program,
    parse_harmony,
    parse_key,
)
from ...interface import Layout
from .ablation import Part
from .config import FRAMES_PER_S, MELS_PER_FRAME
from .memory import BAR_SLOTS, MOTIF_BARS

_PHASE_FEATURES = 4 * 2 * MELS_PER_FRAME + 12 + 16 + 4
_HARMONY_FEATURES = 4 * 12 + 1
_BAR_FEATURES = len(GROOVES) + len(SECTION_TYPES) + 4 + 2 * 4 + 6
GUIDED_FEATURES = _PHASE_FEATURES + _HARMONY_FEATURES
"""The beat and the chords come first in the stream. Guidance is measured by hiding them."""
CONTROL_FEATURES = GUIDED_FEATURES + _BAR_FEATURES
PLAN_FEATURES = len(SECTION_TYPES) + 8

_TEMPO_FEATURE = CONTROL_FEATURES - 5
_FEATURES_OF: dict[Part | None, slice] = {
    "phase control": slice(0, _PHASE_FEATURES),
    "harmony control": slice(_PHASE_FEATURES, GUIDED_FEATURES),
    "groove control": slice(GUIDED_FEATURES, GUIDED_FEATURES + len(GROOVES)),
    "tempo control": slice(_TEMPO_FEATURE, _TEMPO_FEATURE + 1),
}

_LEAD_S = 0.02  # a mel's window is centred, so it shows an onset this much early
_DECAYS_S = (0.03, 0.15)
_PLAN_REACH_SECTIONS = 8
MOST_PLAN_SECTIONS = 2 * _PLAN_REACH_SECTIONS + 1


class Conditions(NamedTuple):
    """The denoiser's conditioning for a stretch of frames. Shapes leave out the batch."""

    controls: Tensor  # (frames, CONTROL_FEATURES)
    bar: Tensor  # (frames,), counted from the stretch's first bar
    is_bar: Tensor  # (bars,), false where a batch is padded
    slot: Tensor  # (frames,), the place in the motif
    recall: Tensor  # (frames,), from 0 to 1: how much of the motif's memory gets through
    plan: Tensor  # (sections, PLAN_FEATURES), all zero where a batch is padded
    style: Tensor  # (1,), from 1, or 0 for none

    def unguided(self) -> "Conditions":
        controls = self.controls.clone()
        controls[..., :GUIDED_FEATURES] = 0
        return self._replace(controls=controls)


def batched(examples: Sequence[Conditions], device: torch.device) -> Conditions:
    fields = zip(*examples, strict=True)
    return Conditions(*(pad_sequence(list(field), batch_first=True).to(device) for field in fields))


class FrameTimeline:
    """A program laid over latent frames. Frames may lie before the song's start or past its end."""

    def __init__(self, program: Program, layout: Layout, without: Part | None = None) -> None:
        self.program = program
        self._without: Part | None = without
        self._lines_s = np.array(layout.bar_lines) / layout.rate
        lengths_bars = [section.bars for section in program.sections]
        self._first_bars = np.cumsum([0, *lengths_bars])
        self._section_of_bar = np.repeat(np.arange(len(lengths_bars)), lengths_bars)
        self._beats = np.array([bar.beats for bar in program.bars])
        self._variations = np.array([bar.variation for bar in program.bars])

    def frames_of(self, section: int) -> range:
        first_s, last_s = self._lines_s[self._first_bars[section - 1 : section + 1]]
        return range(round(first_s * FRAMES_PER_S), round(last_s * FRAMES_PER_S))

    def bars_at(self, frames: range) -> np.ndarray:
        """The bar of each frame, counted from 0. Outside the bars, the nearest."""
        return self._bars_and_phases(_mel_times_s(frames)[:, -1])[0]

    def section_at(self, frame: int) -> int:
        return int(self._section_of_bar[self.bars_at(range(frame, frame + 1))[0]]) + 1

    def slots(self, frames: range) -> Tensor:
        """Each frame's place in its motif: the bar of the section, and the half beat of the bar."""
        bars, phases = self._bars_and_phases(_mel_times_s(frames)[:, -1])
        halves = np.minimum(BAR_SLOTS, 2 * self._beats[bars])
        in_section = bars - self._first_bars[self._section_of_bar[bars]]
        return torch.from_numpy(in_section % MOTIF_BARS * BAR_SLOTS + (phases * halves).astype(int))

    def controls(self, frames: range) -> Tensor:
        """(frames, CONTROL_FEATURES). Nearly all the cost of `conditions` is here."""
        times_s, bars = _mel_times_s(frames), self.bars_at(frames)
        stream = [self._controls(bar, times_s[bars == bar]) for bar in np.unique(bars)]
        controls = np.concatenate(stream) * self._within_bars(frames)[:, None]
        controls[:, _FEATURES_OF.get(self._without, slice(0))] = 0
        return torch.from_numpy(controls).float()

    def conditions(
        self, frames: range, section: int, style: int, controls: Tensor | None = None
    ) -> Conditions:
        """For `frames`, while `section` is the one being made. `controls` may be stored ones."""
        bars = self.bars_at(frames)
        gate = 1 if self._without == "memory gating" else 1 - self._variations[bars] / MAX_LEVEL
        recall = gate * self._within_bars(frames) * (self._section_of_bar[bars] == section - 1)
        return Conditions(
            controls=self.controls(frames) if controls is None else controls,
            bar=torch.from_numpy(bars - bars[0]),
            is_bar=torch.ones(bars[-1] - bars[0] + 1, dtype=torch.bool),
            slot=self.slots(frames),
            recall=torch.from_numpy(recall).float(),
            plan=self._plan(section),
            style=torch.tensor([style]),
        )

    def _within_bars(self, frames: range) -> np.ndarray:
        times_s = _mel_times_s(frames)[:, -1]
        return (self._lines_s[0] <= times_s) & (times_s < self._lines_s[-1])

    def _bars_and_phases(self, times_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The bar at each time, and the share of it that has passed."""
        lines_s = self._lines_s
        bars = np.clip(np.searchsorted(lines_s, times_s, "right") - 1, 0, len(lines_s) - 2)
        phases = (times_s - lines_s[bars]) / (lines_s[bars + 1] - lines_s[bars])
        return bars, np.clip(phases, 0, 1 - 1e-9)

    def _controls(self, index: int, times_s: np.ndarray) -> np.ndarray:
        """(frames, mels of a frame), within one bar -> (frames, CONTROL_FEATURES)"""
        bar, section = self.program.bars[index], self._section_of_bar[index]
        start_s, stop_s = self._lines_s[index : index + 2]
        phases = (times_s - start_s) / (stop_s - start_s)
        chords = np.array([_chord_features(chord) for chord in parse_harmony(bar.harmony)])
        sounding = np.clip((phases[:, -1] * len(chords)).astype(int), 0, len(chords) - 1)
        scale = _pitches(parse_key(self.program.key).transposed(bar.transpose).scale)
        in_section = index - self._first_bars[section]
        steady = np.r_[
            scale / 2,
            np.eye(len(GROOVES))[GROOVES.index(bar.groove)],
            np.eye(len(SECTION_TYPES))[SECTION_TYPES.index(self.program.sections[section].type)],
            np.eye(4)[np.clip(bar.beats, 2, 5) - 2],
            _level_features(bar.energy),
            _level_features(bar.density),
            bar.variation / MAX_LEVEL,
            np.log2(bar.tempo / 110).clip(-1, 1),
            in_section == 0,
            in_section % 2,
            index + 1 == self._first_bars[section + 1],
            1,  # frames outside the bars are all zeros
        ]
        phase_features = _phase_features(bar, phases, len(chords))
        return np.hstack([phase_features, chords[sounding], np.tile(steady, (len(phases), 1))])

    def _plan(self, current: int) -> Tensor:
        """A token for each section near `current`: what it is, where, and whether it recurs."""
        sections, reach = self.program.sections, _PLAN_REACH_SECTIONS
        tokens = []
        for number in range(max(1, current - reach), min(len(sections), current + reach) + 1):
            section = sections[number - 1]
            bars = self.program.bars[self._first_bars[number - 1] : self._first_bars[number]]
            levels = np.mean([(bar.energy, bar.density, bar.variation) for bar in bars], 0)
            tokens.append(
                np.r_[
                    np.eye(len(SECTION_TYPES))[SECTION_TYPES.index(section.type)],
                    levels / MAX_LEVEL,
                    np.log2(min(section.bars, 16)) / 4,
                    np.tanh((number - current) / 2),
                    number == current,
                    section.motif == sections[current - 1].motif,
                    self.program.occurrences(section.motif)[0] < number,
                ]
            )
        return torch.from_numpy(np.array(tokens)).float()


def _mel_times_s(frames: range) -> np.ndarray:
    """(frames, MELS_PER_FRAME)"""
    mels = np.arange(frames.start * MELS_PER_FRAME, frames.stop * MELS_PER_FRAME)
    return mels.reshape(-1, MELS_PER_FRAME) / (FRAMES_PER_S * MELS_PER_FRAME) + _LEAD_S


def _phase_features(bar: Bar, phases: np.ndarray, chord_count: int) -> np.ndarray:
    """Beat and bar phase. Decays from each kind of onset place it to the mel, not to the frame."""
    beats = phases * bar.beats
    in_beat = beats % 1
    swung = bar.groove == "shuffle"
    off_beat, tick = (2 / 3, 1 / 3) if swung else (1 / 2, 1 / 4)
    since_beats = np.hstack(
        [beats % (bar.beats / chord_count), in_beat, in_beat % off_beat, in_beat % tick]
    )
    decays = [np.exp(-since_beats * 60 / bar.tempo / decay_s) for decay_s in _DECAYS_S]
    twelfths = np.maximum(0, 1 - np.abs(in_beat[:, -1:] * 12 - np.arange(12) - 0.5))
    beat = np.floor(beats[:, -1]).astype(int) % 4
    sixteenth = 4 * beat + (in_beat[:, -1] / tick).astype(int) % 4
    return np.hstack([*decays, twelfths, np.eye(16)[sixteenth], np.eye(4)[beat]])


def _chord_features(chord: Chord | None) -> np.ndarray:
    if chord is None:
        return np.r_[np.zeros(3 * 12), 1]
    bass = chord.root if chord.bass is None else chord.bass
    return np.r_[_pitches(chord.pitch_classes), _pitches([chord.root]), _pitches([bass]), 0]


def _pitches(pitch_classes: Sequence[int]) -> np.ndarray:
    return np.bincount(pitch_classes, minlength=12).clip(max=1)


def _level_features(level: int) -> np.ndarray:
    """The level, and soft thresholds on it, since players come in at certain levels."""
    return np.r_[2 * level / MAX_LEVEL - 1, np.tanh(level - np.array([2.5, 4.5, 6.5])) / 2]
