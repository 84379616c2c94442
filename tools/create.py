"""Making a song that is not a recording: from words, a video, a reference, or a program."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from .. import induction
from ..audio import check_length, decode
from ..errors import Refusal
from ..library import Song, identify, printable
from ..planner import MAX_SECONDS, MIN_SECONDS, checked_seconds
from ..program import Program, clock, duration_s, with_sources
from ..progress import Progress, part_of, silent
from .core.arguments import PathText, Seconds, SongName
from .core.registry import tool
from .core.workspace import Workspace
from .describe import SongDescription, description
from .replies.edit_text import listed

MAX_PROGRAM_S = 3600
_ANALYSED_S = 360  # of a reference: enough for its tempo, key and groove
_NAME_WORDS, _NAME_CHARACTERS = 5, 60
_MOST_LISTED_CUTS = 12
_FRESH_SEEDS = 1_000_000


class CreatedSong(SongDescription):
    seed: int
    style: str | None
    unfollowed: tuple[str, ...]
    """What the prompts asked for and the song does not have."""


@tool()
def create_song(
    workspace: Workspace,
    prompt: Annotated[
        str | None,
        Field(description="Genre, mood or scene; and any tempo, key, meter, length or form."),
    ] = None,
    *,
    video: Annotated[
        PathText | None,
        Field(description="A video's path. It sets the length, and sections change on its cuts."),
    ] = None,
    audio: Annotated[
        PathText | None,
        Field(description="The path of a recording that lends its tempo, key, groove and mood."),
    ] = None,
    program: Annotated[
        dict[str, Any] | None,
        Field(description="Instead of prompts: a whole program, as describe_song gives it."),
    ] = None,
    seconds: Annotated[
        Seconds | None, Field(description=f"The length, from {MIN_SECONDS} to {MAX_SECONDS}.")
    ] = None,
    seed: Annotated[
        int | None, Field(description="The same seed gives the same song. Default: a new one.")
    ] = None,
    name: SongName = None,
    progress: Progress = silent,
) -> CreatedSong:
    """Compose a new instrumental song from a prompt, a video or a recording, or any mix of them.

    What the prompt states is obeyed, or else reported as not followed: "96 bpm", "in D minor",
    "3/4", "verse, chorus, 8-bar solo, chorus". It is synthesized, with no singing, and has no audio
    until render_song. Shape it further with the edit tools.
    """
    text = (prompt or "").strip()
    if program is not None:
        if text or video or audio or seconds is not None:
            raise Refusal(
                "A `program` is a whole song, so it goes without `prompt`, `video`, `audio` and "
                "`seconds`. Give either it or them."
            )
        song = Song(id="", name=printable(name or "song"))
        return _created(workspace, song, _given_program(program, seed), "Created from a program")
    if not (text or video or audio):
        raise Refusal(
            "There is no prompt to compose from. Give `prompt` (such as "
            '"a slow minor-key waltz, one minute"), `video`, `audio` or `program`.'
        )
    if seconds is not None:
        checked_seconds(seconds, "`seconds` is")

    from ..planner.video_analysis import analyse_video

    video_path, audio_path = (workspace.readable(path) if path else None for path in (video, audio))
    footage = reference = source = None
    if video_path:
        # A second over the limit is enough to tell that the video is too long.
        footage = analyse_video(video_path, seconds or MAX_SECONDS + 1, part_of(progress, 0, 0.4))
    if audio_path:
        reference = _analysed(audio_path, part_of(progress, 0.4, 0.8))

    read = 0.8 if video or audio else 0.05
    progress(read, "Loading the composer")
    # These load torch, so only once the files have proved readable.
    from ..planner.features import load_encoders
    from ..planner.plan import plan

    load_encoders(text=bool(text), pictures=bool(footage), progress=part_of(progress, read, 0.85))
    progress(0.85, "Composing")
    seed = secrets.randbelow(_FRESH_SEEDS) if seed is None else seed
    planned = plan(text, footage=footage, reference=reference, seconds=seconds, seed=seed)
    progress(0.95, "Storing")
    if video_path:
        source = identify(video_path)
        workspace.library.audio.keep(source, video_path)
    title = " ".join(text.split()[:_NAME_WORDS]) or Path(video or audio or "").stem
    song = Song(id="", name=printable(name or title[:_NAME_CHARACTERS]), video=source)
    created = _created(workspace, song, planned.program, "Composed", planned.unfollowed)
    return (
        created.but(text=f"{created.text}\n{_cuts_met(created, footage.cuts_s)}")
        if footage
        else created
    )


def _cuts_met(song: CreatedSong, cuts_s: Sequence[float]) -> str:
    from ..planner.plan import CUT_TOLERANCE_S

    met = [
        clock(cut_s, 1)
        for cut_s in cuts_s
        if any(abs(row.start - cut_s) <= CUT_TOLERANCE_S for row in song.sections)
    ]
    if not cuts_s:
        return "No cuts were found in the video."
    where = f": {listed(met, _MOST_LISTED_CUTS)}" if met else ""
    return f"A section starts on {len(met)} of the video's {len(cuts_s)} cuts{where}."


def _given_program(fields: dict[str, Any], seed: int | None) -> Program:
    program = Program.model_validate(fields if seed is None else {**fields, "seed": seed})
    if duration_s(program) > MAX_PROGRAM_S:
        raise Refusal(
            f"The program lasts {clock(duration_s(program))}, and the limit is "
            f"{clock(MAX_PROGRAM_S)}. Give one with fewer bars."
        )
    return with_sources(program, [None] * len(program.bars))  # A composed song has no recording.


def _analysed(path: Path, progress: Progress) -> induction.Induction:
    check_length(path, induction.MAX_DURATION_S)
    recording = decode(path, part_of(progress, 0, 0.1))
    opening = replace(recording, samples=recording.samples[: _ANALYSED_S * recording.rate])
    return induction.induce(opening, progress=part_of(progress, 0.1, 1))


def _created(
    workspace: Workspace,
    song: Song,
    program: Program,
    summary: str,
    unfollowed: tuple[str, ...] = (),
) -> CreatedSong:
    described = description(workspace, workspace.library.add_song(song, program, summary))
    style = f"Style: {printable(program.style)}. " if program.style else ""
    lines = [
        described.text,
        *(f"Not followed: {message}" for message in unfollowed),
        f"{style}Seed: {program.seed}. Call render_song to hear it.",
    ]
    fields = {**dict(described), "text": "\n".join(lines)}
    return CreatedSong(**fields, seed=program.seed, style=program.style, unfollowed=unfollowed)
