"""Letting a sung phrase reach into new material, instead of ending or starting in mid-word."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...audio.dsp.fades import plateau
from ...audio.dsp.limiter import limited
from ..interface import Layout
from .buffer import SampleBuffer
from .splicer import Splicer

_REACH_BARS = 0.45
_SUNG = 0.5
_WORD_FRAMES = 7
_DISTANCE_COST = 0.15  # for the whole reach, against the probability of a voice
_FADE_S, _OVERLAP_S = 0.1, 0.2


def keep_overhangs(buffer: SampleBuffer, splicer: Splicer, layout: Layout, bars: range) -> None:
    for bar in (bar for bar in bars if splicer.bar_sources[bar - 1].is_new):
        for neighbour in (bar - 1, bar + 1):
            if 1 <= neighbour <= len(splicer.bar_sources) and splicer.is_plain(neighbour):
                _overhang(buffer, splicer, layout, bar, neighbour)


def _overhang(
    buffer: SampleBuffer, splicer: Splicer, layout: Layout, bar: int, neighbour: int
) -> None:
    """Play the recording on past `neighbour` and into `bar`, as far as the singer's next breath."""
    recording, goes_on = splicer.recording, neighbour < bar
    start, stop = layout.window(bar, bar)
    source = splicer.bar_sources[neighbour - 1].number
    source_line = recording.layout.window(source, source)[goes_on]
    reach = int(_REACH_BARS * (stop - start) / recording.frame_samples)
    voice = recording.frames(source_line, reach, reach).voice
    outwards = uniform_filter1d(voice, _WORD_FRAMES)[reach :: 1 if goes_on else -1]
    if outwards[0] < _SUNG:
        return
    breath = int(np.argmin(outwards + np.linspace(0, _DISTANCE_COST, len(outwards))))
    fade, overlap = round(_FADE_S * layout.rate), round(_OVERLAP_S * layout.rate)
    length = round(breath * recording.frame_samples) + fade
    before, after = (overlap, length) if goes_on else (length, overlap)
    samples = limited(splicer.played.read(source_line - before, source_line + after), layout.rate)
    buffer.blend(
        (start if goes_on else stop) - before, samples, plateau(len(samples), fade // 2, fade // 2)
    )
