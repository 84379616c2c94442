"""A route through a song's bars, compiled into operations."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..model import Program
from .operations import (
    DeleteSection,
    InsertSection,
    MergeSections,
    Operation,
    RelabelSection,
    SplitSection,
)

Route = Sequence[range]
"""Spans of bar numbers, in the order in which they are played."""


def follow_route(program: Program, route: Route) -> list[Operation]:
    """Split the song at the route's jumps, copy and delete the parts, and mend the splits."""
    section_starts = {span.start for span in program.spans}
    edges = {edge for span in route for edge in (span.start, span.stop)}
    starts = sorted((section_starts | edges) - {len(program.bars) + 1})

    def motif(start: int) -> str:
        return program.sections[program.section_at(start) - 1].motif

    operations: list[Operation] = []
    for number, start in enumerate(starts, 1):
        if start not in section_starts:
            operations += [
                SplitSection(bar=start),
                RelabelSection(section=number, motif=motif(start)),
            ]

    played = [start for span in route for start in starts if start in span]
    operations += _rearranged(starts, played)
    for number, (before, after) in reversed(list(enumerate(pairwise(played), 1))):
        if after not in section_starts and motif(before) == motif(after):
            operations.append(MergeSections(section=number))
    return operations


def _rearranged(parts: list[int], played: list[int]) -> Iterator[Operation]:
    """Parts stay where they are while the route runs forward; one it goes back for is copied."""
    current, skipped, position = list(parts), [], 0
    for part in played:
        if part in current[position:]:
            place = current.index(part, position)
            skipped += range(position, place)
            position = place
        else:
            yield InsertSection(before=position + 1, copy_of=current.index(part) + 1)
            current.insert(position, part)
        position += 1
    for index in reversed([*skipped, *range(position, len(current))]):
        yield DeleteSection(section=index + 1)
