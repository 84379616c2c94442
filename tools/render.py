"""The tools that write a song's audio to a file."""

from typing import Annotated

from pydantic import Field

from ..audio import AUDIO_SUFFIXES, VIDEO_SUFFIXES, OutputAudio, write_audio
from ..errors import Refusal
from ..library import evict_older_renders
from ..program import clock, find_section
from ..progress import Progress, part_of, silent
from ..renderer import EngineName, Join
from .core.arguments import AtRevision, Moment, SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .replies.render_text import on_the_format, on_the_sound
from .songs.export import SIDECAR_SUFFIXES, SUFFIXES, cache_path, checked_suffix, write_render
from .songs.renders import default_engine, patches_of, render_of, stored_render, track_of

_PREVIEW_FADE_S = 0.02

Engine = Annotated[
    EngineName | None,
    Field(
        description="By default a recording's own audio, and synthesized notes for other songs. "
        '"diffusion" samples new bars from a neural model, which is lo-fi as shipped.'
    ),
]


class AudioResult(Result):
    song: str
    revision: int
    path: str
    duration: float


class RenderResult(AudioResult):
    engine: EngineName
    changed: tuple[tuple[float, float], ...]
    """The spans, in seconds, that this call made anew."""
    unrealized: tuple[str, ...]
    notes: tuple[str, ...]
    joins: tuple[Join, ...]


@tool(destructive=True)
def render_song(
    workspace: Workspace,
    song: SongId,
    *,
    path: Annotated[
        str | None,
        Field(description="A full path. It replaces a file there, but never a song's source."),
    ] = None,
    format: Annotated[
        str | None, Field(description='With no path, the ending to use, such as "mp3".')
    ] = None,
    engine: Engine = None,
    revision: AtRevision = None,
    progress: Progress = silent,
) -> RenderResult:
    """Write the song, with all its edits, to a file. Only the edited bars are made anew.

    The path's ending picks the format: .wav (with section markers), .flac, .mp3, .m4a or .ogg;
    .mp4, .mov, .mkv or .webm for the song's video, uncut, with this as its soundtrack; .mid for the
    notes; .txt for Audacity labels; .otio for a cut list that video editors import
    (OpenTimelineIO). With no path a WAV goes to a cache, from which old ones are cleared. Pass on
    to the user any line that begins "Warning" or "Not realized".
    """
    found = workspace.library.song(song)
    wanted = workspace.library.revision(found, revision)
    engine = engine or default_engine(found)
    suffix = checked_suffix(path or f"song.{(format or 'wav').lstrip('.')}", SUFFIXES)
    if path and format and suffix != f".{format.lstrip('.').lower()}":
        raise Refusal(f"`path` ends in {suffix}, and `format` is {format!r:.20}. Give only `path`.")
    target = (
        workspace.writable(path) if path else cache_path(workspace, found, wanted, engine, suffix)
    )
    if suffix in VIDEO_SUFFIXES and not found.video:
        raise Refusal(f"{found.id} has no video. Give a path that ends in {AUDIO_SUFFIXES[0]}.")

    made_now = stored_render(workspace, found, wanted, engine) is None
    render = render_of(workspace, found, wanted, engine, part_of(progress, 0, 0.8))
    if path or made_now or not target.exists():
        write_render(workspace, target, suffix, found, wanted, render, part_of(progress, 0.8, 1))
        workspace.library.cache.note(target)
        evict_older_renders(workspace.library, found, patches_of)

    rate = render.layout.rate
    duration = render.layout.length / rate
    changed = tuple((start / rate, stop / rate) for start, stop in render.changed if made_now)
    lines = [f"Wrote revision {wanted.number} ({clock(duration, 1)}) to {target}"]
    if suffix not in SIDECAR_SUFFIXES:
        lines += on_the_sound(render, changed, engine, suffix)
    lines += on_the_format(workspace, found, wanted, suffix)
    return RenderResult(
        song=found.id,
        revision=wanted.number,
        path=str(target),
        duration=duration,
        engine=engine,
        changed=changed,
        unrealized=render.unrealized,
        notes=render.notes,
        joins=render.joins,
        text="\n".join(lines),
    )


@tool(destructive=True)
def preview_song(
    workspace: Workspace,
    song: SongId,
    *,
    section: Annotated[
        int | str | None, Field(description="One section, by number or name.")
    ] = None,
    around: Annotated[
        Moment | None, Field(description="Or a time in seconds, such as that of a join.")
    ] = None,
    seconds: Annotated[float, Field(gt=0, description="The length of an `around` clip.")] = 8,
    path: Annotated[str | None, Field(description="Where to write, as in render_song.")] = None,
    engine: Engine = None,
    revision: AtRevision = None,
    progress: Progress = silent,
) -> AudioResult:
    """Write one section, or a few seconds around a time, as an audio file of its own.

    Its edges are cut on the spot, with 20 ms fades against clicks.
    """
    if (section is None) == (around is None):
        raise Refusal("Give either `section` or `around`, to say what to preview.")
    checked_suffix(path or "clip.wav", AUDIO_SUFFIXES)
    found = workspace.library.song(song)
    wanted = workspace.library.revision(found, revision)
    span = None if section is None else wanted.program.span(find_section(wanted.program, section))
    engine = engine or default_engine(found)
    render = render_of(workspace, found, wanted, engine, progress)

    layout, rate = render.layout, render.layout.rate
    if span:
        start, stop = layout.window(span[0], span[-1])
    else:
        if (around or 0) > (length_s := layout.length / rate):
            raise Refusal(f"The song lasts {length_s:.1f} s. Give a time within it.")
        middle, half = round((around or 0) * rate), max(1, round(min(seconds / 2, length_s) * rate))
        start, stop = max(0, middle - half), min(layout.length, middle + half)
    target = workspace.writable(
        path or cache_path(workspace, found, wanted, engine, f"-{start}-{stop}.wav")
    )

    from ..audio.dsp.fades import faded_at_both_ends

    clip = track_of(workspace, found, render).read(start, stop)
    clip = faded_at_both_ends(clip, round(_PREVIEW_FADE_S * rate))
    write_audio(target, OutputAudio([clip], rate, layout.channels, found.depth, found.tags))
    workspace.library.cache.note(target)
    return AudioResult(
        song=found.id,
        revision=wanted.number,
        path=str(target),
        duration=len(clip) / rate,
        text=f"Wrote {clock(start / rate, 1)}-{clock(stop / rate, 1)} to {target}",
    )
