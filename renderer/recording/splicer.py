"""Laying clips end to end: the song in its new order, tempo and pitch."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...program import Program, Trace
from ...progress import Progress
from ..interface import Join, Layout
from .bar_sources import BarSource, assign_sources
from .buffer import SampleBuffer
from .clips import Clip, plan_clips
from .crossfades import Transition, enter
from .join_search import JoinChoice, best_lag, choose_join
from .source import Recording

REACH_BARS = 0.88  # with its fade and level ramp, a join stays inside the band of one bar
_SHORT_REACH_S = 0.12  # the same, for the band of an attribute edit
_BAND_BARS, _SHORT_BAND_S = 0.94, 0.2  # what follows a join has died away by then
_SAME_SPEED = 0.05
_TRANSITION_LEAD_S, _TRANSITION_FADE_S = 0.06, 0.03  # a crossfade ends before the downbeat's attack
_OFF_THE_LINE_S = 0.1


class Cut(NamedTuple):
    source_start: int | None
    """None for new material."""
    length: int
    speed: float


class Splicer:
    def __init__(self, recording: Recording, program: Program, lineage: Trace) -> None:
        self.recording = recording
        self.program = program
        self.lineage = lineage

    @cached_property
    def bar_sources(self) -> list[BarSource]:
        return assign_sources(self.recording, self.program, self.lineage)

    def nudge(self, bar: int, least: int, most: int) -> int:
        """Samples to add to `bar`, so that the waveforms are in phase at the join after it."""
        outgoing, incoming = self.bar_sources[bar - 1 : bar + 1]
        if incoming.number == outgoing.number + 1 or not (
            self.is_plain(bar) and self.is_plain(bar + 1)
        ):
            return 0
        offset = self._choice(bar).offset_samples
        leaves, rejoins = self._source_lines(bar)
        return best_lag(self.recording, leaves + offset, rejoins + offset, least, most)

    def is_plain(self, bar: int) -> bool:
        """Whether the bar plays the recording as it is."""
        bar_source = self.bar_sources[bar - 1]
        return bar_source.role == "own" and self.program.bars[bar - 1] == bar_source.recorded_as

    def splice(
        self, layout: Layout, start: int, stop: int, progress: Progress
    ) -> tuple[SampleBuffer, list[Join]]:
        clips = plan_clips(self.recording, self.program, self.bar_sources, layout)
        # A join moves by less than a bar, so clips further off than that cannot sound here.
        longest_bar = int(np.diff(layout.bar_lines).max())
        lines = [-np.inf, *(clip.start for clip in clips[1:]), np.inf]
        near = [
            clip
            for clip, (begins, ends) in zip(clips, pairwise(lines), strict=True)
            if begins < stop + longest_bar and ends > start - longest_bar
        ]
        inner = [self._transition(*pair) for pair in pairwise(near)]
        transitions = [Transition(start), *inner, Transition(stop)]

        dtype = self.recording.audio.samples.dtype
        buffer = SampleBuffer(start, np.zeros((stop - start, layout.channels), dtype))
        for done, (clip, (entry, exit)) in enumerate(zip(near, pairwise(transitions), strict=True)):
            progress(done / len(near), "Splicing")
            first, last = max(start, entry.at - entry.reach), min(stop, exit.at + exit.reach)
            if first < last:
                samples = clip.read(self.recording, first, last)
                enter(buffer, first, samples, entry, layout.rate)
        return buffer, [transition.join for transition in inner if transition.join]

    def cut_list(self, layout: Layout) -> Iterator[Cut]:
        """The stretches of the recording that the song plays, in order."""
        clips = plan_clips(self.recording, self.program, self.bar_sources, layout)
        entries = [(0, clips[0])]
        for outgoing, incoming in pairwise(clips):
            transition = self._transition(outgoing, incoming)
            if transition.fade_samples:
                entries.append((min(max(transition.at, entries[-1][0]), layout.length), incoming))
        for (start, clip), (stop, _) in pairwise([*entries, (layout.length, clips[-1])]):
            is_new = bool(clip.bars) and self.bar_sources[clip.bars[0] - 1].is_new
            if start < stop:
                yield Cut(None if is_new else clip.source_at(start), stop - start, clip.speed)

    def _transition(self, outgoing: Clip, incoming: Clip) -> Transition:
        line, rate = incoming.start, self.recording.rate
        verbatim = outgoing.is_verbatim and incoming.is_verbatim
        if verbatim and outgoing.source_at(line) == incoming.source_start:
            return Transition(line)
        bar = incoming.bars.start - 1
        at_an_end = not outgoing.bars or not incoming.bars
        if at_an_end or self.bar_sources[bar].number == self.bar_sources[bar - 1].number + 1:
            return Transition(
                line - round(_TRANSITION_LEAD_S * rate), round(_TRANSITION_FADE_S * rate)
            )

        choice = self._choice(bar)
        at = line + round(choice.offset_samples / incoming.speed)
        join = Join(
            time_s=at / rate,
            leaves_source_s=outgoing.source_at(at) / rate,
            rejoins_source_s=incoming.source_at(at) / rate,
            score=round(choice.score, 2),
        )
        # On the bar line a rise in level is the music's own; elsewhere it would give the cut away.
        on_the_line = abs(at - line) <= _OFF_THE_LINE_S * rate
        step_db = min(0, choice.step_db) if on_the_line else choice.step_db
        room = max(0, round((self._band_after(bar) - choice.offset_samples) / incoming.speed))
        recorded = not (self.bar_sources[bar - 1].is_new or self.bar_sources[bar].is_new)
        return Transition(at, choice.fade_samples, step_db, room, join if recorded else None)

    def _choice(self, bar: int) -> JoinChoice:
        """The join after `bar`."""
        earliest, latest = self._reaches(bar)
        return choose_join(self.recording, *self._source_lines(bar), -earliest, latest)

    def _reaches(self, bar: int) -> tuple[int, int]:
        if self._can_move(bar):
            return self._reach(bar, bar - 1), self._reach(bar + 1, bar + 2)
        reach = round(_SHORT_REACH_S * self.recording.rate)
        return reach, reach

    def _band_after(self, bar: int) -> int:
        """How many samples after `bar` the join there may change."""
        if not self._can_move(bar):
            return round(_SHORT_BAND_S * self.recording.rate)
        source = self.bar_sources[bar].number
        start, stop = self.recording.layout.window(source, source)
        return round(_BAND_BARS * (stop - start))

    def _can_move(self, bar: int) -> bool:
        """A join stays at the bar line where the key, the speed or the kind of material changes."""
        bar_sources, bars = (
            self.bar_sources[bar - 1 : bar + 1],
            self.program.bars[bar - 1 : bar + 1],
        )
        speeds = [
            wanted.tempo / self.recording.program.bars[bar_source.number - 1].tempo
            for wanted, bar_source in zip(bars, bar_sources, strict=True)
        ]
        return (
            all(bar_source.role == "own" for bar_source in bar_sources)
            and bars[0].transpose == bars[1].transpose
            and abs(speeds[0] / speeds[1] - 1) < _SAME_SPEED
        )

    def _reach(self, bar: int, beyond: int) -> int:
        """How far a join may move into `bar`: half as far if another join is on its other side."""
        source = self.bar_sources[bar - 1].number
        runs_on = (
            1 <= beyond <= len(self.bar_sources)
            and self.bar_sources[beyond - 1].number - source == beyond - bar
        )
        start, stop = self.recording.layout.window(source, source)
        return round((stop - start) * REACH_BARS / (1 if runs_on else 2))

    def _source_lines(self, bar: int) -> tuple[int, int]:
        """Where `bar` ends in the recording, and where the next one starts."""
        lines = self.recording.layout.bar_lines
        return lines[self.bar_sources[bar - 1].number], lines[self.bar_sources[bar].number - 1]
