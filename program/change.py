"""What an edit did: the new program, where each bar came from, and which bars it touched."""

from collections.abc import Iterable, Sequence
from typing import Self

from .model import Program, Value

BarMap = tuple[int | None, ...]
"""For each bar in order, the number of the old bar that it is or copies; None for new material."""


class Trace(Value):
    """How the bars of a later program relate to those of an earlier one. Traces compose."""

    bar_map: BarMap
    footprint: frozenset[int] = frozenset()
    """The bars whose sound may have changed. Every other sounds as the old bar that it maps to."""
    remade: frozenset[int] = frozenset()
    """The part of the footprint that needs new audio. The rest is plain copies and junctions."""
    placed: frozenset[int] = frozenset()
    """The part of the footprint that holds material from elsewhere, or new material."""
    relabelled: dict[int, dict[str, str]] = {}
    """For a bar, the fields whose description was corrected, as they are before any transposing."""
    restated: dict[str, frozenset[int]] = {}
    """For a field, or a section's "type", the bars on which an edit gave the value that it had."""
    restyled: bool = False
    """Whether another band plays, in which case the lead-in and the tail change as well."""

    @classmethod
    def identity(cls, bar_count: int) -> Self:
        return cls(bar_map=tuple(range(1, bar_count + 1)))

    def then(self, later: "Trace") -> "Trace":
        """This trace followed by `later`."""

        def carried(bars: frozenset[int]) -> frozenset[int]:
            return frozenset(new for new, old in enumerate(later.bar_map, 1) if old in bars)

        relabelled = {
            new: {**self.relabelled.get(old or 0, {}), **later.relabelled.get(new, {})}
            for new, old in enumerate(later.bar_map, 1)
            if old in self.relabelled or new in later.relabelled
        }
        restated = {field: bars for field, old in self.restated.items() if (bars := carried(old))}
        for field, bars in later.restated.items():
            restated[field] = bars.union(restated.get(field, ()))
        return Trace(
            bar_map=compose(self.bar_map, later.bar_map),
            footprint=later.footprint | carried(self.footprint),
            remade=later.remade | carried(self.remade),
            placed=later.placed | carried(self.placed),
            relabelled=relabelled,
            restated=restated,
            restyled=self.restyled or later.restyled,
        )


class Change(Value):
    program: Program
    trace: Trace


def compose(earlier: Sequence[int | None], later: Sequence[int | None]) -> BarMap:
    return tuple(None if bar is None else earlier[bar - 1] for bar in later)


def as_spans(bars: Iterable[int]) -> list[tuple[int, int]]:
    """Bar numbers as the fewest (first, last) pairs."""
    spans: list[tuple[int, int]] = []
    for bar in sorted(bars):
        if spans and spans[-1][1] == bar - 1:
            spans[-1] = (spans[-1][0], bar)
        else:
            spans.append((bar, bar))
    return spans
