"""The files that the tasks' users own. They are synthesized, so the truth about them is known."""

from fractions import Fraction
from itertools import accumulate
from pathlib import Path

import av
import numpy as np

from ...audio import OutputAudio, decode, write_video
from ...program import Program, bar_times, find_section, parse_key
from ...program.harmony import transposed_harmony
from ...tools.demo import demo_program, write_demo_song
from ..speech import speech

SONG, FILM, TRAILER = "lanterns.flac", "harbour.mp4", "trailer.mp4"
"""The demo piece, a video with it as the soundtrack, and a silent video."""
INTERVIEW, INTERVIEW_S = "interview.mp4", 30.0
"""A video in which someone speaks during `DIALOGUE_SPANS`."""
DIALOGUE_SPANS = ((4.0, 11.0), (17.0, 23.0))

PIECE = demo_program()
TRAILER_SHOTS_S = (6.0, 9.5, 7.5, 9.0)
*TRAILER_CUTS_S, TRAILER_S = accumulate(TRAILER_SHOTS_S)

_FRAMES_A_SECOND = 12
_VIDEO_RATE = 48_000

Span = tuple[float, float]
"""A start and a stop, in seconds."""


def _other_piece(tempo: float, semitones: int) -> Program:
    piece = demo_program(("intro", "verse", "chorus", "verse", "chorus", "outro"))
    key = parse_key(piece.key).transposed(semitones)
    bars = [
        bar.but(tempo=tempo, harmony=transposed_harmony(bar.harmony, semitones, key))
        for bar in piece.bars
    ]
    return piece.but(key=str(key), bars=bars, seed=semitones)


PIECES = {SONG: PIECE, "embers.flac": _other_piece(108, 2), "comet.flac": _other_piece(124, 7)}
"""The recordings, by their files."""


def span_of(first: str, last: str | None = None) -> Span:
    """Where the section `first` of the piece lies, or all from `first` to `last`."""
    times = bar_times(PIECE)
    opening, closing = (PIECE.span(find_section(PIECE, name)) for name in (first, last or first))
    return times[opening[0] - 1], times[closing[-1]]


def provided(name: str, folder: Path) -> Path:
    """The file of that name in `folder`, which is made if it is not there yet."""
    path = folder / name
    if path.exists():
        return path
    if name in PIECES:
        write_demo_song(folder, PIECES[name]).rename(path)
    elif name == TRAILER:
        _write_stills(path, TRAILER_SHOTS_S)
    elif name == INTERVIEW:
        _write_interview(path, folder / "pictures.mp4")
    else:
        song, pictures = decode(provided(SONG, folder)), folder / "pictures.mp4"
        _write_stills(pictures, (song.duration_s,))
        write_video(path, pictures, OutputAudio([song.samples], song.rate, song.channels))
    return path


def _write_interview(path: Path, pictures: Path) -> None:
    dialogue = np.zeros((round(INTERVIEW_S * _VIDEO_RATE), 1), np.float32)
    for seed, (start_s, stop_s) in enumerate(DIALOGUE_SPANS):
        words, at = speech(stop_s - start_s, _VIDEO_RATE, seed), round(start_s * _VIDEO_RATE)
        dialogue[at : at + len(words), 0] = words
    _write_stills(pictures, (INTERVIEW_S,))
    write_video(path, pictures, OutputAudio([dialogue], _VIDEO_RATE, 1))


def _write_stills(path: Path, shots_s: tuple[float, ...]) -> None:
    rng = np.random.default_rng(0)
    with av.open(str(path), "w") as container:
        stream = container.add_stream("mpeg4", rate=Fraction(_FRAMES_A_SECOND))
        stream.width, stream.height = 64, 48
        for length_s in shots_s:
            patches = rng.uniform(40, 215, 3) + rng.uniform(-40, 40, (6, 8, 3))
            pixels = patches.repeat(8, 0).repeat(8, 1).astype(np.uint8)
            for _ in range(round(length_s * _FRAMES_A_SECOND)):
                container.mux(stream.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24")))
        container.mux(stream.encode())
