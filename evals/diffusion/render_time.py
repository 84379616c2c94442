"""How long the engine alone takes over three minutes of stereo at 44.1 kHz, from noise."""

import time
from statistics import median
from typing import NamedTuple

from ...program import duration_s
from ...progress import Progress, silent
from ...renderer.diffusion import DiffusionEngine, Model
from ...renderer.interface import Layout, RenderTask
from ...tools.demo import demo_program

_LENGTH_S, _RATE = 180, 44_100
_SECTIONS = (("verse", "chorus") * 6)[:11]
_WARM_RENDERS = 3


class RenderTime(NamedTuple):
    first_s: float
    warm_s: float


def render_time(model: Model, progress: Progress = silent) -> RenderTime:
    """Wall time, to samples in the host's memory."""
    program = demo_program(_SECTIONS)
    pace = duration_s(program) / _LENGTH_S
    program = program.but(bars=[bar.but(tempo=bar.tempo * pace) for bar in program.bars])
    layout, times_s = Layout.of(program, _RATE, 2), []
    for done in range(1 + _WARM_RENDERS):
        progress(done / (1 + _WARM_RENDERS), "Timing renders")
        began = time.perf_counter()
        DiffusionEngine(RenderTask(program, layout), model).render(0, layout.length)
        times_s.append(time.perf_counter() - began)
    return RenderTime(times_s[0], median(times_s[1:]))
