"""The tools that write a song's audio to a file."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from ..audio import AUDIO_SUFFIXES, VIDEO_SUFFIXES, OutputAudio, pictures_s, write_audio
from ..audio.stems import StemChoice
from ..errors import Refusal
from ..library import FIRST_REVISION, Revision, Song
from ..program import clock, duration_s
from ..program.places import section_at
from ..progress import Progress, part_of, silent
from ..renderer import EngineName, Join, Render
from .core.arguments import AtRevision, Moment, PathText, SongId, clock_read
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .replies.render_text import on_poor_joins, on_the_file, on_the_rest, on_the_sound
from .songs.backends import default_engine
from .songs.delivery import DUCK_DB, BitDepth, Delivery, DuckDb, Lufs, SampleRate
from .songs.export import LYRICS_SUFFIXES, SIDECAR_WRITERS, Export
from .songs.inheritance import inheritance_of
from .songs.lyrics import sung_after, transcript_of
from .songs.renders import (
    evict_renders,
    mixdown_of,
    render_of,
    stem_mixdown_of,
    stored_render,
)

if TYPE_CHECKING:
    from ..renderer.mix import Mixdown

SUFFIXES = (*AUDIO_SUFFIXES, *VIDEO_SUFFIXES, *SIDECAR_WRITERS)
_PREVIEW_FADE_S = 0.02

Engine = Annotated[
    EngineName | None,
    Field(
        description="By default a recording's own audio, or else synthesized notes. "
        '"diffusion" is a lo-fi neural model. "acestep" (experimental) needs an ACE-Step server.'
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
    lufs: float | None = None
    true_peak: float | None = None
    """In dBTP."""


@tool(destructive=True)
def render_song(
    workspace: Workspace,
    song: SongId,
    *,
    path: Annotated[
        PathText | None,
        Field(description="A full path. It replaces a file there, but never a song's source."),
    ] = None,
    format: Annotated[
        str | None, Field(description='With no path, the ending to use, such as "mp3".')
    ] = None,
    engine: Engine = None,
    revision: AtRevision = None,
    stem: Annotated[
        StemChoice | None,
        Field(description='Only this stem. "instrumental" is all but the vocals.'),
    ] = None,
    lufs: Lufs = None,
    sample_rate: SampleRate = None,
    bit_depth: BitDepth = None,
    under: Annotated[
        PathText | None,
        Field(description="The path of a voice-over or a video, for the music to go beneath."),
    ] = None,
    duck_db: DuckDb = DUCK_DB,
    progress: Progress = silent,
) -> RenderResult:
    """Write the song, with all its edits, to a file. Only the edited bars are made anew.

    The path's ending picks the format: .wav (with section markers), .flac, .mp3, .m4a or .ogg;
    .mp4, .mov, .mkv or .webm for the pictures of `under` or of the song's own video, uncut; .mid
    for the notes; .cho for a ChordPro chord chart; .lrc or .srt for timed lyrics; .txt for
    Audacity labels; .otio for a cut list that video editors import (OpenTimelineIO). With no path a
    WAV goes to a cache, from which old ones are cleared.
    `stem`, `lufs`, `sample_rate`, `bit_depth` and `under` change this file only. Pass on
    to the user any line that begins "Warning" or "Not realized".
    """
    found = workspace.library.song(song)
    wanted = workspace.library.revision(found, revision)
    engine = engine or default_engine(found)
    order = Delivery(
        stem=stem,
        lufs=lufs,
        sample_rate=sample_rate,
        bit_depth=bit_depth,
        under=workspace.readable(under) if under else None,
        duck_db=-abs(duck_db),
    )
    suffix, order = _format_for(workspace, found, order, path, format)
    ending = suffix if order.is_plain else f"-{order.digest}{suffix}"
    target = (
        workspace.writable(path) if path else _cache_path(workspace, found, wanted, engine, ending)
    )
    if order.under and target.exists() and target.samefile(order.under):
        raise Refusal(f"{path} is the `under` file, which is never overwritten. Give another path.")

    if suffix in LYRICS_SUFFIXES:
        transcript_of(workspace, found, part_of(progress, 0, 0.9))
    made_now = stored_render(workspace, found, wanted, engine) is None
    render = render_of(workspace, found, wanted, engine, part_of(progress, 0, 0.6))
    mixdown = mixdown_of(workspace, found, wanted.program, render)
    if stem:
        mixdown, notes = stem_mixdown_of(
            workspace, found, wanted, engine, stem, part_of(progress, 0, 0.9)
        )
        render = render.but(notes=tuple(dict.fromkeys([*render.notes, *notes])), changed=())
    changed = _changed_spans(render, mixdown) if made_now else ()
    joins = mixdown.heard_joins(render.joins)
    duration, lufs_reached, true_peak = len(mixdown) / mixdown.rate, None, None
    if suffix in SIDECAR_WRITERS:
        lines = SIDECAR_WRITERS[suffix](target, Export(workspace, found, wanted, render, mixdown))
    else:
        from .songs.writing import deliver, measured

        heir = inheritance_of(workspace.library, found, wanted, order, suffix)
        if order.is_plain and not (path or made_now or order.video) and target.exists():
            delivered = measured(target, found, mixdown, heir)
        else:
            delivered = deliver(target, found, mixdown, order, heir, part_of(progress, 0.6, 1))
        duration, (lufs_reached, true_peak) = delivered.duration_s, delivered.loudness
        is_lossless = delivered.is_lossless
        rest = on_the_rest(delivered, is_lossless=is_lossless)
        lines = [
            *[f"This file holds only the {stem} stem. The song is unchanged."] * bool(stem),
            *on_the_sound(render, mixdown, joins, changed, engine, rest),
            *on_the_file(delivered, before_encoding=not is_lossless and lufs is None),
        ]
        if order.has_own_pictures and _has_new_length(workspace, found, mixdown):
            lines.append(
                "Warning: the music's length has changed, and the pictures were not cut to it."
            )
        elif order.has_own_pictures and heir.is_retimed:
            lines.append("Warning: the music has moved in time, and the pictures have not.")
    workspace.library.cache.note(target)
    evict_renders(workspace, found)

    return RenderResult(
        song=found.id,
        revision=wanted.number,
        path=str(target),
        duration=duration,
        engine=engine,
        changed=changed,
        unrealized=render.unrealized,
        notes=render.notes,
        joins=joins,
        lufs=lufs_reached and round(lufs_reached, 2),
        true_peak=true_peak and round(true_peak, 2),
        text="\n".join(
            [f"Wrote revision {wanted.number} ({clock(duration, 1)}) to {target}", *lines]
        ),
    )


@tool(destructive=True)
def preview_song(
    workspace: Workspace,
    song: SongId,
    *,
    section: Annotated[
        int | str | None, Field(description="One section, by name or number.")
    ] = None,
    around: Annotated[
        Moment | None, Field(description="Or a time in seconds, such as that of a join.")
    ] = None,
    seconds: Annotated[
        float, Field(gt=0, description="The length of an `around` clip."), clock_read
    ] = 8,
    path: Annotated[
        PathText | None, Field(description="Where to write, as in render_song.")
    ] = None,
    engine: Engine = None,
    revision: AtRevision = None,
    progress: Progress = silent,
) -> AudioResult:
    """Write one section, or a few seconds around a time, as an audio file of its own.

    Its edges are cut on the spot, with 20 ms fades against clicks.
    """
    if (section is None) == (around is None):
        raise Refusal("Give either `section` or `around`, to say what to preview.")
    _checked_suffix(path or "clip.wav", AUDIO_SUFFIXES)
    found = workspace.library.song(song)
    wanted = workspace.library.revision(found, revision)
    program, sung = wanted.program, partial(sung_after, workspace, found, wanted, progress=progress)
    span = None if section is None else program.span(section_at(program, section, sung))
    engine = engine or default_engine(found)
    render = render_of(workspace, found, wanted, engine, progress)

    mixdown = mixdown_of(workspace, found, wanted.program, render)
    rate = mixdown.rate
    if span:
        start, stop = mixdown.window(span)
    else:
        if (around or 0) > (length_s := len(mixdown) / rate):
            raise Refusal(f"The song lasts {length_s:.1f} s. Give a time within it.")
        middle, half = round((around or 0) * rate), max(1, round(min(seconds / 2, length_s) * rate))
        start, stop = max(0, middle - half), min(len(mixdown), middle + half)
    target = workspace.writable(
        path or _cache_path(workspace, found, wanted, engine, f"-{start}-{stop}.wav")
    )

    clip = mixdown.clip(start, stop, round(_PREVIEW_FADE_S * rate))
    joins = [j for j in mixdown.heard_joins(render.joins) if start <= j.time_s * rate < stop]
    suffix = target.suffix.lower()
    heir = inheritance_of(workspace.library, found, wanted, Delivery(), suffix, is_excerpt=True)
    write_audio(
        target,
        OutputAudio(clip, rate, mixdown.channels, found.depth, heir.tags, (), heir.speakers),
    )
    workspace.library.cache.note(target)
    return AudioResult(
        song=found.id,
        revision=wanted.number,
        path=str(target),
        duration=(stop - start) / rate,
        text="\n".join(
            [
                f"Wrote {clock(start / rate, 1)}-{clock(stop / rate, 1)} to {target}",
                *(note for note in render.notes if note.startswith("Warning")),
                *on_poor_joins(joins),
                *(heir.notes if path else ()),
            ]
        ),
    )


def _suffix(path: str | None, format: str | None) -> str:
    suffix = _checked_suffix(path or f"song.{(format or 'wav').lstrip('.')}", SUFFIXES)
    if path and format and suffix != f".{format.lstrip('.').lower()}":
        raise Refusal(f"`path` ends in {suffix}, and `format` is {format!r:.20}. Give only `path`.")
    return suffix


def _checked_suffix(path: str, suffixes: tuple[str, ...]) -> str:
    if (suffix := Path(path).suffix.lower()) not in suffixes:
        raise Refusal(f"Cannot tell the format of {path:.200}. End it in {', '.join(suffixes)}.")
    return suffix


def _format_for(
    workspace: Workspace, song: Song, order: Delivery, path: str | None, format: str | None
) -> tuple[str, Delivery]:
    """The file's ending, and `order` with the pictures that such a file needs."""
    pictures = order.under if order.under and pictures_s(order.under) is not None else None
    suffix = _suffix(path, format or ("mp4" if pictures and not path else None))
    if suffix in SIDECAR_WRITERS and not order.is_plain:
        raise Refusal(f"A {suffix} file holds no audio. Leave out the options for its sound.")
    if suffix not in VIDEO_SUFFIXES:
        return suffix, order
    if pictures:
        return suffix, order.but(video=pictures)
    if not song.video:
        raise Refusal(f"{song.id} has no video. Give one as `under`, or a path that ends in .wav.")
    own = workspace.library.audio.path_of(song.video)
    if song.recording or order.under:
        return suffix, order.but(video=own)
    # The music was composed for this video, whose dialogue must not be lost.
    return suffix, order.but(video=own, under=own, is_own_video=True)


def _changed_spans(render: Render, mixdown: "Mixdown") -> tuple[tuple[float, float], ...]:
    playback, rate = mixdown.playback, mixdown.rate
    spans = (playback.around(start / rate, stop / rate) for start, stop in render.changed)
    return tuple((start_s, stop_s) for start_s, stop_s in spans if start_s < stop_s)


def _has_new_length(workspace: Workspace, song: Song, mixdown: "Mixdown") -> bool:
    first = workspace.library.revision(song, FIRST_REVISION).program
    return abs(duration_s(first) - len(mixdown) / mixdown.rate) > 1


def _cache_path(
    workspace: Workspace, song: Song, revision: Revision, engine: EngineName, ending: str
) -> Path:
    engine_name = "" if engine == default_engine(song) else f"-{engine}"
    return workspace.renders / song.id / f"{song.id}-r{revision.number}{engine_name}{ending}"
