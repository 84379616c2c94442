"""Meeting kept audio that a fresh render would no longer make.

A join may lie most of a bar from its line. If the bars on one side then change key or tempo, the
join returns to the line, but the edit's band does not reach the old one. Going on to the band's
edge would make three jumps of one, so the kept audio takes over at the bar line.
"""

from ...audio.dsp.fades import correlation, crossfade
from ...audio.dsp.limiter import limited
from ...program import as_spans
from ..interface import RenderTask
from ..mask import ATTRIBUTE_BAND_S, Window
from .buffer import SampleBuffer

_FADE_S = 0.02
_AGREEING = 0.9


def hand_over(buffer: SampleBuffer, task: RenderTask, window: Window) -> None:
    kept, rate = task.kept, task.layout.rate
    if kept is None:
        return
    band, fade = round(ATTRIBUTE_BAND_S * rate), round(_FADE_S * rate)

    def disagrees(start: int) -> bool:
        made, old = buffer.read(start, start + fade), kept.read(start, start + fade)
        return bool(old.any()) and correlation(made, old) < _AGREEING

    for first, last in as_spans(task.remade):
        start, stop = task.layout.window(first, last)
        if first > 1 and window.start == start - band and disagrees(window.start):
            old = kept.read(window.start, start)
            old[-fade:] = limited(crossfade(old[-fade:], buffer.read(start - fade, start)), rate)
            buffer.write(window.start, old)
        is_inner = last < len(task.program.bars)
        if is_inner and window.stop == stop + band and disagrees(window.stop - fade):
            old = kept.read(stop, window.stop)
            old[:fade] = limited(crossfade(buffer.read(stop, stop + fade), old[:fade]), rate)
            buffer.write(stop, old)
