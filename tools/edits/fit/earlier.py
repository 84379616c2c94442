"""What earlier edits have put into a song, which a fit should leave standing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ....program import Operation, Program, SetTail, Trace, pause_bars

_CHANGE_BARS = 2  # on each side of a change of song, which was matched in tempo and level


class Standing(NamedTuple):
    added: frozenset[int]
    """Pauses, new bars, repeats with what they repeat, and the changes from song to song."""
    reworked: frozenset[int]
    """Bars whose fields were changed, unless most of the song's were."""


def standing(program: Program, history: Iterable[tuple[Trace, Sequence[Operation]]]) -> Standing:
    """`history` leads to `program`. What a fit did in it is not the user's, and does not count."""
    repeats, new, reworked = set[int](), set[int](), set[int]()
    for trace, operations in history:
        places: dict[int | None, int] = {}
        for bar, old in enumerate(trace.bar_map, 1):
            places.setdefault(old, bar)
        repeats, new, reworked = (
            {places[bar] for bar in bars if bar in places} for bars in (repeats, new, reworked)
        )
        if any(isinstance(op, SetTail) and op.overhang is None for op in operations):
            continue
        plays = Counter(trace.bar_map)
        repeats |= {bar for bar, old in enumerate(trace.bar_map, 1) if old and plays[old] > 1}
        new |= {bar for bar, old in enumerate(trace.bar_map, 1) if not old}
        reworked |= trace.remade if 2 * len(trace.remade) < len(trace.bar_map) else set()
    borrowed = {n for n, bar in enumerate(program.bars, 1) if program.part_of(bar)}
    added = {*pause_bars(program), *repeats, *(new - borrowed), *_changes_of_song(program)}
    return Standing(frozenset(added), frozenset(reworked - borrowed))


def _changes_of_song(program: Program) -> Iterator[int]:
    music = program.music_bars
    parts = (program.part_of(program.bars[bar - 1]) for bar in music)
    for index, (before, after) in enumerate(pairwise(parts), 1):
        if before is not after:
            yield from music[max(0, index - _CHANGE_BARS) : index + _CHANGE_BARS]
