"""Laying clips end to end: the song in its new order, tempo and pitch."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from ...audio.stems import Part
from ...program import BorrowedPart, Playback, Program, Trace, music_of, music_trace
from ...program.lyrics.placing import Stretch
from ...progress import Progress
from ..interface import Join, Layout
from ..mask import Window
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
_HELD_FADE_S = 0.002
_ATTACK_LEAD_S = 0.01
_OFF_THE_LINE_S = 0.1
_SAME_JUMP_S = 0.1


class Cut(NamedTuple):
    source_start: int | None
    """None for new material."""
    length: int
    speed: float


class Splicer:
    def __init__(
        self,
        recording: Recording,
        program: Program,
        lineage: Trace,
        pauses_s: Mapping[int, float] | None = None,
    ) -> None:
        """`pauses_s` has, by the bar before each pause, how far from that bar's end it lies."""
        self.recording = recording
        self.played = recording
        """What is read for its sound. Every choice is made on the whole `recording`."""
        self.program = program
        self.lineage = lineage
        self._pauses_s = pauses_s or {}
        self.settled_joins: Mapping[int, Join] = {}
        """By the bar before each. Words that were learned after one was placed must not move it."""
        self._choices: dict[int, JoinChoice] = {}

    @classmethod
    def of_music(cls, recording: Recording, program: Program, lineage: Trace) -> Self:
        """For the bars that a render has, which are numbered without the pauses."""
        music_bars, gaps = program.music_bars, Playback(program).gaps
        pauses_s = {bisect_left(music_bars, gap.bars[0]): -gap.downbeat_s for gap in gaps}
        return cls(recording, music_of(program), music_trace(lineage, (), program), pauses_s)

    def playing(self, part: Part) -> Self:
        """The same splices, of those stems alone."""
        alone = copy(self)
        alone.played = self.recording.only(part)
        return alone

    @cached_property
    def held_joins(self) -> dict[int, int]:
        """A join beside a pause lies in it. Anywhere else, the pause would part the wrong music."""
        held = {}
        for bar, offset_s in self._pauses_s.items():
            if 0 < bar < len(self.program.bars) and not self.runs_on(bar):
                earliest, latest = self.reaches(bar)
                held[bar] = min(max(round(offset_s * self.recording.rate), -earliest), latest)
        return held

    def runs_on(self, bar: int) -> bool:
        """Whether the bar after this one follows it in the recording too."""
        return self.bar_sources[bar].number == self.bar_sources[bar - 1].number + 1

    @cached_property
    def bar_sources(self) -> list[BarSource]:
        return assign_sources(self.recording, self.program, self.lineage)

    def nudge(self, bar: int, least: int, most: int) -> int:
        """Samples to add to `bar`, so that the waveforms are in phase at the join after it."""
        if (
            self.runs_on(bar)
            or bar in self.held_joins
            or self._arriving(bar)
            or not all(map(self.is_plain, (bar, bar + 1)))
        ):
            return 0
        offset = self._choice(bar).offset_samples
        leaves, rejoins = self._source_lines(bar)
        return best_lag(self.recording, leaves + offset, rejoins + offset, least, most)

    def is_plain(self, bar: int) -> bool:
        """Whether the bar plays the recording as it is."""
        bar_source = self.bar_sources[bar - 1]
        return bar_source.role == "own" and self.program.bars[bar - 1] == bar_source.recorded_as

    def joins_after(self, layout: Layout, bars: Collection[int]) -> dict[int, Join]:
        if not (cut := {bar for bar in bars if not self.runs_on(bar)}):
            return {}
        clips = plan_clips(self.recording, self.program, self.bar_sources, layout)
        return {
            bar: join
            for outgoing, incoming in pairwise(clips)
            if (bar := incoming.bars.start - 1) in cut
            and (join := self._transition(outgoing, incoming).join)
        }

    def settle(self, joins: Sequence[Join]) -> None:
        """Put each cut where the last of `joins` that makes the same jump lies."""
        self.settled_joins = {
            bar: join
            for bar in range(1, len(self.program.bars))
            if not self.runs_on(bar)
            for join in joins
            if self._offset_of(join, bar) is not None
        }

    def splice(self, layout: Layout, start: int, stop: int, progress: Progress) -> SampleBuffer:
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
                samples = clip.read(self.played, first, last)
                enter(buffer, first, samples, entry, layout.rate)
        return buffer

    def cut_list(self, layout: Layout, window: Window) -> Iterator[Cut]:
        """The stretches of the recording that are played in `window`, in order."""
        clips = plan_clips(self.recording, self.program, self.bar_sources, layout)
        entries = [(0, clips[0])]
        for outgoing, incoming in pairwise(clips):
            transition = self._transition(outgoing, incoming)
            if transition.fade_samples:
                entries.append((min(max(transition.at, entries[-1][0]), layout.length), incoming))
        for (start, clip), (stop, _) in pairwise([*entries, (layout.length, clips[-1])]):
            is_new = bool(clip.bars) and self.bar_sources[clip.bars[0] - 1].is_new
            start, stop = max(start, window.start), min(stop, window.stop)
            sounds, ends = (min(max(edge, start), stop) for edge in self.sounding(layout))
            source_start = None if is_new else clip.source_at(sounds)
            parts = (None, sounds - start), (source_start, ends - sounds), (None, stop - ends)
            yield from (Cut(*part, clip.speed) for part in parts if start < stop and part[1])

    def stretches(self, layout: Layout) -> Iterator[Stretch]:
        """The whole cut list in seconds, without new material."""
        at, rate = 0, layout.rate
        for source_start, length, speed in self.cut_list(layout, Window(0, layout.length)):
            if source_start is not None:
                yield Stretch(at / rate, length / rate, source_start / rate, speed)
            at += length

    def sounding(self, layout: Layout) -> Window:
        """From the pickup to the end of the overhang, where the program has those."""
        program, (first, last) = self.program, self.program.outer_bars
        start, stop = 0, layout.length
        if program.pickup is not None:
            start = layout.bar_lines[0] - round(program.pickup * first.beat_s * layout.rate)
        if program.overhang is not None:
            stop = layout.bar_lines[-1] + round(program.overhang * last.beat_s * layout.rate)
        return Window(max(0, start), min(stop, layout.length))

    def _transition(self, outgoing: Clip, incoming: Clip) -> Transition:
        line, rate = incoming.start, self.recording.rate
        verbatim = outgoing.is_verbatim and incoming.is_verbatim
        if verbatim and outgoing.source_at(line) == incoming.source_start:
            return Transition(line)
        bar = incoming.bars.start - 1
        at_an_end = not outgoing.bars or not incoming.bars
        if at_an_end or self.runs_on(bar):
            return Transition(
                line - round(_TRANSITION_LEAD_S * rate), round(_TRANSITION_FADE_S * rate)
            )
        if bar in self.held_joins:
            return Transition(line + self.held_joins[bar], round(_HELD_FADE_S * rate))
        if part := self._arriving(bar):
            return self._change_of_song(bar, line, part.crossfade_s)

        choice = self._choice(bar)
        at = line + round(choice.offset_samples / incoming.speed)
        join = Join(
            time_s=at / rate,
            leaves_source_s=self.recording.locate(outgoing.source_at(at))[1] / rate,
            rejoins_source_s=self.recording.locate(incoming.source_at(at))[1] / rate,
            score=round(choice.score, 2),
        )
        # On the bar line a rise in level is the music's own; elsewhere it would give the cut away.
        on_the_line = abs(at - line) <= _OFF_THE_LINE_S * rate
        step_db = min(0, choice.step_db) if on_the_line else choice.step_db
        room = max(0, round((self._band_after(bar) - choice.offset_samples) / incoming.speed))
        recorded = not (self.bar_sources[bar - 1].is_new or self.bar_sources[bar].is_new)
        return Transition(at, choice.fade_samples, step_db, room, join if recorded else None)

    def _arriving(self, bar: int) -> BorrowedPart | None:
        """If the song changes after `bar`, the part that was borrowed later."""
        numbers = {
            b.source.recording if b.source else 1 for b in self.program.bars[bar - 1 : bar + 1]
        }
        return self.program.borrowed[max(numbers) - 2] if len(numbers) > 1 else None

    def _change_of_song(self, bar: int, line: int, fade_s: float) -> Transition:
        """The fade ends just before the downbeat. Only what one bar has no room for comes after."""
        rate, (leaving, entering) = self.recording.rate, self.program.bars[bar - 1 : bar + 1]
        before_s = min(fade_s, REACH_BARS * leaving.duration_s)
        fade_s = min(fade_s, before_s + REACH_BARS * entering.duration_s)
        middle_s = fade_s / 2 - before_s - _ATTACK_LEAD_S
        return Transition(line + round(middle_s * rate), round(fade_s * rate))

    def _choice(self, bar: int) -> JoinChoice:
        """The join after `bar`."""
        if bar not in self._choices:
            (earliest, latest), join = self.reaches(bar), self.settled_joins.get(bar)
            settled, lines = self._offset_of(join, bar) if join else None, self._source_lines(bar)
            self._choices[bar] = choose_join(self.recording, *lines, -earliest, latest, settled)
        return self._choices[bar]

    def _offset_of(self, join: Join, bar: int) -> int | None:
        """From the line after `bar`, if the join makes that line's jump within its reach."""
        rate, (earliest, latest) = self.recording.rate, self.reaches(bar)
        leaves, rejoins = (self.recording.locate(line)[1] for line in self._source_lines(bar))
        jump_s = join.leaves_source_s - join.rejoins_source_s
        offset = round(join.rejoins_source_s * rate) - rejoins
        is_same = abs(jump_s - (leaves - rejoins) / rate) < _SAME_JUMP_S
        return offset if is_same and -earliest <= offset <= latest else None

    def reaches(self, bar: int) -> tuple[int, int]:
        """How far before and after its line the join after `bar` may lie."""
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
            and not self._arriving(bar)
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
