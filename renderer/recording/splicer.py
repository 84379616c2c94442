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
from .crossfades import Seam, enter
from .join_search import JoinChoice, best_lag, choose_join
from .source import Recording

REACH_BARS = 0.88  # with its fade and level ramp, a join stays inside the band of one bar
_SHORT_REACH_S = 0.12  # the same, for the band of an attribute edit
_BAND_BARS, _SHORT_BAND_S = 0.94, 0.2  # what follows a join has died away by then
_SAME_SPEED = 0.05
_SEAM_LEAD_S, _SEAM_FADE_S = 0.06, 0.03  # a seam ends before the downbeat's attack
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
    def takes(self) -> list[BarSource]:
        return assign_sources(self.recording, self.program, self.lineage)

    def nudge(self, bar: int, least: int, most: int) -> int:
        """Samples to add to `bar`, so that the waveforms are in phase at the join after it."""
        outgoing, incoming = self.takes[bar - 1 : bar + 1]
        if incoming.source == outgoing.source + 1 or not (
            self.is_plain(bar) and self.is_plain(bar + 1)
        ):
            return 0
        offset = self._choice(bar).offset_samples
        leaves, rejoins = self._source_lines(bar)
        return best_lag(self.recording, leaves + offset, rejoins + offset, least, most)

    def is_plain(self, bar: int) -> bool:
        """Whether the bar plays the recording as it is."""
        take = self.takes[bar - 1]
        return take.role == "own" and self.program.bars[bar - 1] == take.heard

    def splice(
        self, layout: Layout, start: int, stop: int, progress: Progress
    ) -> tuple[SampleBuffer, list[Join]]:
        clips = plan_clips(self.recording, self.program, self.takes, layout)
        # A join moves by less than a bar, so clips further off than that cannot sound here.
        longest_bar = int(np.diff(layout.bar_lines).max())
        lines = [-np.inf, *(clip.start for clip in clips[1:]), np.inf]
        near = [
            clip
            for clip, (begins, ends) in zip(clips, pairwise(lines), strict=True)
            if begins < stop + longest_bar and ends > start - longest_bar
        ]
        inner = [self._seam(*pair) for pair in pairwise(near)]
        seams = [Seam(start), *inner, Seam(stop)]

        dtype = self.recording.audio.samples.dtype
        buffer = SampleBuffer(start, np.zeros((stop - start, layout.channels), dtype))
        for done, (clip, (entry, exit)) in enumerate(zip(near, pairwise(seams), strict=True)):
            progress(done / len(near), "Splicing")
            first, last = max(start, entry.at - entry.reach), min(stop, exit.at + exit.reach)
            if first < last:
                samples = clip.read(self.recording, first, last)
                enter(buffer, first, samples, entry, layout.rate)
        return buffer, [seam.join for seam in inner if seam.join]

    def cut_list(self, layout: Layout) -> Iterator[Cut]:
        """The stretches of the recording that the song plays, in order."""
        clips = plan_clips(self.recording, self.program, self.takes, layout)
        entries = [(0, clips[0])]
        for outgoing, incoming in pairwise(clips):
            seam = self._seam(outgoing, incoming)
            if seam.fade_samples:
                entries.append((min(max(seam.at, entries[-1][0]), layout.length), incoming))
        for (start, clip), (stop, _) in pairwise([*entries, (layout.length, clips[-1])]):
            is_new = bool(clip.bars) and self.takes[clip.bars[0] - 1].is_new
            if start < stop:
                yield Cut(None if is_new else clip.source_at(start), stop - start, clip.speed)

    def _seam(self, outgoing: Clip, incoming: Clip) -> Seam:
        line, rate = incoming.start, self.recording.rate
        verbatim = outgoing.is_verbatim and incoming.is_verbatim
        if verbatim and outgoing.source_at(line) == incoming.source_start:
            return Seam(line)
        bar = incoming.bars.start - 1
        at_an_end = not outgoing.bars or not incoming.bars
        if at_an_end or self.takes[bar].source == self.takes[bar - 1].source + 1:
            return Seam(line - round(_SEAM_LEAD_S * rate), round(_SEAM_FADE_S * rate))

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
        heard = not (self.takes[bar - 1].is_new or self.takes[bar].is_new)
        return Seam(at, choice.fade_samples, step_db, room, join if heard else None)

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
        source = self.takes[bar].source
        start, stop = self.recording.layout.window(source, source)
        return round(_BAND_BARS * (stop - start))

    def _can_move(self, bar: int) -> bool:
        """A join stays at the bar line where the key, the speed or the kind of material changes."""
        takes, bars = self.takes[bar - 1 : bar + 1], self.program.bars[bar - 1 : bar + 1]
        speeds = [
            wanted.tempo / self.recording.program.bars[take.source - 1].tempo
            for wanted, take in zip(bars, takes, strict=True)
        ]
        return (
            all(take.role == "own" for take in takes)
            and bars[0].transpose == bars[1].transpose
            and abs(speeds[0] / speeds[1] - 1) < _SAME_SPEED
        )

    def _reach(self, bar: int, beyond: int) -> int:
        """How far a join may move into `bar`: half as far if another join is on its other side."""
        source = self.takes[bar - 1].source
        runs_on = (
            1 <= beyond <= len(self.takes)
            and self.takes[beyond - 1].source - source == beyond - bar
        )
        start, stop = self.recording.layout.window(source, source)
        return round((stop - start) * REACH_BARS / (1 if runs_on else 2))

    def _source_lines(self, bar: int) -> tuple[int, int]:
        """Where `bar` ends in the recording, and where the next one starts."""
        lines = self.recording.layout.bar_lines
        return lines[self.takes[bar - 1].source], lines[self.takes[bar].source - 1]
