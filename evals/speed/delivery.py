"""The jobs that finish a song: a fade, and a loudness. The first group opens the songs."""

import shutil
from statistics import median

from ..client import Session
from .peers import ffmpeg_fade_s, ffmpeg_loudnorm_s
from .workloads import Groups, Inputs, Times, beside

_SHORT, _LONG = "to-deliver", "long-to-deliver"
_FADES_S = (5, 6, 7, 8, 9, 10, 11)
_LUFS, _LOUDNESS_TURNS, _LONG_TURNS = -14, 3, 3


async def _opening_both(session: Session, inputs: Inputs) -> Times:
    await session.call("open_recording", path=str(inputs.recording), name=_SHORT)
    await session.call("open_recording", path=str(inputs.tenfolds[0][1]), name=_LONG)
    return {}


async def _delivering(session: Session, inputs: Inputs) -> Times:
    """The server and ffmpeg take turns."""
    length_s = (await session.call("describe_song", song=_SHORT))["duration"]
    source, output, has_peer = inputs.recording, inputs.folder / "b.wav", shutil.which("ffmpeg")
    fades, afades, levels, loudnorms = [], [], [], []
    for fade_s in _FADES_S:
        fades.append(await _fade_s(session, _SHORT, fade_s, inputs))
        if has_peer:
            afades.append(ffmpeg_fade_s(source, length_s - fade_s, fade_s, output))
    for _ in range(_LOUDNESS_TURNS):
        levels.append(await _loudness_s(session, _SHORT, inputs))
        if has_peer:
            loudnorms.append(ffmpeg_loudnorm_s(source, _LUFS, output))
    return (
        beside("fade and write", fades, "ffmpeg", afades)
        | {"fade and write: the first (s)": fades[0]}
        | beside(f"write at {_LUFS} LUFS", levels, "ffmpeg", loudnorms)
    )


async def _fading_tenfold(session: Session, inputs: Inputs) -> Times:
    times_s = [await _fade_s(session, _LONG, fade_s, inputs) for fade_s in _FADES_S[:_LONG_TURNS]]
    return {"fade and write, ten times the length (s)": median(times_s)}


async def _normalizing_tenfold(session: Session, inputs: Inputs) -> Times:
    times_s = [await _loudness_s(session, _LONG, inputs) for _ in range(_LONG_TURNS)]
    return {f"write at {_LUFS} LUFS, ten times the length (s)": median(times_s)}


async def _fade_s(session: Session, song: str, fade_s: float, inputs: Inputs) -> float:
    edit_s = await session.seconds("fade", song=song, direction="out", seconds=fade_s)
    write_s = await session.seconds("render_song", song=song, path=f"{inputs.folder}/a.wav")
    await session.call("undo", song=song)
    return edit_s + write_s


async def _loudness_s(session: Session, song: str, inputs: Inputs) -> float:
    path = f"{inputs.folder}/a.wav"
    return await session.seconds("render_song", song=song, path=path, lufs=_LUFS)


DELIVERY_GROUPS: Groups = {
    "opening both lengths": _opening_both,
    "delivering": _delivering,
    "fading tenfold": _fading_tenfold,
    "normalizing tenfold": _normalizing_tenfold,
}
