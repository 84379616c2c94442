"""The levels of single stems.

Stems are slow to make, and stretched ones never come out twice alike. So unlike the rest of the mix
these levels are stored with the render, as a second track that is remade only where it must be.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...audio import Piece, Samples, Track
from ...audio.dsp.fades import envelope, plateau
from ...audio.dsp.levels import decibels, rms
from ...audio.dsp.limiter import CEILING, block_peaks, limiter_gain
from ...audio.stems import WHOLE, Part
from ...program import DEFAULT_RAMP_S, STEMS, LevelChange, Playback, Program, Trace, music_trace
from ...program.mix_diffs import level_label
from ..interface import Patch
from ..mask import Window, cuts, united
from ..projection import Render, RenderBackend, kept_pieces
from .levels import Slopes, gain_of, level_slopes

ABSENT_DB = -40
"""A stem that is this far under the music is as good as not there."""
_MEETING_S = 0.005

PartReader = Callable[[Part, int, int], Patch]
"""Some stems of a render's music, from a start to a stop."""
Levels = Sequence[tuple[LevelChange, Slopes]]


def with_stem_levels(
    program: Program,
    render: Render,
    previous: Render | None,
    trace: Trace,
    backend: RenderBackend,
    read: PartReader,
) -> Render:
    """`render`, whose `changed` must be complete, with its `remixed` track."""
    layout, music = render.layout, backend.track(render)
    playback = Playback(program, layout.edges_s)
    levels = stem_slopes(playback, layout.rate)
    kept, stale = music, [Window(0, layout.length)]
    if previous and previous.remixed:
        trace = music_trace(trace, previous.pause_bars, program)
        old = Track(previous.remixed, layout.channels, backend.load)
        kept = Track(kept_pieces(old, previous.layout, layout, trace), old.channels, backend.load)
        lines = [
            layout.bar_lines[n] for n in cuts(trace.bar_map, len(previous.layout.bar_lines) - 1)
        ]
        # A ramp lies outside its span, so across a cut it falls on other music than it did.
        ramps = [ramp for _, slopes in levels for ramp in slopes]
        cut = [ramp for ramp in ramps if any(ramp.start <= line <= ramp.stop for line in lines)]
        stale = united([*render.changed, *cut])

    track, changed, notes = music, list(render.changed), list(render.notes)
    for span in _within(united(slopes.window for _, slopes in levels), Window(0, layout.length)):
        pieces = [*track.cut(0, span.start), *kept.cut(*span), *track.cut(span.stop, len(track))]
        track = Track(pieces, layout.channels, backend.load)
        for window in _within(stale, span):
            near = [(lv, s) for lv, s in levels if _within([s.window], window)]
            plain = music.read(*window)
            samples, said = _remixed(plain, window, near, read, playback, layout.rate)
            meeting = round(_MEETING_S * layout.rate)
            inner = meeting * (window.start > span.start), meeting * (window.stop < span.stop)
            samples += (1 - plateau(len(samples), *inner)) * (track.read(*window) - samples)
            track = track.overlaid(window.start, Piece(backend.save(samples), 0, len(samples)))
            changed.append(window)
            notes += said
    return render.but(
        remixed=track.pieces, changed=united(changed), notes=tuple(dict.fromkeys(notes))
    )


def stem_slopes(playback: Playback, rate: int) -> Levels:
    return [(level, slopes) for level, slopes in level_slopes(playback, rate) if level.stem]


def levelled_parts(
    part: Part, window: Window, levels: Levels, read: PartReader
) -> Iterator[tuple[Part, Patch, Samples]]:
    """`part` in as few pieces as its levels allow, each with its gain."""
    gains: dict[Part, Samples] = {}
    for stem in (stem for stem in STEMS if stem in part):
        for level, slopes in levels:
            if level.stem == stem:
                share = envelope(*window, *slopes)
                gain = 1 - share + share * np.float32(gain_of(level))
                gains[frozenset({stem})] = gains.get(frozenset({stem}), 1) * gain
    if rest := part.difference(*gains):
        gains[rest] = np.ones((1, 1), np.float32)
    return ((stems, read(stems, *window), gain) for stems, gain in gains.items())


def _remixed(
    music: Samples, window: Window, levels: Levels, read: PartReader, playback: Playback, rate: int
) -> tuple[Samples, list[str]]:
    """The stems are added up afresh: a stretched stem would not cancel in the stretched mix."""
    samples, notes = np.zeros_like(music), list[str]()
    for stems, patch, gain in levelled_parts(WHOLE, window, levels, read):
        samples += gain * patch.samples
        notes += patch.notes
        for level, slopes in levels:
            if {level.stem} == stems and _within([slopes.window], window) == [slopes.window]:
                span = slice(*(edge - window.start for edge in slopes.window))
                if decibels(rms(patch.samples[span])) < decibels(rms(music[span])) + ABSENT_DB:
                    label = level_label(playback, level)
                    notes.append(f"Warning: {label} changes little: that stem is all but silent.")

    is_boosted = any(gain_of(level) > 1 for level, _ in levels)
    ceiling = max(CEILING if is_boosted else 1.0, float(np.abs(music).max()))
    if (peak := float(np.abs(samples).max())) > ceiling:
        samples *= limiter_gain(block_peaks(samples), rate, ceiling)[: len(samples)]
        notes.append(
            "Warning: with its stems at these levels the music would clip, so its peaks are "
            f"limited by up to {decibels(peak / ceiling):.1f} dB."
        )

    most, share = round(DEFAULT_RAMP_S * rate), np.zeros((len(music), 1), np.float32)
    for _, (rise, fall) in levels:
        entry = rise.start, min(rise.stop, rise.start + most)
        exit = max(fall.start, fall.stop - most), fall.stop
        share = np.maximum(share, envelope(*window, entry, exit))
    return (1 - share) * music + share * samples, notes


def _within(windows: Sequence[Window], bounds: Window) -> list[Window]:
    clipped = (Window(max(w.start, bounds.start), min(w.stop, bounds.stop)) for w in windows)
    return [window for window in clipped if window.start < window.stop]
