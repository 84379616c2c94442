"""The one function that assembles every render.

It copies kept spans from the previous render and asks an engine only for masked ones, so no engine
can break locality. This is the paper's projection, applied to samples.

A render is the music alone (`program/music.py`). `mix/` makes the song of it as it is read.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..audio import Piece, Samples, Track
from ..program import Program, Trace, as_spans, bars_label, music_of, music_trace
from ..progress import Progress, silent
from .blocks import blocks_of, seamed
from .edges import edges_of, surviving
from .interface import CalibratedEngine, Layout, Patch, RenderTask
from .mask import Window, bars_in, overlaps, united
from .outline import Outline, kept_pieces, outline_of
from .remarks import Remark, carried, merged, sentence
from .render import Render, RenderBackend

EDGE_BLEND_S = 0.02


def project(
    program: Program,
    previous: Render | None,
    trace: Trace,
    backend: RenderBackend,
    progress: Progress = silent,
) -> Render:
    """The render of `program`, which `trace` leads to from `previous`. With none, all is new."""
    render = filled(outline_of(program, previous, trace, backend), previous, progress)
    return reported(render, program, previous, trace)


def filled(
    outline: Outline,
    previous: Render | None,
    progress: Progress = silent,
    wanted: Sequence[Window] | None = None,
) -> Render:
    """The outline with its samples. If only some are `wanted`, the others may be left wrong."""
    program, trace, render, windows, backend, origins, fresh_edges = outline
    layout = render.layout
    pieces = [Piece(None, 0, layout.length)]
    if previous:
        pieces = kept_pieces(backend.track(previous), previous.layout, layout, trace)
    track = Track(pieces, backend.channels, backend.load)
    edges = surviving(previous.edges, origins.pieces, windows) if previous else []
    beneath, places = track, {edge.place for edge in edges_of(windows, layout)}
    for edge in (edge for edge in edges if edge.place in places):
        beneath = beneath.overlaid(edge.band(layout).start, *edge.beneath)
    edges += [e._replace(beneath=track.part(*e.band(layout)).pieces) for e in fresh_edges]
    blocks = [
        (window, block)
        for window in windows
        for block in (blocks_of(window, layout) if backend.is_exact else [window])
        if wanted is None or overlaps(wanted, block)
    ]
    done = 0

    def in_block(share: float, stage: str) -> None:
        progress((done + share) / max(1, len(blocks)) if backend.is_exact else share, stage)

    task = RenderTask(music_of(program), layout, progress=in_block, numbers=program.music_bars)
    if previous:
        task = replace(
            task, calibration={**previous.calibration}, kept=beneath, remade=trace.remade
        )
        old_last = len(previous.layout.bar_lines) - 1
        were_last = frozenset(bar for bar, old in enumerate(trace.bar_map, 1) if old == old_last)
        task = replace(task, were_last=were_last)
    engine = backend.engine_for(task) if windows else None
    if isinstance(engine, CalibratedEngine):
        engine.calibrate()
    changed = [Window(*layout.window(*span)) for span in as_spans(trace.placed)]
    remarks = list(carried(previous.remarks, trace.bar_map, trace.remade)) if previous else []

    def made(block: Window) -> Samples:
        assert engine
        progress(done / len(blocks), "Rendering")
        patch = engine.render(*block)
        if patch.samples.shape != (shape := (block.stop - block.start, backend.channels)):
            raise ValueError(f"the engine gave shape {patch.samples.shape} for a window of {shape}")
        remarks.extend(_remarks(patch, set(bars_in(layout, block)), trace.remade))
        return patch.samples.copy()

    for window in windows:
        own = (block for whole, block in blocks if whole == window)
        for span, samples in seamed(own, made, layout.rate):
            _meet(samples, beneath, span, window, layout)
            for first, last in differences(samples, track.read(*span), layout.rate):
                name = backend.save(samples[first:last]) if samples[first:last].any() else None
                track = track.overlaid(span.start + first, Piece(name, 0, last - first))
                changed.append(Window(span.start + first, span.start + last))
            done += 1
            del samples

    return render.but(
        pieces=track.pieces,
        edges=edges,
        calibration=task.calibration,
        changed=united(changed),
        remarks=merged(remark for remark in remarks if remark.kind != "stem levels"),
    )


def reported(render: Render, program: Program, previous: Render | None, trace: Trace) -> Render:
    """`render` with its remarks in words, and the edits since `previous` that changed nothing."""
    numbers = program.music_bars
    notes = [sentence(r, numbers) for r in render.remarks if r.kind != "unrealized"]
    unrealized = [sentence(r, numbers) for r in render.remarks if r.kind == "unrealized"]
    remade = music_trace(trace, previous.pause_bars, program).remade if previous else ()
    for first, last in as_spans(remade):
        if not overlaps(render.changed, Window(*render.layout.window(first, last))):
            label = bars_label(numbers[first - 1], numbers[last - 1])
            unrealized.append(f"{label}: the edits leave the sound as it was.")
    return render.but(notes=tuple(dict.fromkeys(notes)), unrealized=tuple(unrealized))


def differences(made: Samples, kept: Samples, rate: int) -> list[Window]:
    """Where `made` is not `kept`, bridging gaps of under a second."""
    differs = (made != kept) @ np.ones(made.shape[1], bool)
    edges = np.flatnonzero(np.diff(differs, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2]
    apart = starts[1:] - stops[:-1] > rate
    starts, stops = np.r_[starts[:1], starts[1:][apart]], np.r_[stops[:-1][apart], stops[-1:]]
    return [Window(int(start), int(stop)) for start, stop in zip(starts, stops, strict=True)]


def _remarks(patch: Patch, bars: set[int], remade: Iterable[int]) -> Iterator[Remark]:
    about = frozenset(bars.intersection(remade) or bars)
    for clause, numbers in patch.bar_notes.items():
        yield Remark(text=clause, bars=frozenset(numbers), names_bars=True)
    yield from (Remark(text=text, bars=about) for text in patch.notes)
    yield from (Remark(text=text, bars=about, kind="unrealized") for text in patch.unrealized)


def _meet(made: Samples, kept: Track, span: Window, window: Window, layout: Layout) -> None:
    """Blend `made` into `kept` at the window's edges. Where the two agree, it stays exactly so."""
    length = min(round(EDGE_BLEND_S * layout.rate), len(made) // 2)
    ramp = np.linspace(0, 1, length, endpoint=False, dtype=made.dtype)[:, None]
    if span.start == window.start > 0:
        old = kept.read(span.start, span.start + length)
        made[:length] = old + ramp * (made[:length] - old)
    if span.stop == window.stop < layout.length:
        old, end = kept.read(span.stop - length, span.stop), slice(len(made) - length, None)
        made[end] = old + ramp[::-1] * (made[end] - old)
