"""What a listener should know about some bars. It stays with their samples from render to render,
so that a reply says the same whatever was rendered before."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal

from ..program import BarMap, Value, as_spans, bars_label

WARNING = "Warning: "


class Remark(Value):
    text: str
    bars: frozenset[int]
    """Of the music, which is numbered without the pauses."""
    kind: Literal["note", "unrealized", "stem levels"] = "note"
    names_bars: bool = False
    """Whether `text` is a clause, to be said after the bars that it is about."""


def carried(remarks: Iterable[Remark], bar_map: BarMap, stale: Collection[int]) -> Iterator[Remark]:
    """On the new bars, apart from those that are `stale`."""
    for remark in remarks:
        bars = {new for new, old in enumerate(bar_map, 1) if old in remark.bars}.difference(stale)
        yield remark.but(bars=bars)


def merged(remarks: Iterable[Remark]) -> tuple[Remark, ...]:
    bars_by_remark: dict[Remark, set[int]] = {}
    for remark in remarks:
        bars_by_remark.setdefault(remark.but(bars=()), set()).update(remark.bars)
    return tuple(remark.but(bars=bars) for remark, bars in bars_by_remark.items() if bars)


def sentence(remark: Remark, numbers: Sequence[int]) -> str:
    """`numbers` has what users call each bar of the music."""
    if not remark.names_bars:
        return remark.text
    spans = ((numbers[first - 1], numbers[last - 1]) for first, last in as_spans(remark.bars))
    clause = remark.text.removeprefix(WARNING)
    labels = ", ".join(bars_label(*span) for span in spans)
    return f"{WARNING * (clause != remark.text)}{labels}: {clause}."
