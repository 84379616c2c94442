"""Where a window meets the kept audio.

An engine's samples are blended into those that they replace. When the same bars are edited again,
they meet what the first edit met, and not that edit's own samples. So blends do not pile up, and
an edit that a later one replaces need never be made.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..audio import Piece
from .interface import Layout
from .mask import ATTRIBUTE_BAND_S, Window, overlaps


class Edge(NamedTuple):
    outside: int
    """The kept sample next to the window."""
    is_start: bool
    beneath: tuple[Piece, ...] = ()
    """What ran on from that sample through the band, before the window was made."""

    @property
    def place(self) -> tuple[int, bool]:
        return self.outside, self.is_start

    @property
    def kept(self) -> Window:
        return Window(self.outside, self.outside + 1)

    def band(self, layout: Layout) -> Window:
        """All that an engine reads of the kept audio here."""
        length = round(ATTRIBUTE_BAND_S * layout.rate)
        if self.is_start:
            return Window(self.outside + 1, min(layout.length, self.outside + 1 + length))
        return Window(max(0, self.outside - length), self.outside)


def edges_of(windows: Sequence[Window], layout: Layout) -> Iterator[Edge]:
    for start, stop in windows:
        if start > 0:
            yield Edge(start - 1, is_start=True)
        if stop < layout.length:
            yield Edge(stop, is_start=False)


def surviving(
    edges: Sequence[Edge], origins: Sequence[Piece], windows: Sequence[Window]
) -> list[Edge]:
    """On the new timeline, whose `origins` are pieces of the old, those that stay beside a kept
    sample."""
    moved, at = [], 0
    for array, start, length in origins:
        inside = (edge for edge in edges if array and start <= edge.outside < start + length)
        moved += [edge._replace(outside=edge.outside - start + at) for edge in inside]
        at += length
    return [edge for edge in moved if not overlaps(windows, edge.kept)]
