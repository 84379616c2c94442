"""The one function that assembles every render.

It copies kept spans from the previous render and asks an engine only for masked ones, so no engine
can break locality. This is the paper's projection, applied to samples.

A render is the music alone (`program/music.py`). `mix/` makes the song of it as it is read.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

import numpy as np

from ..audio import Piece, Samples, Track
from ..program import Program, Trace, Value, as_spans, music_of, music_trace, pause_bars
from ..progress import Progress, silent
from .interface import Engine, Join, Layout, RenderTask
from .mask import Window, bar_on_each_side, cuts, ends_of, margins_of, mask, united

EDGE_BLEND_S = 0.02
MOST_DRIFT_S = 0.01
"""How far nudged cuts may move any bar line from where the program has it."""


MarginBeats = tuple[float, float] | None
"""A pickup or an overhang, and the tempo that it is played at."""


class Render(Value):
    """A revision's audio, as pieces of stored arrays."""

    layout: Layout
    pieces: tuple[Piece, ...]
    remixed: tuple[Piece, ...] = ()
    """The same music with the levels of its stems applied, if the mix has any."""
    nudges: dict[int, int] = {}
    """Samples added to a bar, so that the waveforms line up at the cut after it."""
    margin_shifts: tuple[int, int] = (0, 0)
    """How far the first and the last bar are transposed, and with them the lead-in and the tail."""
    margin_beats: tuple[MarginBeats, MarginBeats] = (None, None)
    pause_bars: tuple[int, ...] = ()
    """The bars of its program that it leaves out."""
    held_joins: dict[int, int] = {}
    calibration: dict[str, float] = {}
    changed: tuple[Window, ...] = ()
    """Where it differs from the render that it was made from."""
    notes: tuple[str, ...] = ()
    unrealized: tuple[str, ...] = ()
    joins: tuple[Join, ...] = ()


@dataclass(frozen=True)
class RenderBackend:
    """An engine, and the arrays that its renders are made of."""

    rate: int
    channels: int
    engine_for: Callable[[RenderTask], Engine]
    load: Callable[[str], Samples]
    save: Callable[[Samples], str]
    nudge_for: Callable[[int, int, int], int] | None = None
    """For an engine that chooses its cuts: given the bar before a cut and the least and most
    samples that may be added to that bar, how many to add."""
    held_joins: Mapping[int, int] = field(default_factory=dict)
    """For such an engine: by the bar before it, how far from its line a pause holds a join."""
    has_stems: bool = False
    """Whether its engine is a `StemEngine`."""

    def track(self, render: Render) -> Track:
        return Track(render.pieces, self.channels, self.load)


def project(
    program: Program,
    previous: Render | None,
    trace: Trace,
    backend: RenderBackend,
    progress: Progress = silent,
) -> Render:
    """The render of `program`, which `trace` leads to from `previous`. With none, all is new."""
    pauses, numbers = pause_bars(program), program.music_bars
    layout, nudges = layout_of(program, previous, trace, backend)
    trace = music_trace(trace, previous.pause_bars if previous else (), program)
    program = music_of(program)
    margin_shifts = (program.bars[0].transpose, program.bars[-1].transpose)
    margin_beats = _margin_beats(program)
    if previous:
        pieces = kept_pieces(backend.track(previous), previous.layout, layout, trace)
        windows = mask(trace, previous.layout, layout, moves_cuts=backend.nudge_for is not None)
        # A pickup or a last chord's ring in the old key would clash with the bar it belongs to.
        margins = zip(margin_shifts, previous.margin_shifts, margins_of(layout), strict=True)
        windows += [window for new, old, window in margins if new != old]
        ends = zip(margin_beats, previous.margin_beats, ends_of(layout), strict=True)
        windows += [window for new, old, window in ends if new != old]
        windows += [
            bar_on_each_side(layout, bar)
            for bar, old in enumerate(trace.bar_map[:-1], 1)
            if backend.held_joins.get(bar) != previous.held_joins.get(old or 0)
        ]
        windows = united(windows)
    else:
        pieces, windows = [Piece(None, 0, layout.length)], [Window(0, layout.length)]
    track = Track(pieces, backend.channels, backend.load)

    task = RenderTask(program, layout, progress=progress, numbers=numbers)
    if previous:
        task = replace(task, calibration={**previous.calibration}, kept=track, remade=trace.remade)
    engine = backend.engine_for(task) if windows else None
    changed = [Window(*layout.window(*span)) for span in as_spans(trace.placed)]
    joins: list[Join] = []
    notes: list[str] = []
    unrealized: list[str] = []
    for done, (start, stop) in enumerate(windows):
        assert engine
        progress(done / len(windows), "Rendering")
        patch, kept = engine.render(start, stop), track.read(start, stop)
        samples = _blended(patch.samples, kept, Window(start, stop), layout)
        for first, last in _differences(samples, kept, layout.rate):
            piece = Piece(backend.save(samples[first:last]), 0, last - first)
            track = track.overlaid(start + first, piece)
            changed.append(Window(start + first, start + last))
        joins += patch.joins
        notes += patch.notes
        unrealized += patch.unrealized

    return Render(
        layout=layout,
        pieces=track.pieces,
        nudges=nudges,
        margin_shifts=margin_shifts,
        margin_beats=margin_beats,
        pause_bars=tuple(pauses),
        held_joins=dict(backend.held_joins),
        calibration=task.calibration,
        changed=tuple(united(changed)),
        notes=tuple(dict.fromkeys(notes)),
        unrealized=tuple(dict.fromkeys([*unrealized, *_unchanged(trace, task, changed)])),
        joins=tuple(joins),
    )


def layout_of(
    program: Program, previous: Render | None, trace: Trace, backend: RenderBackend
) -> tuple[Layout, dict[int, int]]:
    """Where `project` will put the bars of music, and the nudges that have moved them."""
    layout = Layout.of(music_of(program), backend.rate, backend.channels)
    if not previous:
        return layout, {}
    nudges = _nudges(previous, music_trace(trace, previous.pause_bars, program), backend)
    return _nudged(layout, nudges), nudges


def _margin_beats(program: Program) -> tuple[MarginBeats, MarginBeats]:
    ends = zip((program.pickup, program.overhang), program.outer_bars, strict=True)
    first, last = (None if beats is None else (beats, bar.tempo) for beats, bar in ends)
    return first, last


def _nudges(previous: Render, trace: Trace, backend: RenderBackend) -> dict[int, int]:
    """Old cuts keep their nudges; a new one between bars that are only copied may get one."""
    new_cuts = cuts(trace.bar_map, len(previous.layout.bar_lines) - 1)
    nudges = {
        bar: previous.nudges[old]
        for bar, old in enumerate(trace.bar_map, 1)
        if old in previous.nudges and bar not in new_cuts
    }
    most = round(MOST_DRIFT_S * backend.rate)
    for bar in new_cuts:
        if backend.nudge_for and 0 < bar < len(trace.bar_map) and not {bar, bar + 1} & trace.remade:
            drift = sum(nudges.values())
            nudges[bar] = backend.nudge_for(bar, min(0, -most - drift), max(0, most - drift))
    return nudges


def _nudged(layout: Layout, nudges: dict[int, int]) -> Layout:
    drifts = list(accumulate(nudges.get(line, 0) for line in range(len(layout.bar_lines))))
    lines = [line + drift for line, drift in zip(layout.bar_lines, drifts, strict=True)]
    return layout.but(bar_lines=lines, length=layout.length + drifts[-1])


def kept_pieces(track: Track, old: Layout, new: Layout, trace: Trace) -> list[Piece]:
    """The previous audio on the new timeline, with silence for new material."""
    added = new.bar_lines[0] - old.bar_lines[0]  # a lead-in is cut or padded at its start
    pieces = [Piece(None, 0, max(0, added)), *track.cut(max(0, -added), old.bar_lines[0])]
    for bar, (start, stop) in zip(trace.bar_map, pairwise(new.bar_lines), strict=True):
        if bar is None:
            pieces.append(Piece(None, 0, stop - start))
        else:
            pieces += track.cut(old.bar_lines[bar - 1], old.bar_lines[bar - 1] + stop - start)
    tail = new.length - new.bar_lines[-1]
    return pieces + track.cut(old.bar_lines[-1], old.bar_lines[-1] + tail)


def _blended(made: Samples, kept: Samples, window: Window, layout: Layout) -> Samples:
    """`made`, meeting `kept` at each edge. Where the two agree, the result is exactly theirs."""
    if made.shape != kept.shape:
        raise ValueError(f"the engine gave shape {made.shape} for a window of {kept.shape}")
    length = min(round(EDGE_BLEND_S * layout.rate), len(made) // 2)
    ramp = np.linspace(0, 1, length, endpoint=False, dtype=made.dtype)[:, None]
    blended = made.copy()
    if window.start > 0:
        blended[:length] = kept[:length] + ramp * (made[:length] - kept[:length])
    if window.stop < layout.length:
        end = slice(len(made) - length, None)
        blended[end] = kept[end] + ramp[::-1] * (made[end] - kept[end])
    return blended


def _differences(made: Samples, kept: Samples, rate: int) -> list[Window]:
    """Where `made` is not `kept`, bridging gaps of under a second."""
    differs = (made != kept) @ np.ones(made.shape[1], bool)
    edges = np.flatnonzero(np.diff(differs, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    apart = starts[1:] - stops[:-1] > rate
    starts, stops = np.r_[starts[:1], starts[1:][apart]], np.r_[stops[:-1][apart], stops[-1:]]
    return [Window(int(start), int(stop)) for start, stop in zip(starts, stops, strict=True)]


def _unchanged(trace: Trace, task: RenderTask, changed: list[Window]) -> Iterator[str]:
    for first, last in as_spans(trace.remade):
        start, stop = task.layout.window(first, last)
        if not any(window.start < stop and start < window.stop for window in changed):
            yield f"{task.bars_label(first, last)}: the edits leave the sound as it was."
