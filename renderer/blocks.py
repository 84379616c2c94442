"""Making a long window a block at a time, so that memory does not grow with the song."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from math import ceil

import numpy as np

from ..audio import Samples
from ..audio.dsp.fades import crossfade
from ..audio.dsp.limiter import limited
from .interface import Layout
from .mask import Window

BLOCK_VALUES = 6_000_000  # 68 s of stereo at 44.1 kHz
_SEAM_LEAD_S, _SEAM_S = 0.075, 0.03  # a seam ends before the downbeat's attack, which hides it


def blocks_of(window: Window, layout: Layout) -> list[Window]:
    """Each overlaps the next in a seam, just before a bar line if one is near."""
    count = ceil((window.stop - window.start) * layout.channels / BLOCK_VALUES)
    edges = np.linspace(*window, count + 1).astype(int).tolist()
    seams = np.array(layout.bar_lines) - round(_SEAM_LEAD_S * layout.rate)
    reach = (window.stop - window.start) / max(1, count) / 3
    for index, edge in enumerate(edges[1:-1], 1):
        if abs((nearest := int(seams[np.abs(seams - edge).argmin()])) - edge) < reach:
            edges[index] = nearest
    overlap = round(_SEAM_S * layout.rate)
    return [Window(start, min(stop + overlap, window.stop)) for start, stop in pairwise(edges)]


def seamed(
    blocks: Iterable[Window], make: Callable[[Window], Samples], rate: int
) -> Iterator[tuple[Window, Samples]]:
    """What `make` gives for each block, faded in from the one before, and up to the next."""
    blocks, outgoing = list(blocks), None
    for block, following in zip(blocks, [*blocks[1:], None], strict=False):
        samples = make(block)
        if outgoing is not None and not np.array_equal(outgoing, samples[: len(outgoing)]):
            samples[: len(outgoing)] = limited(crossfade(outgoing, samples[: len(outgoing)]), rate)
        stop = min(block.stop, following.start) if following else block.stop
        outgoing = samples[stop - block.start :].copy() if stop < block.stop else None
        yield Window(block.start, stop), samples[: stop - block.start]
        del samples
