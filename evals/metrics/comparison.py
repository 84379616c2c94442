"""Comparing two programs moment by moment, since their bars need not line up."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...program import Bar, Program, bar_times, parse_harmony


class Moment(NamedTuple):
    section: int
    bar: Bar
    triad: tuple[int, bool] | None
    """The chord's root, and whether its third is minor."""


class Comparison:
    """A program beside the one that was induced, at the middle of each of its beats.

    A beat that the induced program does not cover counts as wrong.
    """

    def __init__(
        self,
        program: Program,
        induced: Program | None,
        bars: Iterable[int] | None = None,
        induced_from_s: float = 0,
    ) -> None:
        times_s = _beat_middles_s(program, bars)
        wanted = _moments_at(program, times_s)
        found = _moments_at(induced, times_s - induced_from_s)
        self.pairs = [(a, b) for a, b in zip(wanted, found, strict=True) if a and b]
        self.beat_count = len(times_s)

    def share(self, scores: Iterable[float]) -> float:
        """The mean over all beats, given a score for each of `pairs`."""
        return float(sum(scores)) / self.beat_count

    @property
    def harmony(self) -> float:
        return self.share(wanted.triad == found.triad for wanted, found in self.pairs)

    @property
    def groove(self) -> float:
        return self.share(wanted.bar.groove == found.bar.groove for wanted, found in self.pairs)


def _beat_middles_s(program: Program, bars: Iterable[int] | None) -> np.ndarray:
    """Of `bars`, or of all. A beat's middle is far from any change of chord or section."""
    lines_s = bar_times(program)
    numbers = range(1, len(program.bars) + 1) if bars is None else bars
    return np.array(
        [
            lines_s[number - 1] + (beat + 0.5) * 60 / program.bars[number - 1].tempo
            for number in numbers
            for beat in range(program.bars[number - 1].beats)
        ]
    )


def _moments_at(program: Program | None, times_s: np.ndarray) -> list[Moment | None]:
    """None where the program has no bar, or where there is no program."""
    if program is None:
        return [None] * len(times_s)
    sections = [number for number, span in enumerate(program.spans, 1) for _ in span]
    positions_bars = np.interp(times_s, bar_times(program), range(len(sections) + 1), -1, -1)

    def moment(position_bars: float) -> Moment | None:
        if not 0 <= position_bars < len(sections):
            return None
        bar = program.bars[int(position_bars)]
        chords = parse_harmony(bar.harmony)
        chord = chords[int(position_bars % 1 * len(chords))]
        return Moment(sections[int(position_bars)], bar, chord and (chord.root, chord.minor))

    return [moment(position_bars) for position_bars in positions_bars]
