"""The measures of a take, each taken once and then read from the cache."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...program import Operation, Program
from .. import metrics
from .takes import Take

Figures = dict[str, float]

_EMBEDDED_ROWS = 60  # from each song whatever its length, since the distance depends on the count


def coherence(take: Take) -> Figures:
    return _cached(take, "scs", lambda: metrics.structure_coherence(take.analysis))


def faithfulness(take: Take, program: Program) -> Figures:
    return _cached(take, ("pf", program), lambda: metrics.plan_faithfulness(take.analysis, program))


def return_likeness(take: Take) -> Figures:
    """No figure if nothing returns, as in a recording that was cut short."""
    if len(take.program.motifs) == len(take.program.sections):
        return {}
    return take.player.cache.measured(
        (take.audio_id, "likeness", take.program),
        lambda: {"likeness": metrics.return_likeness(take.analysis, take.program)},
    )


def edit_fidelity(before: Take, operation: Operation) -> Figures:
    """Each constraint is a figure of its own."""
    after = before.edited([operation])

    def measure() -> Figures:
        found = metrics.edit_fidelity(before.analysis, after.audio, before.program, [operation])
        figures = found._asdict()
        constraints = figures.pop("constraints")
        return figures | constraints

    identity = "efs", before.audio_id, after.audio_id, before.program, operation
    return before.player.cache.measured(identity, measure)


def drift(original: Take, edited: Take, operations: Sequence[Operation]) -> Figures:
    return _cached(
        original,
        ("drift", edited.audio_id, original.program, operations),
        lambda: metrics.drift(original.analysis, edited.audio, original.program, operations),
    )


def embedding(take: Take) -> list[list[float]]:
    return take.player.cache.measured((take.audio_id, "rows"), lambda: rows_of(take.analysis))


def rows_of(analysis: metrics.Analysis) -> list[list[float]]:
    rows = metrics.log_mel_statistics(analysis.signal)
    chosen = np.unique(np.linspace(0, len(rows) - 1, _EMBEDDED_ROWS).round().astype(int))
    return rows[chosen].astype(float).round(3).tolist()


def _cached(take: Take, identity: object, measure: Callable[[], NamedTuple]) -> Figures:
    return take.player.cache.measured((take.audio_id, identity), lambda: measure()._asdict())
