"""The tool that says what is sung and when."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ..errors import Refusal
from ..library import Song
from ..program import Playback, Value, clock, section_names
from ..program.lyrics import Line, Transcript, Word, joined, lines_of
from ..program.places import place_of, section_holding
from ..progress import Progress, part_of, silent
from .core.arguments import PathText, SongId
from .core.registry import tool
from .core.result import Result
from .core.workspace import Workspace
from .replies.edit_text import listed
from .songs.lyrics import (
    audible_words,
    given_lines,
    learn_words,
    tagged_lyrics,
    transcript_of,
    with_text,
)

_SUFFIXES = (".txt", ".lrc", ".srt")
_MOST_BYTES = 1 << 20
_MOST_LINES_SHOWN, _MOST_UNPLACED_SHOWN = 200, 3


class Sung(Value):
    start: float
    end: float
    text: str


class Lyrics(Result):
    song: str
    revision: int
    language: str | None
    """None if nobody sings."""
    lines: tuple[Sung, ...]
    words: tuple[Sung, ...]
    warnings: tuple[str, ...]


@tool()
def lyrics(
    workspace: Workspace,
    song: SongId,
    *,
    text: Annotated[
        str | None,
        Field(max_length=_MOST_BYTES, description="The true lyrics, or some of their lines."),
    ] = None,
    path: Annotated[
        PathText | None, Field(description="Or a .txt, .lrc or .srt file of them.")
    ] = None,
    language: Annotated[
        str | None, Field(description='Such as "es" or "Spanish". By default it is detected.')
    ] = None,
    progress: Progress = silent,
) -> Lyrics:
    """Show what is sung and when, in the song as it stands. The audio does not change.

    The first call on a recording transcribes it, which takes a minute or two. `text` or `path`
    corrects misheard words, in place of any earlier correction. From then on, cuts avoid the words.
    In any tool, sung words inside double quotes are a place: section='"never let me go"'.
    """
    if text is not None and path is not None:
        raise Refusal("Give the lyrics as `text` or as `path`, not both.")
    found = workspace.library.song(song)
    if path is not None:
        text = _read(workspace.readable(path))
    if text is not None:
        given_lines(text)  # before the minutes that a transcription takes
    from ..audio.words import is_model_chosen, language_code, model_name

    language = language_code(language) if language else None
    model = model_name() if is_model_chosen() else None
    transcript = transcript_of(workspace, found, part_of(progress, 0, 0.9), language, model)
    warnings = []
    if transcript.is_language_doubtful and transcript.heard and not (language or text):
        warnings.append(
            f"The language was hard to tell, and {transcript.language} is a guess. If it is wrong, "
            "give `language`. In one that Whisper lacks, the words will be wrong: name places by "
            "section or time."
        )
    if text is not None:
        transcript, unplaced = with_text(
            workspace, found, transcript, text, part_of(progress, 0.9, 1)
        )
        workspace.library.put_transcript(found, transcript)
        if unplaced:
            shown = listed([f'"{joined(u.words):.60}"' for u in unplaced], _MOST_UNPLACED_SHOWN)
            warnings.append(f"These lines were not heard, and are left out: {shown}.")
    elif transcript.heard and transcript.given is None and tagged_lyrics(found):
        warnings.append("The lyrics in the file's tags do not match what is sung, and are unused.")

    revision = workspace.library.revision(found)
    if revision.program.borrowed:
        learn_words(workspace, found, revision.program, progress)
    playback, words = audible_words(workspace, found, revision)
    lines = lines_of(words)
    report = [_head(found, transcript, lines), *_by_section(playback, lines)]
    return Lyrics(
        song=found.id,
        revision=revision.number,
        language=transcript.language if transcript.words else None,
        lines=tuple(map(_sung, lines)),
        words=tuple(map(_sung, words)),
        warnings=tuple(warnings),
        text="\n".join(report + [f"Warning: {warning}" for warning in warnings]),
    )


def _read(path: Path) -> str:
    if path.suffix.lower() not in _SUFFIXES:
        raise Refusal(f"{path} is not a file of lyrics. Give one of {', '.join(_SUFFIXES)}.")
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise Refusal(f"{path} is missing, or is not a text file under 1 MB. Check the path.")
        data = path.read_bytes()
        return data.decode(json.detect_encoding(data))
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{path} is not UTF-8 or UTF-16 text. Save it as UTF-8.") from None


def _sung(span: Line | Word) -> Sung:
    return Sung(start=span.start, end=span.end, text=span.text)


def _head(song: Song, transcript: Transcript, lines: Sequence[Line]) -> str:
    if not (transcript.words or lines):
        return f"No singing was heard in {song.id}: it seems to be an instrumental."
    if not lines:
        return f"None of the sung words is left in {song.id} as it stands."
    head = f"{len(lines)} sung lines (language: {transcript.language}), "
    if transcript.given is None:
        return f"{head}heard by machine. To correct them, give `text`, or another `language`."
    whose = "file's tags" if transcript.given == tagged_lyrics(song) else "given lyrics"
    return f"{head}corrected by the {whose}. Lines that those lack are as heard."


def _by_section(playback: Playback, lines: Sequence[Line]) -> Iterator[str]:
    names, last = section_names(playback.program), None
    for line in lines[:_MOST_LINES_SHOWN]:
        section = section_holding(playback.program, place_of(playback, line))
        if section != last:
            yield f"[{names[section - 1]}]"
        last = section
        yield f"{clock(line.start, 1)} {line.text}"
    if len(lines) > _MOST_LINES_SHOWN:
        yield f"… and {len(lines) - _MOST_LINES_SHOWN} more. For all, render_song to a .lrc file."
