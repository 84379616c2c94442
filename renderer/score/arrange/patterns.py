"""The rhythm notation that styles, drums and tunes are written in.

A pattern is four beats, with spaces between them and one character for each sixteenth: "." is a
rest, "-" holds the note before, and any other character starts a note. Bars that alternate are
joined with "|".
"""

from functools import lru_cache
from typing import NamedTuple

STEPS_PER_BEAT = 4


class Hit(NamedTuple):
    symbol: str
    start_beats: float
    length_beats: float


@lru_cache(maxsize=2048)
def hits(pattern: str, beats: int, bar_index: int = 0) -> tuple[Hit, ...]:
    """The notes of `pattern` in a bar of any length, `bar_index` bars into its section."""
    bars = pattern.split("|")
    cells = bars[bar_index % len(bars)].split()
    steps = "".join(cells[beat] for beat in _source_beats(beats))
    found = []
    for step, symbol in enumerate(steps):
        if symbol not in ".-":
            rest = steps[step + 1 :]
            length = 1 + len(rest) - len(rest.lstrip("-"))
            found.append(Hit(symbol, step / STEPS_PER_BEAT, length / STEPS_PER_BEAT))
    return tuple(found)


def _source_beats(beats: int) -> tuple[int, ...]:
    """Which written beat each beat of the bar plays.

    Three is four without its third beat, which turns a backbeat into a waltz. Longer bars are
    groups of four, three and two.
    """
    if beats <= 4:
        return (0, 1, 3) if beats == 3 else (0, 1, 2, 3)[:beats]
    if beats in (5, 6):
        return (0, 1, 3, 2, 3) if beats == 5 else (0, 1, 3, 2, 1, 3)
    return (0, 1, 2, 3, *_source_beats(beats - 4))


def metric_weight(start_beats: float) -> float:
    """How hard a player leans on this place: beats, then eighths, then sixteenths."""
    return {0.0: 1.0, 0.5: 0.74}.get(start_beats % 1, 0.6)
