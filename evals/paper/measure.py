"""The metrics of a rendered program, each computed once and then read from the cache."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...program import Operation, Program
from .. import metrics
from .rendered import RenderedSong

Figures = dict[str, float]

_EMBEDDED_ROWS = 60  # from each song whatever its length, since the distance depends on the count


def coherence(song: RenderedSong) -> Figures:
    return _cached(song, "scs", lambda: metrics.structure_coherence(song.prepared))


def faithfulness(song: RenderedSong, program: Program) -> Figures:
    return _cached(song, ("pf", program), lambda: metrics.plan_faithfulness(song.prepared, program))


def return_similarity(song: RenderedSong) -> Figures:
    """No figure if nothing returns, as in a recording that was cut short."""
    if len(song.program.motifs) == len(song.program.sections):
        return {}
    return song.setup.cache.measured(
        (song.audio_id, "likeness", song.program),
        lambda: {"likeness": metrics.return_similarity(song.prepared, song.program)},
    )


def edit_fidelity(before: RenderedSong, operation: Operation) -> Figures:
    """Each constraint is a figure of its own."""
    after = before.edited([operation])

    def measure() -> Figures:
        found = metrics.edit_fidelity(before.prepared, after.audio, before.program, [operation])
        figures = found._asdict()
        constraints = figures.pop("constraints")
        return figures | constraints

    identity = "efs", before.audio_id, after.audio_id, before.program, operation
    return before.setup.cache.measured(identity, measure)


def drift(original: RenderedSong, edited: RenderedSong, operations: Sequence[Operation]) -> Figures:
    return _cached(
        original,
        ("drift", edited.audio_id, original.program, operations),
        lambda: metrics.drift(original.prepared, edited.audio, original.program, operations),
    )


def embedding(song: RenderedSong) -> list[list[float]]:
    return song.setup.cache.measured((song.audio_id, "rows"), lambda: rows_of(song.prepared))


def rows_of(prepared: metrics.PreparedAudio) -> list[list[float]]:
    rows = metrics.log_mel_statistics(prepared.signal)
    chosen = np.unique(np.linspace(0, len(rows) - 1, _EMBEDDED_ROWS).round().astype(int))
    return rows[chosen].astype(float).round(3).tolist()


def _cached(song: RenderedSong, identity: object, measure: Callable[[], NamedTuple]) -> Figures:
    return song.setup.cache.measured((song.audio_id, identity), lambda: measure()._asdict())
