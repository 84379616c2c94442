"""Adding or taking a fraction of a bar by a change of tempo."""

from typing import NamedTuple

import numpy as np

from ...program import Operation, Program, as_spans, scale_tempo
from .search import INAUDIBLE_STRETCH

EXACT_S = 0.005
_ENOUGH_BORROWED = 0.3


class Stretch(NamedTuple):
    operations: list[Operation]
    share: float
    """By how much the speed changes."""


def elastic_bars(program: Program, bars: range) -> list[int]:
    """A medley's borrowed bars are stretched already, so they take it if there are enough."""
    music = [bar for bar in bars if not program.bars[bar - 1].pause]
    borrowed = [bar for bar in music if program.part_of(program.bars[bar - 1])]
    return borrowed if len(borrowed) >= _ENOUGH_BORROWED * len(music) else music


def stretched(program: Program, bars: range, seconds: float) -> Stretch:
    """`bars` made longer by `seconds`, in as few of the last of them as can take it unheard."""
    music = elastic_bars(program, bars)[::-1]
    if abs(seconds) < EXACT_S or not music:
        return Stretch([], 0)
    from_end_s = np.cumsum([program.bars[bar - 1].duration_s for bar in music])
    music = music[: np.searchsorted(from_end_s, abs(seconds) / INAUDIBLE_STRETCH) + 1]
    factor = float(from_end_s[len(music) - 1] / (from_end_s[len(music) - 1] + seconds))
    operations = [op for span in as_spans(music) for op in scale_tempo(program, *span, factor)]
    return Stretch(operations, abs(factor - 1))
