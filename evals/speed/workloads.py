"""The jobs that are timed, in groups. A later group uses the songs that an earlier one left."""

import shutil
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from ...tools.demo import demo_program
from ..client import Session, client_of
from .peers import analysis_s, ffmpeg_delete_s

Times = dict[str, float]
_Job = Callable[[int], Awaitable[float]]

_SONGS, _FEW_SONGS = 1000, 20  # 20 fill a reply of list_songs
_MOST_DELETES = 7
_EDITS, _TIMED_EDITS = 500, 20
_REQUESTS = (
    "make the last section quieter",
    "repeat section 2",
    "take the drums out of bars 5 to 8",
    "move section 3 to the end",
    "transpose the whole song up a tone",
)
_PROMPT = "an upbeat rock song, three minutes"


@dataclass(frozen=True)
class Inputs:
    recording: Path
    copies: list[Path]
    """The recording as FLAC, each a little different."""
    tenfolds: list[tuple[Path, Path]]
    """More such copies, each beside one that is ten times as long."""
    peer: Path | None
    """A script that analyses a recording and prints its seconds."""
    folder: Path


Groups = dict[str, Callable[[Session, Inputs], Awaitable[Times]]]


async def _opening(session: Session, inputs: Inputs) -> Times:
    times = {
        name: await session.seconds("open_recording", path=str(inputs.recording), name="timed")
        for name in ("open, the first time (s)", "open the same audio again (s)")
    }
    ours, peers = [], []
    for copy in inputs.copies:
        ours.append(await session.seconds("open_recording", path=str(copy)))
        if inputs.peer:
            peers.append(analysis_s(inputs.peer, copy))
    return times | beside("open, warm", ours, "the peer", peers)


async def _editing(session: Session, inputs: Inputs) -> Times:
    times = await _deletes(session, "timed", inputs.recording, inputs.folder, "delete and write")
    fresh = (await session.call("open_recording", path=str(inputs.copies[0])))["song"]
    for count in range(_EDITS):
        await _edit_s(session, "timed", count)
    return times | await _in_turn(
        {
            "a song's first edits (s)": partial(_edit_s, session, fresh),
            f"its edits after {_EDITS} (s)": lambda n: _edit_s(session, "timed", _EDITS + n),
        }
    )


async def _opening_tenfold(session: Session, inputs: Inputs) -> Times:
    await session.call("open_recording", path=str(inputs.copies[0]), meter="4/4")  # to warm up
    shorts_s, longs_s = [], []
    for count, (short, long) in enumerate(inputs.tenfolds):
        shorts_s.append(await session.seconds("open_recording", path=str(short)))
        longs_s.append(
            await session.seconds("open_recording", path=str(long), name=f"long-{count}")
        )
    return beside("open, warm, ten times the length", longs_s, "the song alone", shorts_s)


async def _editing_tenfold(session: Session, inputs: Inputs) -> Times:
    job = "delete and write, ten times the length"
    _, source = inputs.tenfolds[0]
    times = await _deletes(session, "long-0", source, inputs.folder, job)
    edits = [await _edit_s(session, "long-0", count) for count in range(_TIMED_EDITS)]
    return times | {"an edit, ten times the length (s)": median(edits)}


async def _collecting(large: Session, inputs: Inputs) -> Times:
    program = demo_program().model_dump()
    async with client_of(inputs.folder / "small library") as client:
        jobs: dict[str, _Job] = {}
        for session, songs in ((Session(client), _FEW_SONGS), (large, _SONGS)):
            for count in range(songs):
                await session.call("create_song", program=program, name=f"song-{count}")
            jobs |= _everyday_jobs(session, "song-0", f"among {songs} songs (s)")
        return await _in_turn(dict(sorted(jobs.items())))


def _everyday_jobs(session: Session, song: str, where: str) -> dict[str, _Job]:
    return {
        f"an edit, {where}": partial(_edit_s, session, song),
        f"describe, {where}": lambda _: session.seconds("describe_song", song=song),
        f"list, {where}": lambda _: session.seconds("list_songs"),
    }


async def _in_turn(jobs: dict[str, _Job]) -> Times:
    """A machine's speed drifts by more than these jobs differ, so they take turns."""
    rounds = [[await job(count) for job in jobs.values()] for count in range(_TIMED_EDITS)]
    return dict(zip(jobs, map(median, zip(*rounds, strict=True)), strict=True))


async def _deletes(session: Session, song: str, source: Path, folder: Path, job: str) -> Times:
    """Sections are deleted and written as WAV, one at a time, by the server and by ffmpeg."""
    ours, peers = [], []
    rows = (await session.call("describe_song", song=song))["sections"]
    for row in (rows[1:-1] or rows)[:_MOST_DELETES]:
        edit_s = await session.seconds("delete_section", song=song, section=row["number"])
        ours.append(
            edit_s + await session.seconds("render_song", song=song, path=f"{folder}/a.wav")
        )
        await session.call("undo", song=song)
        if shutil.which("ffmpeg"):
            peers.append(ffmpeg_delete_s(source, row["start"], row["end"], folder / "b.wav"))
    return beside(job, ours, "ffmpeg", peers) | {f"{job}: the first (s)": ours[0]}


async def _edit_s(session: Session, song: str, count: int) -> float:
    return await session.seconds(
        "set_attribute", song=song, first_bar=5, last_bar=12, field="energy", value=count % 11
    )


def beside(job: str, ours_s: list[float], peer: str, peers_s: list[float]) -> Times:
    return {f"{job} (s)": median(ours_s)} | (
        {f"{job}: {peer} (s)": median(peers_s)} if peers_s else {}
    )


async def _instructing(session: Session, _: Inputs) -> Times:
    times_s = [
        await session.seconds("compile_instruction", song="timed", instruction=request)
        for request in _REQUESTS * 2
    ]
    return {"the first request in words (s)": times_s[0], "a warm one (s)": median(times_s[1:])}


async def _composing(session: Session, _: Inputs) -> Times:
    seconds = await session.seconds("create_song", prompt=_PROMPT, name="composed", seed=1)
    return {"compose three minutes, the first time (s)": seconds}


async def _playing(session: Session, _: Inputs) -> Times:
    return await _render_and_edit(session, "composed", "score", "3 min")


async def _diffusing(session: Session, _: Inputs) -> Times:
    figures = {}
    for minutes in (1, 3, 10):
        program = demo_program((("verse", "chorus") * 18)[: round(3.6 * minutes)]).model_dump()
        song = (await session.call("create_song", program=program))["song"]
        await session.call("fit_duration", song=song, seconds=60 * minutes)
        figures |= await _render_and_edit(session, song, "diffusion", f"{minutes} min")
    return figures


async def _render_and_edit(session: Session, song: str, engine: str, length: str) -> Times:
    whole_s = await session.seconds("render_song", song=song, engine=engine)
    await session.call(
        "set_attribute", song=song, first_bar=9, last_bar=16, field="harmony", value="F#"
    )
    edit_s = await session.seconds("render_song", song=song, engine=engine)
    return {
        f"{engine}: render {length} (s)": whole_s,
        f"{engine}: an 8-bar edit of {length} (s)": edit_s,
    }


COMMON_GROUPS: Groups = {
    "opening": _opening,
    "editing": _editing,
    "opening tenfold": _opening_tenfold,
    "editing tenfold": _editing_tenfold,
    "instructing": _instructing,
    "composing": _composing,
    "playing": _playing,
    "a large library": _collecting,
}
DIFFUSION_GROUPS: Groups = {"diffusing": _diffusing}
