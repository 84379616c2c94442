"""ACE-Step normalizes each clip, so its bars are brought back to the levels of the draft."""

from itertools import groupby

import numpy as np

from ...audio import Samples
from ...audio.dsp.levels import rms
from ...audio.dsp.limiter import limited
from ..interface import RenderTask
from ..mask import Window, bars_in

_RAMP_S = 0.1
_MOST_APART = 2.0  # no run's gain is more than 6 dB from that of the whole


def level_matched(made: Samples, draft: Samples, window: Window, task: RenderTask) -> Samples:
    """One gain for each run of bars of one energy."""
    layout, bars = task.layout, task.program.bars
    overall = rms(draft) / max(rms(made), 1e-9)
    knots: list[float] = []
    gains: list[float] = []
    for _, group in groupby(bars_in(layout, window), lambda number: bars[number - 1].energy):
        run = list(group)
        start, stop = np.clip(layout.window(run[0], run[-1]), *window) - window.start
        gain = rms(draft[start:stop]) / max(rms(made[start:stop]), 1e-9)
        knots += [start, max(start, stop - _RAMP_S * layout.rate)]
        gains += [min(max(gain, overall / _MOST_APART), overall * _MOST_APART)] * 2
    curve = np.interp(np.arange(len(made)), knots, gains).astype(made.dtype)
    return limited(made * curve[:, None], layout.rate)
