"""Some bars of one song as it stands, in the form in which another song can play them."""

from typing import NamedTuple

import numpy as np
import soxr

from ...audio import Samples, Track
from ...library import SOURCE_ARRAY, Revision, Song
from ...program import Bar, Program, Section, beat_shares, fit_grid
from ...program.lyrics import Word
from ...progress import Progress
from ...renderer import Render
from ..core.workspace import Workspace
from .backends import default_engine, recording_of
from .borrowed import with_borrowed
from .lyrics import audible_words
from .renders import mixdown_of, render_of

_SETTLING_S = 0.5  # a time stretch needs some audio beyond what it gives


class Excerpt(NamedTuple):
    samples: Samples
    program: Program
    """Its lead-in and its tail are the music around the bars, for a crossfade to use."""
    beat_shares: list[tuple[float, ...]]
    opens: bool
    closes: bool
    file_start_s: float | None
    """Where the samples begin in the song's recording, if the bars are one plain stretch of it."""
    words: tuple[Word, ...] | None


def excerpt_of(
    workspace: Workspace,
    song: Song,
    revision: Revision,
    numbers: range,
    like: Song,
    progress: Progress,
) -> Excerpt:
    """Those bars at the rate and in the channels of `like`. They keep their levels and bleeps,
    and lose their pauses and the fades of the song's two ends."""
    program = revision.program
    render = render_of(workspace, song, revision, default_engine(song), progress)
    layout, music = render.layout, program.music_bars
    indexes = [index for index, number in enumerate(music) if number in numbers]
    bars = [program.bars[music[index] - 1] for index in indexes]
    lines = layout.bar_lines[indexes[0] : indexes[-1] + 2]
    opens, closes = indexes[0] == 0, indexes[-1] == len(music) - 1
    margin = round((max(bar.duration_s for bar in bars) + _SETTLING_S) * layout.rate)
    start = 0 if opens else max(0, lines[0] - margin)
    stop = layout.length if closes else min(layout.length, lines[-1] + margin)

    whole = program.but(
        lead_in_s=max(0, program.lead_in_s),
        tail_s=max(0, program.tail_s),
        mix=program.mix.but(fade_in_s=0, fade_out_s=0),
    )
    samples = mixdown_of(workspace, song, whole, render).music.read(start, stop)
    samples = _in_channels(samples, like.channels)
    if layout.rate != like.rate:
        samples = soxr.resample(samples, layout.rate, like.rate)
    lines_s = [(line - start) / layout.rate for line in lines]
    # With silence to spare, rounding cannot put the last bar line past the end.
    samples = np.pad(samples.astype(np.float32), ((0, like.rate // 100), (0, 0)))
    grid = fit_grid(lines_s, [bar.beats for bar in bars], like.rate, len(samples))
    return Excerpt(
        samples,
        Program(
            meter=program.meter,
            key=program.key,
            sections=tuple(_sections(program, [music[index] for index in indexes])),
            bars=tuple(
                bar.but(tempo=tempo, transpose=0, source=None)
                for bar, tempo in zip(bars, grid.tempos, strict=True)
            ),
            lead_in_s=grid.lead_in_s,
            tail_s=grid.tail_s,
        ),
        _beat_shares(workspace, song, revision, bars),
        opens,
        closes,
        _file_start_s(render, lines[0], lines[-1], start),
        _words(workspace, song, revision, start / layout.rate, stop / layout.rate),
    )


def _words(
    workspace: Workspace, song: Song, revision: Revision, start_s: float, stop_s: float
) -> tuple[Word, ...] | None:
    """Those between two times of the song's music, counted from the first."""
    if song.recording and not workspace.library.transcript(song):
        return None
    playback, words = audible_words(workspace, song, revision)
    moved = (
        word._replace(start=round(at_s, 3), end=round(at_s + word.end - word.start, 3))
        for word in words
        for at_s in [playback.music_s(playback.position(word.start)) - start_s]
    )
    return tuple(word for word in moved if 0 <= word.middle < stop_s - start_s)


def _in_channels(samples: Samples, channels: int) -> Samples:
    """Between other layouts than mono and stereo, the music goes to the front pair."""
    if samples.shape[1] == channels:
        return samples
    is_stereo = samples.shape[1] == 2 and channels > 1
    front = samples if is_stereo else samples.mean(1, keepdims=True)
    converted = np.zeros((len(samples), channels), samples.dtype)
    converted[:, :2] = front
    return converted


def _sections(program: Program, numbers: list[int]) -> list[Section]:
    counts = (len(set(span).intersection(numbers)) for span in program.spans)
    return [s.but(bars=count) for s, count in zip(program.sections, counts, strict=True) if count]


def _beat_shares(
    workspace: Workspace, song: Song, revision: Revision, bars: list[Bar]
) -> list[tuple[float, ...]]:
    if not song.recording:
        return [tuple(beat_shares(bar)) for bar in bars]
    recording = with_borrowed(workspace, song, recording_of(workspace, song), revision.program)
    recorded = (
        recording.beat_shares[recording.number_of(bar.source) - 1] if bar.source else ()
        for bar in bars
    )
    return [
        tuple(round(share, 4) for share in beat_shares(bar, shares))
        for bar, shares in zip(bars, recorded, strict=True)
    ]


def _file_start_s(render: Render, first_line: int, last_line: int, start: int) -> float | None:
    track = Track(render.pieces, render.layout.channels, lambda _: np.empty(0, np.float32))
    piece, *others = track.part(first_line, last_line).pieces
    if others or piece.array != SOURCE_ARRAY:
        return None
    return round((piece.start - first_line + start) / render.layout.rate, 6)
