"""The jobs that strain a machine: two at once, an edit of all of a long song, a file too long."""

import io
import time

import anyio
import av
import numpy as np

from ...audio import OutputAudio, decode, write_audio
from ...errors import Refusal
from ..client import Session
from .workloads import Groups, Inputs, Times

_LONG = "long-to-rework"


async def _opening_two(session: Session, inputs: Inputs) -> Times:
    audio = decode(inputs.recording)

    def copy(number: int) -> str:
        """A sample longer than the last, so that no cache knows it."""
        path, parts = (
            inputs.folder / f"strain {number}.flac",
            [audio.samples[:number], audio.samples],
        )
        write_audio(path, OutputAudio(parts, audio.rate, audio.channels, "PCM_16"))
        return str(path)

    async def open_recording(path: str) -> None:
        await session.call("open_recording", path=path)

    warming, alone, *together = map(copy, range(1, 5))
    await open_recording(warming)
    alone_s, began = await session.seconds("open_recording", path=alone), time.perf_counter()
    async with anyio.create_task_group() as group:
        for path in together:
            group.start_soon(open_recording, path)
    return {"open one (s)": alone_s, "open two at once (s)": time.perf_counter() - began}


async def _opening_long(session: Session, inputs: Inputs) -> Times:
    await session.call("open_recording", path=str(inputs.tenfolds[0][1]), name=_LONG)
    return {}


async def _reworking_long(session: Session, inputs: Inputs) -> Times:
    times, path = {}, str(inputs.folder / "a.wav")
    for field, value in (("energy", "-2"), ("transpose", 2)):
        bars = {"first_bar": 1, "last_bar": "end"}
        await session.call("set_attribute", song=_LONG, field=field, value=value, **bars)
        name = f"{field} of every bar, ten times the length (s)"
        times[name] = await session.seconds("render_song", song=_LONG, path=path)
        await session.call("undo", song=_LONG)
    return times


async def _refusing_overlong(session: Session, inputs: Inputs) -> Times:
    """An MP3 with no header to state its length: a minute of silence, 240 times."""
    minute, path = io.BytesIO(), inputs.folder / "four hours.mp3"
    with av.open(minute, "w", "mp3", {"write_xing": "0", "id3v2_version": "0"}) as container:
        stream = container.add_stream("mp3", 44_100)
        frame = av.AudioFrame.from_ndarray(np.zeros((2, 60 * 44_100), np.float32), "fltp")
        frame.sample_rate = 44_100
        container.mux(stream.encode(frame) + stream.encode(None))
    with path.open("wb") as file:
        file.writelines([minute.getvalue()] * 240)
    began = time.perf_counter()
    try:
        await session.call("open_recording", path=str(path))
    except Refusal as refusal:
        if "the limit" in str(refusal):
            return {"refuse a 4-hour MP3 with no header (s)": time.perf_counter() - began}
        raise
    raise Refusal(f"{path.name} was opened, though it is over the limit.")


STRAIN_GROUPS: Groups = {
    "opening two": _opening_two,
    "opening a long song": _opening_long,
    "reworking all of it": _reworking_long,
    "refusing an overlong file": _refusing_overlong,
}
