"""Rendering several revisions in a row for the sake of the last.

Each render is projected from its parent's, stored or not, so its samples are the same whichever
were asked for. Of the renders in between, only the blocks that reach the last are made.
"""

from collections.abc import Iterator, Sequence

from ..audio import Track
from ..program import Trace, as_spans
from .blocks import blocks_of
from .edges import edges_of
from .interface import Layout
from .mask import Window, overlaps, united, without
from .outline import Outline, kept_pieces
from .projection import differences


def wanted_windows(outlines: Sequence[Outline], whole_count: int = 1) -> list[list[Window]]:
    """For each of the renders, the samples that the last `whole_count` depend on."""
    wanted = [[Window(0, each.render.layout.length)] for each in outlines[-whole_count:][::-1]]
    for index in range(len(outlines) - whole_count, 0, -1):
        wanted.append(_wanted_before(outlines[index], wanted[-1]))
    return wanted[::-1]


def changes(old: Track, before: Layout, new: Track, after: Layout, trace: Trace) -> list[Window]:
    """Where the music of `new` is not what `old` had in the same bars."""
    kept = old.of(kept_pieces(old, before, after, trace))
    changed = [Window(*after.window(*span)) for span in as_spans(trace.placed)]
    for window in without(united(_other_pieces(new, kept)), united(changed)):
        for start, stop in blocks_of(window, after):
            found = differences(new.read(start, stop), kept.read(start, stop), after.rate)
            changed += [Window(start + first, start + last) for first, last in found]
    return united(changed)


def _wanted_before(outline: Outline, wanted: Sequence[Window]) -> list[Window]:
    layout, fresh = outline.render.layout, {edge.place for edge in outline.fresh_edges}
    kept = list(without(wanted, outline.windows))
    for edge in edges_of(outline.windows, layout):
        # The sample outside stands for an old edge's band, back to the render that first met it.
        if overlaps(wanted, band := edge.band(layout)) or overlaps(wanted, edge.kept):
            kept += [edge.kept, band] if edge.place in fresh else [edge.kept]
    pieces = (piece for window in kept for piece in outline.origins.cut(*window))
    return united(Window(start, start + length) for array, start, length in pieces if array)


def _other_pieces(track: Track, other: Track) -> Iterator[Window]:
    at = 0
    for piece in track.pieces:
        skipped = 0
        for theirs in other.cut(at, at + piece.length):
            is_elsewhere = piece.array and theirs.start != piece.start + skipped
            if theirs.array != piece.array or is_elsewhere:
                yield Window(at + skipped, at + skipped + theirs.length)
            skipped += theirs.length
        at += piece.length
