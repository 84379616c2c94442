"""The music alone: a program as the engines see it, in whole bars and without its pauses.

So a pause, a level or an exact end changes nothing that an engine makes. The mix adds them.
"""

from collections.abc import Collection, Sequence
from itertools import count

from .change import Trace
from .model import Mix, Program, Source


def music_of(program: Program) -> Program:
    counts = (sum(not program.bars[n - 1].pause for n in span) for span in program.spans)
    return program.but(
        sections=[s.but(bars=n) for s, n in zip(program.sections, counts, strict=True) if n],
        bars=[bar for bar in program.bars if not bar.pause],
        lead_in_s=max(0, program.lead_in_s),
        tail_s=max(0, program.tail_s),
        pickup=0 if program.lead_in_s < 0 else program.pickup,
        overhang=0 if program.tail_s < 0 else program.overhang,
        mix=Mix(),
    )


def pause_bars(program: Program) -> list[int]:
    return [number for number, bar in enumerate(program.bars, 1) if bar.pause]


def music_trace(trace: Trace, old_pauses: Collection[int], program: Program) -> Trace:
    """`trace`, which leads to `program` from one with those pause bars, between their music."""
    if old_pauses:
        numbers, old_bars = count(1), range(1, max(bar or 0 for bar in trace.bar_map) + 1)
        restored = tuple(None if bar in old_pauses else next(numbers) for bar in old_bars)
        trace = Trace(bar_map=restored).then(trace)
    return trace.then(Trace(bar_map=tuple(program.music_bars))) if pause_bars(program) else trace


def with_sources(program: Program, origins: Sequence[int | None] | None = None) -> Program:
    """Each bar marked as playing its origin in the recording: by default, the bar of its number."""
    numbers = range(1, len(program.bars) + 1) if origins is None else origins
    bars = [
        bar.model_copy(update={"source": Source(bar=number) if number else None})
        for bar, number in zip(program.bars, numbers, strict=True)
    ]
    return program.but(bars=bars, borrowed=())
