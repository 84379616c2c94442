"""What earlier edits have put into a song, which a fit should leave standing."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...program import Operation, Program, SetTail, Trace, pause_bars

_BORROWED_BARS = 4


class Standing(NamedTuple):
    added: frozenset[int]
    """Pauses, new bars, and repeats with what they repeat. Of a borrowed part, only its opening."""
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
    borrowed = {bar for bar in new if program.bars[bar - 1].source}
    sources = {
        bar: source.recording for bar in borrowed if (source := program.bars[bar - 1].source)
    }
    openings = {bar for bar in borrowed if sources.get(bar - _BORROWED_BARS) != sources[bar]}
    added = {*pause_bars(program), *repeats, *(new - borrowed), *openings}
    return Standing(frozenset(added), frozenset(reworked - borrowed))
