"""The benchmark. Times are medians of wall time; memory is the server's peak resident size."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import asynccontextmanager
from pathlib import Path
from statistics import median

import anyio
from mcp import Client, StdioServerParameters

from ..audio import Sound, decode, write_audio
from ..progress import Progress, silent
from ..tools.demo import demo_program
from .client import COMMAND, Figures, Session

_EDITS, _TIMED_EDITS = 500, 20
_REQUESTS = (
    "make the last section quieter",
    "repeat section 2",
    "take the drums out of bars 5 to 8",
    "move section 3 to the end",
    "transpose the whole song up a tone",
)
_RSS_UNITS_A_MB = 2**20 if sys.platform == "darwin" else 2**10
Group = Callable[[Session, Path], Awaitable[dict[str, float]]]
_PROMPT = "an upbeat rock song, three minutes"


def benchmark(recording: Path, progress: Progress = silent) -> Figures:
    """Each group of jobs gets a server of its own, so that its first call and its memory count."""
    figures = {"--help (s)": median(_run_s(COMMAND, "--help") for _ in range(5))}
    groups = (_opening, _editing, _instructing, _composing, _playing, _diffusing, _opening_tenfold)
    # A process knows only the largest peak among its children, so each has just one.
    with (
        tempfile.TemporaryDirectory() as home,
        ProcessPoolExecutor(1, max_tasks_per_child=1) as pool,
    ):
        for done, group in enumerate(groups):
            progress(done / len(groups), _name(group).capitalize())
            figures |= pool.submit(
                anyio.run, _on_a_server, group, Path(home), recording.resolve()
            ).result()
    return Figures.of(figures)


async def _on_a_server(group: Group, home: Path, recording: Path) -> dict[str, float]:
    began = time.perf_counter()
    async with _server(home) as session:
        await session.client.list_tools()
        start = {"server start to tool list (s)": time.perf_counter() - began}
        figures = await group(session, recording)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / _RSS_UNITS_A_MB
    return start | figures | {f"peak memory, {_name(group)} (MB)": peak}


def _name(group: Group) -> str:
    return group.__name__.replace("_", " ").strip()


@asynccontextmanager
async def _server(home: Path) -> AsyncIterator[Session]:
    environment = {**os.environ, "MUSICWEAVER_HOME": str(home)}
    async with Client(
        StdioServerParameters(command=COMMAND, args=["serve"], env=environment)
    ) as client:
        yield Session(client)


async def _opening(session: Session, recording: Path) -> dict[str, float]:
    return {
        name: await session.seconds("open_recording", path=str(recording), name="timed")
        for name in ("open (s)", "open the same audio again (s)")
    }


async def _editing(session: Session, recording: Path) -> dict[str, float]:
    song = {"song": "timed"}
    ours, peers = [], []
    with tempfile.TemporaryDirectory() as folder:
        for row in (await session.call("describe_song", **song))["sections"][1:-1]:
            edit_s = await session.seconds("delete_section", section=row["number"], **song)
            ours.append(
                edit_s + await session.seconds("render_song", path=f"{folder}/a.wav", **song)
            )
            await session.call("undo", **song)
            if shutil.which("ffmpeg"):
                peers.append(
                    _ffmpeg_delete_s(recording, row["start"], row["end"], f"{folder}/b.wav")
                )
    figures = {
        "delete a section and write the WAV (s)": median(ours),
        "the first such (s)": ours[0],
    }
    if peers:
        figures["the same with ffmpeg's atrim and acrossfade (s)"] = median(peers)

    edits = [
        await session.seconds(
            "set_attribute", first_bar=5, last_bar=12, field="energy", value=n % 11, **song
        )
        for n in range(_EDITS)
    ]
    return figures | {
        f"an edit, of the first {_TIMED_EDITS} (s)": median(edits[:_TIMED_EDITS]),
        f"an edit, of the last {_TIMED_EDITS} of {_EDITS} (s)": median(edits[-_TIMED_EDITS:]),
    }


async def _instructing(session: Session, _: Path) -> dict[str, float]:
    times_s = [
        await session.seconds("compile_instruction", song="timed", instruction=request)
        for request in _REQUESTS * 2
    ]
    return {"the first request in words (s)": times_s[0], "a warm one (s)": median(times_s[1:])}


async def _composing(session: Session, _: Path) -> dict[str, float]:
    seconds = await session.seconds("create_song", prompt=_PROMPT, name="composed", seed=1)
    return {"compose three minutes, the first time (s)": seconds}


async def _playing(session: Session, _: Path) -> dict[str, float]:
    return await _render_and_edit(session, "composed", "score", "3 min")


async def _diffusing(session: Session, _: Path) -> dict[str, float]:
    figures = {}
    for minutes in (1, 3, 10):
        program = demo_program((("verse", "chorus") * 18)[: round(3.6 * minutes)]).model_dump()
        song = (await session.call("create_song", program=program))["song"]
        await session.call("fit_duration", song=song, seconds=60 * minutes)
        figures |= await _render_and_edit(session, song, "diffusion", f"{minutes} min")
    return figures


async def _render_and_edit(
    session: Session, song: str, engine: str, length: str
) -> dict[str, float]:
    whole_s = await session.seconds("render_song", song=song, engine=engine)
    await session.call(
        "set_attribute", song=song, first_bar=9, last_bar=16, field="harmony", value="F#"
    )
    edit_s = await session.seconds("render_song", song=song, engine=engine)
    return {
        f"{engine}: render {length} (s)": whole_s,
        f"{engine}: an 8-bar edit of {length} (s)": edit_s,
    }


async def _opening_tenfold(session: Session, recording: Path) -> dict[str, float]:
    audio = decode(recording)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "long.flac")
        write_audio(path, Sound([audio.samples] * 10, audio.rate, audio.channels, "PCM_16"))
        return {
            "open it ten times over (s)": await session.seconds("open_recording", path=str(path))
        }


def _ffmpeg_delete_s(recording: Path, start_s: float, end_s: float, output: str) -> float:
    graph = f"[0:a]atrim=end={start_s}[a];[0:a]atrim=start={end_s}[b];[a][b]acrossfade=d=0.02"
    return _run_s("ffmpeg", "-y", "-i", str(recording), "-filter_complex", graph, output)


def _run_s(*command: str) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    return time.perf_counter() - began
