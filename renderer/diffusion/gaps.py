"""Which samples of a window are made anew, and which kept audio may be trusted around them."""

from ...program import as_spans
from ..interface import RenderTask
from ..mask import Window, united

CROSSFADE_S = 0.04


def gaps_in(window: Window, task: RenderTask, band_s: float, *, rings_out: bool) -> list[Window]:
    """Remade bars and junctions, each with its band.

    At a cut the projection offers a whole bar on each side. A band around the bar line is enough
    to join them, and spares the rest of those bars. The model knows only silence before the first
    bar and after the last, so there the band is no more than a crossfade. A last bar that
    rings out ends in silence, and has nothing to join.
    """
    if task.kept is None:
        return [window]
    layout, band = task.layout, round(band_s * task.layout.rate)
    lines = layout.bar_lines
    junctions = [
        Window(line, line)
        for before, line, after in zip(
            (lines[0], *lines), lines, (*lines[1:], lines[-1]), strict=False
        )
        if window.start <= before and after <= window.stop and not (rings_out and line == lines[-1])
    ]
    fade = round(CROSSFADE_S * layout.rate)
    earliest, latest = max(window.start, lines[0] - fade), min(window.stop, lines[-1] + fade)
    return united(
        Window(max(earliest, start - band), min(latest, stop + band))
        for start, stop in (*remade_windows(task), *junctions)
        if start <= window.stop and window.start <= stop
    )


def surroundings(gap: Window, task: RenderTask, reach_samples: int) -> Window:
    """`gap` and the kept audio on each side, as far as the next bar that is out of date."""
    if task.kept is None:
        return gap
    remade = remade_windows(task)
    start = max(0, gap.start - reach_samples, *(stop for _, stop in remade if stop <= gap.start))
    later_starts = (start for start, _ in remade if start >= gap.stop)
    return Window(start, min(task.layout.length, gap.stop + reach_samples, *later_starts))


def remade_windows(task: RenderTask) -> list[Window]:
    return [Window(*task.layout.window(*span)) for span in as_spans(task.remade)]
