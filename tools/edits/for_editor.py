"""The edit tools, as the plain-language editor calls them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...grammar import Outcome
from ...program import Operation, Playback
from ..catalog import entries
from .context import EditContext
from .declare import step_of
from .style import named_style

_SILENCE_DB = -50  # under the recording's peak


class ToolsForEditor:
    def __init__(self, new_context: Callable[[], EditContext]) -> None:
        """Each context is of the song as it stands before the request."""
        self._new_context = new_context

    def call(self, earlier: Sequence[Operation], tool: str, **arguments: Any) -> Outcome:
        context, step = self._new_context(), step_of(entries("op")[tool].load())
        context.apply(earlier)
        given = {name: value for name, value in arguments.items() if value is not None}
        context.apply(step.function(context, **step.checked(given)))
        warnings = [note for note in context.notes if note.startswith("Warning")]
        return Outcome(context.operations[len(earlier) :], warnings)

    def sounding_s(self) -> tuple[float, float]:
        context = self._new_context()
        program, recording = context.program, context.recording
        length_s = Playback(program).length_s
        lead_in_s, tail_s = max(0, program.lead_in_s), max(0, program.tail_s)
        if not recording:
            return lead_in_s, length_s - tail_s * (not context.composed)  # its last notes ring out
        # The margins are the recording's own, and hold a pickup or a ring beside their silence.
        own = recording.own
        peaks = np.abs(own.audio.samples).max(axis=1)
        sounding = np.flatnonzero(peaks >= peaks.max() * 10 ** (_SILENCE_DB / 20))
        lines = own.layout.bar_lines
        early_s, late_s = (lines[0] - sounding[0]) / own.rate, (sounding[-1] - lines[-1]) / own.rate
        return max(0, lead_in_s - max(0, early_s)), length_s - max(0, tail_s - max(0, late_s))

    def style_in(self, request: str) -> dict[str, str]:
        return named_style(request)
