"""What a user should know about a file that was just written."""

from collections.abc import Iterator, Sequence

from ...audio import VIDEO_SUFFIXES
from ...library import FIRST_REVISION, Revision, Song
from ...program import clock, duration_s
from ...renderer import ENGINES, EngineName, Render
from ..core.workspace import Workspace
from .edit_text import listed

POOR_JOIN_SCORE = 0.4
_LOSSLESS = (".wav", ".flac")
_NEAR_S = 3.0
_BRIEF_S = 0.2
_MOST_LISTED = 8

Span = tuple[float, float]


def on_the_sound(
    render: Render, changed: Sequence[Span], engine: EngineName, suffix: str
) -> Iterator[str]:
    spans, length_s = _bridged(changed), render.layout.length / render.layout.rate
    if spans and spans[0][0] < _NEAR_S and spans[0][1] > length_s - _NEAR_S:
        how = "reworked from the recording" if ENGINES[engine].needs_recording else "synthesized"
        yield f"All of it was {how}."
    elif spans:
        rest = "Every other sample is as it was"
        rest = rest if suffix in _LOSSLESS else "The rest of the sound was only re-encoded"
        labels = listed([_label(*span) for span in spans], _MOST_LISTED)
        yield f"Joined, copied or remade: {labels}. {rest}."
    if render.joins:
        times = listed([clock(join.time_s, 1) for join in render.joins], _MOST_LISTED)
        yield f"Joins, each where it is least heard within a bar of its cut: {times}."
    yield from render.notes
    for join in render.joins:
        if join.score < POOR_JOIN_SCORE:
            yield (
                f"Warning: the join at {clock(join.time_s, 1)} may be heard (score "
                f"{join.score:.2f} of 1). Check it with preview_song, around {join.time_s:.1f}."
            )
    yield from (f"Not realized: {message}" for message in render.unrealized)


def on_the_format(
    workspace: Workspace, song: Song, revision: Revision, suffix: str
) -> Iterator[str]:
    """What a user may expect of this kind of file, and will not find in it."""
    if suffix == ".mid" and song.recording:
        yield "Warning: the notes are an arrangement of its chords, not a transcription."
    if suffix == ".otio" and song.recording:
        original = workspace.library.audio.media_path(song.recording)
        yield f"It holds no audio: its clips refer to {original}"
        if revision.lineage.remade:
            yield "Warning: it has cuts and speeds only. Other changes, and new bars, need a .wav."
    if suffix in VIDEO_SUFFIXES:
        first = workspace.library.revision(song, FIRST_REVISION)
        if abs(duration_s(first.program) - duration_s(revision.program)) > 1:
            yield "Warning: the music's length has changed, and the pictures were not cut to it."


def _bridged(spans: Sequence[Span]) -> list[Span]:
    """Stretched bars are each patched at their lines, which a listener hears as one change."""
    bridged: list[Span] = []
    for start_s, stop_s in spans:
        if bridged and start_s - bridged[-1][1] < _NEAR_S:
            start_s = bridged.pop()[0]
        bridged.append((start_s, stop_s))
    return bridged


def _label(start_s: float, stop_s: float) -> str:
    if stop_s - start_s < _BRIEF_S:
        return f"{clock(start_s, 1)} ({1000 * (stop_s - start_s):.0f} ms)"
    return f"{clock(start_s, 1)}-{clock(stop_s, 1)}"
