"""Audio that is read block by block, as often as needed."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
import soxr

from ..io.decode import decoded_blocks
from ..types import Samples

BLOCK_SAMPLES = 1 << 17


@dataclass(frozen=True)
class Stream:
    blocks: Callable[[], Iterable[Samples]]
    rate: int
    channels: int
    length: int

    @property
    def duration_s(self) -> float:
        return self.length / self.rate

    def even_blocks(self, size: int = BLOCK_SAMPLES) -> Iterator[Samples]:
        """Of one size but for the last, and cut or padded with silence to the stream's length."""
        blocks, held = iter(self.blocks()), np.zeros((0, self.channels), np.float32)
        for start in range(0, self.length, size):
            wanted = min(size, self.length - start)
            while len(held) < wanted:
                more = next(blocks, None)
                more = np.zeros((wanted, self.channels), np.float32) if more is None else more
                held = np.concatenate([held, more]) if len(held) else more
            yield held[:wanted]
            held = held[wanted:]

    def overlapping_blocks(self, context: int) -> Iterator[Samples]:
        """Each block with `context` samples on both sides. Beyond the two ends they are silent."""
        silence = np.zeros((context, self.channels), np.float32)
        before, blocks = silence, self.even_blocks()
        block = next(blocks, None)
        while block is not None:
            following = next(blocks, None)
            after = silence if following is None else np.concatenate([following[:context], silence])
            yield np.concatenate([before, block, after[:context]])
            before, block = block[-context:], following


def file_stream(path: Path, track: int | None = None) -> Stream | None:
    """A file's audio track, unless it has no samples. It is decoded once to count them."""
    rate = channels = length = 0
    for block, rate in decoded_blocks(path, track):  # noqa: B007 (the last is kept)
        channels, length = block.shape[1], length + len(block)
    stream = Stream(
        lambda: (block for block, _ in decoded_blocks(path, track)), rate, channels, length
    )
    return stream if length else None


def delayed(stream: Stream, delay_s: float) -> Stream:
    silence = Stream(lambda: (), stream.rate, stream.channels, round(delay_s * stream.rate))
    return replace(
        stream,
        blocks=lambda: chain(silence.even_blocks(), stream.blocks()),
        length=silence.length + stream.length,
    )


def resampled(stream: Stream, rate: int) -> Stream:
    def blocks() -> Iterator[Samples]:
        resampler = soxr.ResampleStream(stream.rate, rate, stream.channels, "float32", "HQ")
        for block in stream.blocks():
            yield resampler.resample_chunk(np.ascontiguousarray(block, np.float32))
        yield resampler.resample_chunk(np.zeros((0, stream.channels), np.float32), last=True)

    if rate == stream.rate:
        return stream
    return replace(stream, blocks=blocks, rate=rate, length=round(stream.duration_s * rate))
