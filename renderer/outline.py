"""All of a render but its samples: where its bars and joins lie, and which windows must be made."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..audio import Piece, Track
from ..program import Program, Trace, music_of, music_trace, pause_bars
from .edges import Edge, edges_of, surviving
from .interface import Join, Layout
from .mask import Window, bar_on_each_side, cuts, ends_of, margins_of, mask, overlaps, united
from .render import MarginBeats, Render, RenderBackend

MOST_DRIFT_S = 0.01
"""How far nudged cuts may move any bar line from where the program has it."""
_PREVIOUS = "previous"


class Outline(NamedTuple):
    program: Program
    trace: Trace
    """From the music of the previous render to this one's."""
    render: Render
    """It has no pieces yet."""
    windows: Sequence[Window]
    backend: RenderBackend
    origins: Track
    """Where each sample lay in the previous render, as pieces that cannot be read."""
    fresh_edges: Sequence[Edge]
    """Those of its windows that no earlier window had."""


def outline_of(
    program: Program, previous: Render | None, trace: Trace, backend: RenderBackend
) -> Outline:
    """Of `program`, which `trace` leads to from `previous`, whose samples are not needed."""
    trace = music_trace(trace, previous.pause_bars if previous else (), program)
    music = music_of(program)
    nudges = _nudges(previous, trace, backend) if previous else {}
    layout = _nudged(Layout.of(music, backend.rate, backend.channels), nudges)
    render = Render(
        layout=layout,
        pieces=(),
        nudges=nudges,
        margin_shifts=(music.bars[0].transpose, music.bars[-1].transpose),
        margin_beats=_margin_beats(music),
        pause_bars=tuple(pause_bars(program)),
        held_joins=dict(backend.held_joins),
    )
    windows, origins = [Window(0, layout.length)], Track([], layout.channels, backend.load)
    edges, fresh = list[Edge](), list[Edge]()
    if previous:
        windows = _windows(render, previous, trace, backend)
        whole = origins.of([Piece(_PREVIOUS, 0, previous.layout.length)])
        origins = whole.of(kept_pieces(whole, previous.layout, layout, trace))
    if previous and backend.is_exact:
        edges = surviving(previous.edges, origins.pieces, windows)
        places = {edge.place for edge in edges}
        fresh = [edge for edge in edges_of(windows, layout) if edge.place not in places]
    render = render.but(edges=[Edge(*edge.place) for edge in (*edges, *fresh)])
    render = render.with_joins(_joins(layout, previous, trace, windows, backend))
    return Outline(program, trace, render, windows, backend, origins, fresh)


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


def kept_joins(previous: Render, trace: Trace) -> dict[int, Join]:
    """Those whose two bars are still together, by the new number of the first."""
    joins = previous.joins_by_bar
    return {
        bar: joins[old]
        for bar, (old, following) in enumerate(pairwise(trace.bar_map), 1)
        if old in joins and following == old + 1
    }


def _windows(
    render: Render, previous: Render, trace: Trace, backend: RenderBackend
) -> list[Window]:
    layout = render.layout
    windows = mask(trace, previous.layout, layout, moves_cuts=backend.nudge_for is not None)
    # A pickup or a last chord's ring in the old key would clash with the bar it belongs to.
    margins = zip(render.margin_shifts, previous.margin_shifts, margins_of(layout), strict=True)
    windows += [window for new, old, window in margins if new != old]
    ends = zip(render.margin_beats, previous.margin_beats, ends_of(layout), strict=True)
    windows += [window for new, old, window in ends if new != old]
    windows += [
        bar_on_each_side(layout, bar)
        for bar, old in enumerate(trace.bar_map[:-1], 1)
        if backend.held_joins.get(bar) != previous.held_joins.get(old or 0)
    ]
    return united(windows)


def _joins(
    layout: Layout,
    previous: Render | None,
    trace: Trace,
    windows: Sequence[Window],
    backend: RenderBackend,
) -> dict[int, Join]:
    """Every join of the render. One in kept samples stays, wherever the engine would now put it."""
    joins, rate = {}, layout.rate
    for bar, join in kept_joins(previous, trace).items() if previous else ():
        assert previous
        old_line = previous.layout.bar_lines[trace.bar_map[bar - 1] or 0]
        at = round(join.time_s * rate) - old_line + layout.bar_lines[bar]
        if not overlaps(windows, Window(at, at + 1)):
            joins[bar] = join.but(time_s=at / rate)
    others = [
        bar
        for bar in range(1, len(trace.bar_map))
        if bar not in joins and (not previous or overlaps(windows, bar_on_each_side(layout, bar)))
    ]
    return joins | dict(backend.joins_after(layout, others))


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
