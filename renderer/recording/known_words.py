"""What a cut costs by the sung words: most inside a word, and less between two of a line."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...program.lyrics import Word, lines_of

# On the scale of the join search, where a frame that is surely voiced costs 1.
_IN_WORD, _IN_LINE = 2.0, 1.0
_EDGE_S = 0.1  # word times are about this sure


class KnownWords:
    def __init__(self, words: Sequence[Word]) -> None:
        self._words = np.array(sorted((word.start, word.end) for word in words))
        self._lines = np.array(sorted((line.start, line.end) for line in lines_of(words)))

    def cut_costs(self, times_s: NDArray[np.floating]) -> NDArray[np.floating]:
        in_word = np.clip(_depths_s(self._words, times_s) / _EDGE_S, 0, 1)
        in_line = np.clip(1 + _depths_s(self._lines, times_s) / _EDGE_S, 0, 2) / 2
        return _IN_WORD * in_word + _IN_LINE * in_line

    def is_in_line(self, time_s: float) -> bool:
        return bool(_depths_s(self._lines, np.array([time_s]))[0] > _EDGE_S)


def _depths_s(spans: NDArray[np.floating], times_s: NDArray[np.floating]) -> NDArray[np.floating]:
    """How far inside a span each time is. Outside them all, minus the way to the nearest."""
    following = np.searchsorted(spans[:, 0], times_s)
    near = spans[np.clip([following - 1, following], 0, len(spans) - 1)]
    return np.minimum(times_s - near[..., 0], near[..., 1] - times_s).max(0)
