"""The song as clips: stretches of the recording, each at one speed and one pitch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...audio import Samples
from ...audio.dsp.limiter import limited
from ...audio.dsp.stretch import MARGIN_S, stretched
from ...program import Program
from ..interface import Layout
from .bar_sources import BarSource
from .source import Recording

_OFF_GRID_S = 0.02
"""How far a bar line may be from its place before the clip is split there."""
_SLIP_S = 0.025
"""Bars that are out by less than this are not stretched: a splice before the bar line skips or
repeats the difference, which leaves every other sample and every attack as recorded."""


@dataclass(frozen=True)
class Clip:
    bars: range
    """Empty for the audio before the first bar and after the last."""
    start: int
    source_start: int
    speed: float = 1.0
    semitones: int = 0

    @property
    def is_verbatim(self) -> bool:
        return self.speed == 1 and self.semitones == 0

    def source_at(self, sample: int) -> int:
        return self.source_start + round((sample - self.start) * self.speed)

    def read(self, recording: Recording, start: int, stop: int) -> Samples:
        """What the clip plays from `start` to `stop`, which may reach past its own bars."""
        if self.is_verbatim:
            return recording.read(self.source_at(start), self.source_at(stop))
        margin = round(MARGIN_S * recording.rate / min(1, self.speed))
        source = recording.read(self.source_at(start - margin), self.source_at(stop + margin))
        if not source.any():
            return np.zeros((stop - start, source.shape[1]), source.dtype)
        samples = stretched(source, recording.rate, stop - start + 2 * margin, self.semitones)
        return limited(samples[margin:-margin], recording.rate)


def plan_clips(
    recording: Recording, program: Program, bar_sources: Sequence[BarSource], layout: Layout
) -> list[Clip]:
    """Clips in order, from the lead-in to the tail. With a pickup or an overhang, the outer bar's
    own clip reaches into that margin instead."""
    source_lines = recording.layout.bar_lines
    first, last, count = program.bars[0], program.bars[-1], len(program.bars)
    lead_in = Clip(range(1, 1), layout.bar_lines[0], source_lines[0], semitones=first.transpose)
    clips = [lead_in] if program.pickup is None else []
    for run in _runs(recording, program, bar_sources):
        sources = range(bar_sources[run[0] - 1].number, bar_sources[run[-1] - 1].number + 1)
        wanted = np.array(layout.bar_lines[run[0] - 1 : run.stop])
        recorded = np.array(source_lines[sources[0] - 1 : sources.stop])
        bar, source_bar = program.bars[run[0] - 1], recording.program.bars[sources[0] - 1]
        if bar.beats != source_bar.beats:
            recorded[1] = recorded[0] + (recorded[1] - recorded[0]) * bar.beats // source_bar.beats
        clips += _clips_of(run, wanted, recorded, bar.transpose, layout.rate)
    if program.overhang is not None:
        return clips
    tail = range(count + 1, count + 1)
    return [*clips, Clip(tail, layout.bar_lines[-1], source_lines[-1], semitones=last.transpose)]


def _runs(
    recording: Recording, program: Program, bar_sources: Sequence[BarSource]
) -> Iterator[range]:
    """Spans that run on through the recording and are treated alike in time and pitch."""

    def processing(number: int) -> tuple[int, int, bool, int]:
        bar, source = program.bars[number - 1], bar_sources[number - 1].number
        recorded = recording.program.bars[source - 1]
        alone = number if bar.beats != recorded.beats else 0
        return source - number, bar.transpose, bar.tempo == recorded.tempo, alone

    kinds = [processing(number) for number in range(1, len(bar_sources) + 1)]
    starts = [1] + [n for n, (a, b) in enumerate(pairwise(kinds), 2) if a != b]
    return (range(start, stop) for start, stop in pairwise([*starts, len(bar_sources) + 1]))


def _clips_of(
    bars: range, wanted: np.ndarray, recorded: np.ndarray, semitones: int, rate: int
) -> Iterator[Clip]:
    """Clips that put the `recorded` bar lines at the `wanted` ones."""
    slips = np.abs(np.diff(wanted) - np.diff(recorded)) / rate
    if not semitones and slips.mean() <= _SLIP_S and slips.max() <= 2 * _SLIP_S:
        drift, first = wanted - recorded, 0
        for line in range(1, len(bars) + 1):
            if line == len(bars) or abs(drift[line] - drift[first]) > _OFF_GRID_S * rate / 2:
                yield Clip(bars[first:line], int(wanted[first]), int(recorded[first]))
                first = line
        return

    speed = float((recorded[-1] - recorded[0]) / (wanted[-1] - wanted[0]))
    errors = np.abs(wanted[0] + (recorded - recorded[0]) / speed - wanted)
    worst = int(errors.argmax())
    if errors[worst] <= _OFF_GRID_S * rate:
        yield Clip(bars, int(wanted[0]), int(recorded[0]), speed, semitones)
    else:
        yield from _clips_of(
            bars[:worst], wanted[: worst + 1], recorded[: worst + 1], semitones, rate
        )
        yield from _clips_of(bars[worst:], wanted[worst:], recorded[worst:], semitones, rate)
