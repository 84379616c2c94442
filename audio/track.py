"""Long audio as a list of pieces of stored arrays, so that an edit copies no samples."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .types import Samples

_BLOCK_SAMPLES = 1 << 17
_BLOCKS_A_LOAD = 32  # what has been read of a mapped file stays in memory until it is let go


class Piece(NamedTuple):
    array: str | None
    """The name of a stored array; None is silence."""
    start: int
    length: int


class Track:
    def __init__(
        self, pieces: Iterable[Piece], channels: int, load: Callable[[str], Samples]
    ) -> None:
        self.pieces = _merged(pieces)
        self.channels = channels
        self._load = load
        self._starts = list(accumulate((piece.length for piece in self.pieces), initial=0))

    def __len__(self) -> int:
        return self._starts[-1]

    def cut(self, start: int, stop: int) -> list[Piece]:
        """The pieces from `start` to `stop`, with silence where that runs past the end."""
        found = []
        for index in range(bisect_right(self._starts, start) - 1, len(self.pieces)):
            piece, at = self.pieces[index], self._starts[index]
            if at >= stop:
                break
            skipped = max(0, start - at)
            length = min(piece.length, stop - at) - skipped
            found.append(Piece(piece.array, piece.start + skipped, length))
        return [*found, Piece(None, 0, max(0, stop - max(start, len(self))))]

    def of(self, pieces: Iterable[Piece]) -> "Track":
        """Other pieces of the same arrays."""
        return Track(pieces, self.channels, self._load)

    def part(self, start: int, stop: int) -> "Track":
        return self.of(self.cut(start, stop))

    def overlaid(self, start: int, *pieces: Piece) -> "Track":
        stop = start + sum(piece.length for piece in pieces)
        return self.of([*self.cut(0, start), *pieces, *self.cut(stop, len(self))])

    def blocks(self) -> Iterator[Samples]:
        for piece in self.pieces:
            stop, array = piece.start + piece.length, None
            for count, start in enumerate(range(piece.start, stop, _BLOCK_SAMPLES)):
                if piece.array and count % _BLOCKS_A_LOAD == 0:
                    array = self._load(piece.array)
                length = min(_BLOCK_SAMPLES, stop - start)
                yield self._silence(length) if array is None else array[start : start + length]

    def read(self, start: int, stop: int) -> Samples:
        return np.concatenate([self._silence(0), *self.part(start, stop).blocks()])

    def _silence(self, length: int) -> Samples:
        return np.zeros((length, self.channels), np.float32)


def _merged(pieces: Iterable[Piece]) -> tuple[Piece, ...]:
    merged: list[Piece] = []
    for piece in (piece for piece in pieces if piece.length > 0):
        last = merged[-1] if merged else None
        if last and last.array == piece.array and last.start + last.length == piece.start:
            merged[-1] = last._replace(length=last.length + piece.length)
        else:
            merged.append(piece)
    return tuple(merged)
