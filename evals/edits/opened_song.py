"""An opened recording on which one edit at a time is made, rendered and taken back."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import correlate

from ... import Workspace, describe_song, open_recording, render_song, undo
from ...audio import Samples, decode
from ...program import Program
from ...tools.describe import SectionRow
from ...tools.render import RenderResult

_EDITED_BARS = 8
_SEARCHED_S, _EDGE_S = 0.2, 0.005


class RenderedEdit(NamedTuple):
    samples: Samples
    render: RenderResult
    edit_s: float
    render_s: float
    program: Program


class OpenedSong:
    def __init__(self, workspace: Workspace, path: Path) -> None:
        self.workspace, self.path = workspace, path
        self.song = open_recording(workspace, str(path)).song
        described = describe_song(workspace, self.song, full=True)
        assert described.program and described.bar_times
        self.sections, self.program = described.sections, described.program
        self.bar_times_s = described.bar_times
        audio = decode(path)
        self.source, self.rate = audio.samples, audio.rate

    @property
    def middle(self) -> SectionRow:
        """The section nearest the middle, of those that are nearest to eight bars long."""
        half_s = self.bar_times_s[-1] / 2

        def distance(row: SectionRow) -> float:
            bars = row.last_bar - row.first_bar + 1
            return abs((row.start + row.end) / 2 - half_s) + 5 * abs(bars - _EDITED_BARS)

        return min(self.sections[1:-1] or self.sections, key=distance)

    def window(self, first_bar: int, last_bar: int) -> slice:
        return slice(
            *(round(self.bar_times_s[line] * self.rate) for line in (first_bar - 1, last_bar))
        )

    def try_edit(self, tool: Callable[..., object], *arguments: object) -> RenderedEdit:
        began = time.perf_counter()
        tool(self.workspace, self.song, *arguments)
        edited = time.perf_counter()
        render = render_song(self.workspace, self.song)
        rendered = time.perf_counter()
        samples = decode(Path(render.path)).samples
        Path(render.path).unlink()
        program = describe_song(self.workspace, self.song, full=True).program
        assert program
        undo(self.workspace, self.song)
        return RenderedEdit(samples, render, edited - began, rendered - edited, program)

    def is_local(self, result: RenderedEdit, mask: slice) -> bool:
        """Whether all of the source before `mask`, and all after it, is in the render."""
        before, after = self.source[: max(0, mask.start)], self.source[mask.stop :]
        return np.array_equal(result.samples[: len(before)], before) and np.array_equal(
            result.samples[len(result.samples) - len(after) :], after
        )


def found_near(bar: Samples, samples: Samples, at_s: float, rate: int) -> tuple[float, bool]:
    """How long after `at_s` the bar starts in `samples`, and whether it is there bit for bit."""
    first, edge = max(0, round((at_s - _SEARCHED_S) * rate)), round(_EDGE_S * rate)
    near = samples[first : first + len(bar) + round(2 * _SEARCHED_S * rate)]
    lag = int(correlate(near[:, 0], bar[:, 0], "valid").argmax())
    is_whole = np.array_equal(near[lag + edge : lag + len(bar) - edge], bar[edge:-edge])
    return (first + lag) / rate - at_s, is_whole
