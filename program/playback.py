"""Between the three ways to say when: a position, a time in the music, and a time in the song.

position  0      1     2     (3 is a pause)  4     5    6
music     |lead-in|  1  |  2  |  4  |tail|                     what an engine renders
song           |  1  |  2  |     pause     |  4  |tail|        cut to its ends, with pauses
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from .model import Bar, PauseSound, Program

POSITION_DECIMALS = 7  # within a sample, even in a lead-in of minutes


class Gap(NamedTuple):
    """A pause, where it is played."""

    bars: range
    sound: PauseSound
    music_s: float
    length_s: float
    next_bar: Bar
    """The music that it leads into; at the song's end, the last bar."""
    downbeat_s: float
    """From its end to that bar's start."""


class Playback:
    def __init__(self, program: Program, edges_s: Sequence[float] | None = None) -> None:
        """`edges_s` are a render's start, bar lines and end. Its joins may have moved them a little
        from where the program has them."""
        self.program = program
        self._numbers = [0, *program.music_bars, len(program.bars) + 1]
        lengths_s = (bar.duration_s for bar in program.bars if not bar.pause)
        margins_s = max(0, program.lead_in_s), max(0, program.tail_s)
        self._edges_s = edges_s or list(accumulate([0, margins_s[0], *lengths_s, margins_s[1]]))
        self.start_s = max(0.0, -program.lead_in_s)
        """Where in the music the song starts."""
        self.stop_s = self._edges_s[-1] - max(0.0, -program.tail_s)
        self.gaps = sorted(self._gaps(), key=lambda gap: gap.music_s)
        self.length_s = self.song_s(self.stop_s)
        self.end_position = len(program.bars) + 2.0

    def music_s(self, position: float) -> float:
        """A position in a pause is the bar line at which that stands."""
        index = bisect_left(self._numbers, int(position))
        if self._numbers[index : index + 1] != [int(position)]:
            return self._edges_s[index]
        start_s, stop_s = self._edges_s[index : index + 2]
        return start_s + position % 1 * (stop_s - start_s)

    def song_s(self, music_s: float, *, resumed: bool = True) -> float:
        """At the very time of a pause, `resumed` chooses its end over its start."""
        passed = (g for g in self.gaps if g.music_s < music_s or (resumed and g.music_s == music_s))
        inside_s = min(max(music_s, self.start_s), self.stop_s)
        return inside_s - self.start_s + sum(gap.length_s for gap in passed)

    def position(self, song_s: float) -> float:
        """A time in a pause is the position at which the music waits."""
        if song_s <= 0 or song_s >= self.length_s:
            return 0.0 if song_s <= 0 else self.end_position
        music_s = song_s + self.start_s
        for gap in self.gaps:
            if music_s > gap.music_s:
                music_s = max(gap.music_s, music_s - gap.length_s)
        return self.position_in_music(music_s)

    def position_in_music(self, music_s: float) -> float:
        if music_s >= self._edges_s[-1]:
            return self.end_position
        index = bisect_right(self._edges_s, max(0, music_s)) - 1
        start_s, stop_s = self._edges_s[index : index + 2]
        share = (max(0, music_s) - start_s) / (stop_s - start_s)
        return round(self._numbers[index] + share, POSITION_DECIMALS)

    def span_s(self, start: float, end: float) -> tuple[float, float]:
        """When the music between two positions plays in the song."""
        return self.song_s(self.music_s(start)), self.song_s(self.music_s(end), resumed=False)

    def around(self, start_s: float, stop_s: float) -> tuple[float, float]:
        """When that stretch of the music plays in the song, with any pause in it or at its edge."""
        return self.song_s(max(start_s, self.start_s), resumed=False), self.song_s(stop_s)

    def bars_s(self, bars: range) -> tuple[float, float]:
        """When `bars` start and stop in the song, a pause's among them."""

        def line_s(bar: int) -> float:
            paused_s = sum(b.duration_s for b in self.program.bars[: bar - 1] if b.pause)
            return min(max(0, self.music_s(bar) - self.start_s + paused_s), self.length_s)

        return line_s(bars.start), line_s(bars.stop)

    def gap_start_s(self, gap: Gap) -> float:
        earlier = self.gaps[: self.gaps.index(gap)]
        return gap.music_s - self.start_s + sum(other.length_s for other in earlier)

    def _gaps(self) -> Iterator[Gap]:
        bars, last_index = self.program.bars, len(self._numbers) - 1
        for pause, group in groupby(range(1, len(bars) + 1), lambda n: bars[n - 1].pause):
            if pause is None:
                continue
            numbers = list(group)
            index = bisect_left(self._numbers, numbers[0])
            next_bar = bars[self._numbers[min(index, last_index - 1)] - 1]
            line_s = self._edges_s[index]
            if index in (1, last_index):  # The lead-in and the tail stay with their bars.
                music_s = self.start_s if index == 1 else self.stop_s
            else:
                lender = bars[self._numbers[index - 1] - 1] if pause.pickup > 0 else next_bar
                music_s = min(max(line_s - pause.pickup * lender.beat_s, self.start_s), self.stop_s)
            length_s = sum(bars[number - 1].duration_s for number in numbers)
            span = range(numbers[0], numbers[-1] + 1)
            yield Gap(span, pause.sound, music_s, length_s, next_bar, line_s - music_s)
