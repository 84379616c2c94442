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
from .prepared_audio import SHORTEST_S, PreparedAudio

_CONTEXT_S = 4  # on each side, for induction to find the bar lines by


@dataclass(frozen=True)
class EditPair:
    """The audio before and after an edit, with its programs."""

    before: PreparedAudio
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
    def __init__(self, pair: EditPair, bars: range) -> None:
        self.pair, self.bars = pair, bars
        self._lines_s = np.array(pair.new_lines_s[bars.start - 1 : bars.stop])
        previous = pair.change.trace.bar_map[bars.start - 2] if bars.start > 1 else 0
        self._old_first_bar = (previous or 0) + 1

    def displaced(self, bar: int) -> int:
        """The old bar that would have played there without the edit. It may lie past the end."""
        return self._old_first_bar + bar - self.bars.start

    @cached_property
    def change_db_s(self) -> float:
        pair, rate = self.pair, self.pair.old.rate
        start, stop = (round(time_s * rate) for time_s in self._lines_s[[0, -1]])
        old_start = round(pair.old_lines_s[self._old_first_bar - 1] * rate)
        was = excerpt(pair.old, old_start, old_start + stop - start)
        return change_db_s(was, excerpt(pair.new, start, stop), rate, pair.before.gain)

    @cached_property
    def prepared(self) -> PreparedAudio:
        start_s, stop_s = self._lines_s[[0, -1]]
        return self._excerpt(start_s, max(stop_s, start_s + 1.01 * SHORTEST_S))

    def embedding(self, bar: int) -> np.ndarray:
        return self._embeddings[bar - self.bars.start]

    def window_s(self, bar: int) -> np.ndarray:
        """Where the bar starts and stops in `prepared`."""
        index = bar - self.bars.start
        return self._lines_s[index : index + 2] - self._lines_s[0]

    def compared(self, bars: Iterable[int]) -> Comparison:
        """The edited program beside what induction finds, given the tempo and the meter."""
        return Comparison(self.pair.change.program, self._induced, bars, self._context_s[0])

    @cached_property
    def _embeddings(self) -> np.ndarray:
        lines_s = (self._lines_s - self._context_s[0]).tolist()
        return bar_embeddings(self._in_context.features, lines_s, self.pair.before.features)

    @cached_property
    def _induced(self) -> Program | None:
        program = self.pair.change.program
        tempo = median(program.bars[bar - 1].tempo for bar in self.bars)
        induced = self._in_context.induced_at(tempo, program.meter)
        return induced and induced.program

    @property
    def _context_s(self) -> tuple[float, float]:
        return max(0, self._lines_s[0] - _CONTEXT_S), self._lines_s[-1] + _CONTEXT_S

    @cached_property
    def _in_context(self) -> PreparedAudio:
        return self._excerpt(*self._context_s)

    def _excerpt(self, start_s: float, stop_s: float) -> PreparedAudio:
        audio = self.pair.new
        samples = excerpt(audio, round(start_s * audio.rate), round(stop_s * audio.rate))
        return PreparedAudio(Audio(samples, audio.rate), gain=self.pair.before.gain)
