"""The levels of single stems.

Stems are slow to make, and stretched ones depend on where their window starts. So unlike the rest
of the mix these levels are stored with the render, as a second track that is remade only where it
must be.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ...audio import Piece, Samples, Track
from ...audio.dsp.fades import envelope, plateau
from ...audio.dsp.levels import decibels
from ...audio.dsp.limiter import CEILING, block_peaks, limiter_gain
from ...audio.stems import WHOLE, Part
from ...program import DEFAULT_RAMP_S, STEMS, LevelChange, Playback, Program, Trace, music_trace
from ..blocks import blocks_of, seamed
from ..interface import Layout, Patch
from ..mask import Window, bars_in, cuts, united
from ..outline import kept_pieces
from ..remarks import WARNING, Remark, carried, merged
from ..render import Render, RenderBackend
from .levels import Slopes, gain_of, level_slopes

_ABSENT_DB = -40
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
    levels = stem_slopes(Playback(program, layout.edges_s), layout.rate)
    spans = _within(united(slopes.window for _, slopes in levels), Window(0, layout.length))
    kept, stale, remarks = music, [Window(0, layout.length)], list(render.remarks)
    if previous and previous.remixed:
        trace = music_trace(trace, previous.pause_bars, program)
        kept = music.of(kept_pieces(music.of(previous.remixed), previous.layout, layout, trace))
        lines = [
            layout.bar_lines[n] for n in cuts(trace.bar_map, len(previous.layout.bar_lines) - 1)
        ]
        # A ramp lies outside its span, so across a cut it falls on other music than it did.
        ramps = [ramp for _, slopes in levels for ramp in slopes]
        cut = [ramp for ramp in ramps if any(ramp.start <= line <= ramp.stop for line in lines)]
        stale = united([*render.changed, *cut])
        said = (remark for remark in previous.remarks if remark.kind == "stem levels")
        remarks += carried(said, trace.bar_map, {n for w in stale for n in bars_in(layout, w)})

    track, changed, meeting = music, list(render.changed), round(_MEETING_S * layout.rate)
    for span in spans:
        track = track.of(
            [*track.cut(0, span.start), *kept.cut(*span), *track.cut(span.stop, len(track))]
        )
        for window in _within(stale, span):
            remixer = _Remixer(music, layout, levels, read)
            for block, samples in seamed(blocks_of(window, layout), remixer.remixed, layout.rate):
                rise = meeting * (block.start == window.start > span.start)
                fall = meeting * (block.stop == window.stop < span.stop)
                samples += (1 - plateau(len(samples), rise, fall)) * (track.read(*block) - samples)
                track = track.overlaid(block.start, Piece(backend.save(samples), 0, len(samples)))
            changed.append(window)
            remarks += remixer.remarks(window)
    return render.but(remixed=track.pieces, changed=united(changed), remarks=merged(remarks))


def stem_slopes(playback: Playback, rate: int) -> Levels:
    return [(level, slopes) for level, slopes in level_slopes(playback, rate) if level.stem]


def levelled_parts(
    part: Part, window: Window, levels: Levels, read: PartReader
) -> Iterator[tuple[Part, Patch, Samples]]:
    """`part` in as few pieces as its levels allow, each with its gain."""
    gains: dict[Part, Samples] = {}
    for alone in (Part({stem}) for stem in STEMS if stem in part):
        for level, slopes in levels:
            if level.stem in alone:
                share = envelope(*window, *slopes)
                gain = 1 - share + share * np.float32(gain_of(level))
                gains[alone] = gains.get(alone, 1) * gain
    if rest := part.difference(*gains):
        gains[rest] = np.ones((1, 1), np.float32)
    return ((stems, read(stems, *window), gain) for stems, gain in gains.items())


class _Remixer:
    """Remixes a window block by block, and notes what a listener should know of it."""

    def __init__(self, music: Track, layout: Layout, levels: Levels, read: PartReader) -> None:
        self._music, self._layout, self._levels, self._read = music, layout, levels, read
        self._notes: list[str] = []
        self._limited_db: dict[Window, float] = {}
        self._energies = {level: np.zeros(2) for level, _ in levels}
        """Of its stem and of the music, in each level's span."""

    def remixed(self, block: Window) -> Samples:
        """The stems are added up afresh: a stretched stem would not cancel in the stretched mix."""
        levels = [(lv, slopes) for lv, slopes in self._levels if _within([slopes.window], block)]
        music, rate = self._music.read(*block), self._layout.rate
        samples = np.zeros_like(music)
        for stems, patch, gain in levelled_parts(WHOLE, block, levels, self._read):
            samples += gain * patch.samples
            self._notes += patch.notes
            for level, slopes in levels:
                if {level.stem} == stems:
                    span = slice(*(max(0, edge - block.start) for edge in slopes.window))
                    self._energies[level] += energy(patch.samples[span]), energy(music[span])

        is_boosted = any(gain_of(level) > 1 for level, _ in levels)
        ceiling = max(CEILING if is_boosted else 1.0, float(np.abs(music).max()))
        if (peak := float(np.abs(samples).max())) > ceiling:
            samples *= limiter_gain(block_peaks(samples), rate, ceiling)[: len(samples)]
            self._limited_db[block] = decibels(peak / ceiling)

        most, share = round(DEFAULT_RAMP_S * rate), np.zeros((len(music), 1), np.float32)
        for _, (rise, fall) in levels:
            entry = rise.start, min(rise.stop, rise.start + most)
            exit = max(fall.start, fall.stop - most), fall.stop
            share = np.maximum(share, envelope(*block, entry, exit))
        return (1 - share) * music + share * samples

    def remarks(self, window: Window) -> Iterator[Remark]:
        def about(text: str, windows: Iterable[Window], *, names_bars: bool = True) -> Remark:
            bars = frozenset(bar for each in windows for bar in bars_in(self._layout, each))
            return Remark(text=text, bars=bars, kind="stem levels", names_bars=names_bars)

        yield from (about(note, [window], names_bars=False) for note in dict.fromkeys(self._notes))
        for level, slopes in self._levels:
            is_inside = window.start <= slopes.rise.stop and slopes.fall.start <= window.stop
            if is_inside and is_absent(*self._energies[level]):
                text = f"the {level.stem} stem is all but silent, so its level changes little"
                yield about(WARNING + text, [Window(slopes.rise.stop, slopes.fall.start)])
        if self._limited_db:
            yield about(
                f"{WARNING}with its stems at these levels the music would clip, so its peaks are "
                f"limited by up to {max(self._limited_db.values()):.1f} dB",
                self._limited_db,
            )


def energy(samples: Samples) -> float:
    return float(np.vdot(samples, samples))


def is_absent(stem_energy: float, music_energy: float) -> bool:
    return stem_energy < music_energy * 10 ** (_ABSENT_DB / 10)


def _within(windows: Sequence[Window], bounds: Window) -> list[Window]:
    clipped = (Window(max(w.start, bounds.start), min(w.stop, bounds.stop)) for w in windows)
    return [window for window in clipped if window.start < window.stop]
