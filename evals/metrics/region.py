"""A run of edited bars, with what is measured of it. Only it and its neighbours are analysed."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np

from ...audio import Audio
from ...program import Change, Program, bar_times
from .alignment import change_db_s, excerpt
from .comparison import Comparison
from .embeddings import bar_embeddings
from .prepared_audio import SHORTEST_S, Analysis

_CONTEXT_S = 4  # on each side, for induction to find the bar lines by


@dataclass(frozen=True)
class Edit:
    before: Analysis
    old: Audio
    new: Audio
    """The two files, in one format."""
    program: Program
    change: Change

    @cached_property
    def old_lines_s(self) -> list[float]:
        return bar_times(self.program)

    @cached_property
    def new_lines_s(self) -> list[float]:
        return bar_times(self.change.program)

    @cached_property
    def old_embeddings(self) -> np.ndarray:
        return bar_embeddings(self.before.features, self.old_lines_s)


class Region:
    def __init__(self, edit: Edit, bars: range) -> None:
        self.edit, self.bars = edit, bars
        self._lines_s = np.array(edit.new_lines_s[bars.start - 1 : bars.stop])
        previous = edit.change.trace.bar_map[bars.start - 2] if bars.start > 1 else 0
        self._old_first_bar = (previous or 0) + 1

    def displaced(self, bar: int) -> int:
        """The old bar that would have played there without the edit. It may lie past the end."""
        return self._old_first_bar + bar - self.bars.start

    @cached_property
    def change_db_s(self) -> float:
        edit, rate = self.edit, self.edit.old.rate
        start, stop = (round(time_s * rate) for time_s in self._lines_s[[0, -1]])
        old_start = round(edit.old_lines_s[self._old_first_bar - 1] * rate)
        was = excerpt(edit.old, old_start, old_start + stop - start)
        return change_db_s(was, excerpt(edit.new, start, stop), rate, edit.before.gain)

    @cached_property
    def sound(self) -> Analysis:
        start_s, stop_s = self._lines_s[[0, -1]]
        return self._analysis(start_s, max(stop_s, start_s + 1.01 * SHORTEST_S))

    def embedding(self, bar: int) -> np.ndarray:
        return self._embeddings[bar - self.bars.start]

    def window_s(self, bar: int) -> np.ndarray:
        """Where the bar starts and stops in `sound`."""
        index = bar - self.bars.start
        return self._lines_s[index : index + 2] - self._lines_s[0]

    def compared(self, bars: Iterable[int]) -> Comparison:
        """The edited program beside what induction hears, given the tempo and the meter."""
        return Comparison(self.edit.change.program, self._heard, bars, self._context_s[0])

    @cached_property
    def _embeddings(self) -> np.ndarray:
        lines_s = (self._lines_s - self._context_s[0]).tolist()
        return bar_embeddings(self._in_context.features, lines_s, self.edit.before.features)

    @cached_property
    def _heard(self) -> Program | None:
        program = self.edit.change.program
        tempo = median(program.bars[bar - 1].tempo for bar in self.bars)
        heard = self._in_context.heard_at(tempo, program.meter)
        return heard and heard.program

    @property
    def _context_s(self) -> tuple[float, float]:
        return max(0, self._lines_s[0] - _CONTEXT_S), self._lines_s[-1] + _CONTEXT_S

    @cached_property
    def _in_context(self) -> Analysis:
        return self._analysis(*self._context_s)

    def _analysis(self, start_s: float, stop_s: float) -> Analysis:
        audio = self.edit.new
        samples = excerpt(audio, round(start_s * audio.rate), round(stop_s * audio.rate))
        return Analysis(Audio(samples, audio.rate), gain=self.edit.before.gain)
