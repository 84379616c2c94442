"""The parts that a song has borrowed, as the engine plays them and as replies name them."""

from functools import lru_cache
from typing import TYPE_CHECKING

from ...audio import Audio, Samples
from ...audio.stems.source import reader
from ...errors import Refusal
from ...library import Song
from ...program import BorrowedPart, Program, Section, as_spans, bars_label, section_names
from ...program.lyrics import Word
from ...progress import Progress, silent
from ..core.workspace import Workspace
from .stems import separated_stems

if TYPE_CHECKING:
    from ...renderer.recording import Recording, VoiceFrames


def with_borrowed(
    workspace: Workspace,
    song: Song,
    own: "Recording",
    program: Program,
    progress: Progress = silent,
) -> "Recording":
    """All that the bars of `program` can play."""
    from ...renderer.recording import Medley

    parts = [_recording(workspace, song, part, progress) for part in program.borrowed]
    return Medley(own, parts) if parts else own


def samples_of_part(workspace: Workspace, song: Song, part: BorrowedPart) -> Samples:
    store = workspace.library.audio
    if not store.has(song, part.audio):
        raise Refusal(
            f"The audio that {song.id} borrowed from {part.song} cannot be made again, and "
            f"{store.patch_path(song, part.audio)} is gone or damaged. Put that file back, or undo "
            "to before the part came in and call insert_from again."
        )
    return store.load(song, part.audio)


def lenders(program: Program, section: int) -> tuple[str, ...]:
    """The songs that the section's bars were borrowed from."""
    parts = map(program.part_of, program.bars_of(section))
    return tuple(dict.fromkeys(part.song for part in parts if part))


def lender_lines(program: Program) -> list[str]:
    """A line for each song that this one plays a part of."""
    bars_by_song: dict[str, list[int]] = {}
    for number, bar in enumerate(program.bars, 1):
        if part := program.part_of(bar):
            bars_by_song.setdefault(part.song, []).append(number)
    names, lines = section_names(program), []
    for song, bars in bars_by_song.items():
        spans = as_spans(bars)
        sections = (
            " to ".join(dict.fromkeys(names[program.section_at(bar) - 1] for bar in span))
            for span in spans
        )
        places = (f"{name} ({bars_label(*s)})" for name, s in zip(sections, spans, strict=True))
        lines.append(f"From {song}: {', '.join(places)}")
    return lines


def _recording(
    workspace: Workspace, song: Song, part: BorrowedPart, progress: Progress
) -> "Recording":
    from ...renderer.recording import Recording

    program = Program(
        meter=f"{part.bars[0].beats}/4",
        key=part.key,
        sections=(Section(type="verse", bars=len(part.bars), motif="A"),),
        bars=part.bars,
        lead_in_s=part.lead_in_s,
        tail_s=part.tail_s,
    )
    audio = Audio(samples_of_part(workspace, song, part), song.rate, song.depth)
    return Recording(
        audio,
        program,
        part.beat_shares,
        separated_stems(workspace, song, progress, reader(audio.samples)),
        _voice_frames(part.audio, song.rate),
        words=[Word(*word) for word in part.words or ()],
    )


@lru_cache(maxsize=32)
def _voice_frames(audio: str, rate: int) -> "dict[int, VoiceFrames]":
    """What the engine has measured of a part so far, kept from one call to the next."""
    return {}
