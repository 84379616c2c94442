"""Gives each group of jobs a server of its own, so that its first call and its memory count."""

import os
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import anyio

from ...audio import OutputAudio, Samples, decode, write_audio
from ...errors import Refusal
from ...progress import Progress, silent
from ..client import COMMAND, Figures, Session, client_of
from ..memory import peak_mb
from .delivery import DELIVERY_GROUPS
from .peers import run_s
from .strain import STRAIN_GROUPS
from .workloads import COMMON_GROUPS, DIFFUSION_GROUPS, Inputs, Times

PARTS = {
    "common": COMMON_GROUPS,
    "delivery": DELIVERY_GROUPS,
    "diffusion": DIFFUSION_GROUPS,
    "strain": STRAIN_GROUPS,
}

_START = "server start to tool list (s)"
_COPIES = 3


def benchmark(
    recording: Path,
    progress: Progress = silent,
    peer: Path | None = None,
    parts: Sequence[str] = tuple(PARTS),
    device: str | None = None,
) -> Figures:
    """Times are wall time, the median where a job is repeated. Memory is the peak resident size."""
    if peer and not peer.is_file():
        raise Refusal(f"There is no script at {peer}. Give the peer's Python file, or none.")
    if unknown := [part for part in parts if part not in PARTS]:
        raise Refusal(f"There is no part {unknown[0]!r:.60}. The parts are: {', '.join(PARTS)}.")
    settings = _device_setting(device) if device else {}
    groups = [(part, name) for part in PARTS if part in parts for name in PARTS[part]]
    with (
        tempfile.TemporaryDirectory() as folder,
        # A process knows only the largest peak among its children, so each has just one.
        ProcessPoolExecutor(1, max_tasks_per_child=1) as pool,
    ):
        inputs = _inputs(
            recording.resolve(), peer, Path(folder), _COPIES if "common" in parts else 1
        )
        figures = {"--help (s)": median(run_s(COMMAND, "--help") for _ in range(5)), _START: 0.0}
        starts_s = []
        for done, (part, name) in enumerate(groups):
            progress(done / len(groups), name.capitalize())
            figures |= pool.submit(anyio.run, _on_a_server, part, name, inputs, settings).result()
            starts_s.append(figures[_START])
    return Figures.of(figures | {_START: median(starts_s)})


def _inputs(recording: Path, peer: Path | None, folder: Path, count: int) -> Inputs:
    audio = decode(recording)

    def flac(name: str, *parts: Samples) -> Path:
        write_audio(folder / name, OutputAudio(list(parts), audio.rate, audio.channels, "PCM_16"))
        return folder / name

    # Each copy is a sample shorter than the last, so that no cache knows it.
    copies = [flac(f"copy {n}.flac", audio.samples[n:]) for n in range(2 * count)]
    longs = [flac(f"long {n}.flac", *[audio.samples[n:]] * 10) for n in range(count)]
    tenfolds = list(zip(copies[count:], longs, strict=True))
    return Inputs(recording, copies[:count], tenfolds, peer, folder)


def _device_setting(option: str) -> dict[str, str]:
    from ...devices import SETTING, chosen_device  # The processes that time a server need no torch.

    return {SETTING: str(chosen_device(option))}


async def _on_a_server(part: str, name: str, inputs: Inputs, settings: dict[str, str]) -> Times:
    os.environ.update(settings)  # This process is the group's own.
    began = time.perf_counter()
    async with client_of(inputs.folder / "library") as client:
        await client.list_tools()
        figures = {_START: time.perf_counter() - began}
        figures |= await PARTS[part][name](Session(client), inputs)
    peak = peak_mb(of_children=True)
    return figures | ({f"peak memory, {name} (MB)": peak} if peak else {})
