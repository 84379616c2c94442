"""What can be learned of a file without decoding it."""

import re
import struct
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import av
from av.audio.stream import AudioStream
from av.container import InputContainer
from av.error import FFmpegError

from ...errors import Refusal
from ..types import Depth
from .container import has_timestamps, moving_pictures, open_media, origin_s, soundtrack
from .tags import is_bookkeeping

_LOSSLESS_CODECS = ("pcm_", "flac", "alac", "wavpack", "ape", "tta", "wmalossless", "truehd")
_MISSING_S = 1.0  # headers are often out by a frame or two, which is no damage
_UNKNOWN_SIZE = 0x7FFF0000  # a program that wrote to a pipe leaves about this, or more
_LONGEST_OGG_PAGE = 65_307
_OGG_LAST_PAGE = 0x04
_LONGEST_MP3_FRAME = 1441
_MP3_FRAME_COUNT = re.compile(rb"(?s)(?:(?:Xing|Info)\0\0\0[\1\3\5\7\t\v\r\x0f]|VBRI.{10})(.{4})")


@dataclass(frozen=True)
class FileFacts:
    duration_s: float | None
    """As the header has it; None if it does not say."""
    tags: dict[str, str]
    has_video: bool
    track: int | None
    """Which audio track these facts are of. None for a plain audio file."""
    track_labels: tuple[str, ...]
    start_s: float
    """When its sound starts."""
    rate: int
    speakers: tuple[str, ...]
    """For each channel, in ffmpeg's words: FL, FR, FC, LFE and so on."""
    lossless_depth: Depth | None


def probe(path: Path, track: int | None = None) -> FileFacts:
    with open_media(path) as container:
        stream, streams = soundtrack(container, path, track), container.streams.audio
        tags = {**stream.metadata, **container.metadata}
        is_plain = len(streams) == 1 and not has_timestamps(container)
        return FileFacts(
            duration_s=_promised_s(container, stream, path),
            tags={name.lower(): value for name, value in tags.items() if not is_bookkeeping(name)},
            has_video=bool(moving_pictures(container)),
            track=None if is_plain else streams.index(stream) + 1,
            track_labels=tuple(map(_label, streams)),
            start_s=start_s(stream),
            rate=stream.rate,
            speakers=tuple(channel.name for channel in stream.layout.channels),
            lossless_depth=lossless_depth(stream),
        )


def start_s(stream: AudioStream) -> float:
    first_s = float((stream.start_time or 0) * (stream.time_base or 0))
    return max(0, first_s - origin_s(cast(InputContainer, stream.container)))


def lossless_depth(stream: AudioStream) -> Depth | None:
    codec = stream.codec_context.name
    if not codec.startswith(_LOSSLESS_CODECS) or not stream.format:
        return None
    if codec.startswith("pcm_s32"):
        return "PCM_32"
    depths: dict[str, Depth] = {"u8": "PCM_U8", "s16": "PCM_16", "s32": "PCM_24", "dbl": "DOUBLE"}
    return depths.get(stream.format.packed.name, "FLOAT")


def pictures_s(path: Path) -> float | None:
    """When a video's pictures end. None for a file that has none."""
    with open_media(path) as container:
        for stream in moving_pictures(container):
            zero_s = origin_s(container)
            if stream.duration and stream.time_base and stream.start_time is not None:
                return float((stream.start_time + stream.duration) * stream.time_base) - zero_s
            ends = (
                (packet.pts + (packet.duration or 0)) * packet.time_base
                for packet in container.demux(stream)
                if packet.pts is not None
            )
            return float(max(ends, default=zero_s)) - zero_s
    return None


def check_length(path: Path, limit_s: float, track: int | None = None) -> None:
    with open_media(path) as container:
        stream = soundtrack(container, path, track)
        promised_s = _promised_s(container, stream, path) or 0
        if promised_s > limit_s or _packets_outlast(container, stream, limit_s):
            raise Refusal(
                f"{path} lasts over {limit_s / 60:.0f} minutes, which is the limit. "
                "Cut it into shorter files."
            )


def _packets_outlast(container: InputContainer, stream: AudioStream, limit_s: float) -> bool:
    """A header may be missing, or be that of the first of several files."""
    unit_s, counted = float(stream.time_base or 1), 0
    most, start = limit_s / unit_s, origin_s(container) / unit_s
    with suppress(FFmpegError):
        for packet in container.demux(stream):
            counted = max(counted, (packet.pts or 0) - start) + (packet.duration or 0)
            if counted > most:
                return True
    return False


def is_truncated(path: Path, promised_s: float | None, decoded_s: float) -> bool:
    """ffmpeg takes the length of a WAV, AIFF or Ogg file from what is there, so those are read."""
    size = path.stat().st_size
    if (promised := _chunk_bytes(path)) is not None:
        return size < promised < _UNKNOWN_SIZE
    with path.open("rb") as file:
        if file.read(4) == b"OggS":
            file.seek(max(0, size - _LONGEST_OGG_PAGE))
            last_page = file.read().rpartition(b"OggS")[2]
            return len(last_page) < 2 or not last_page[1] & _OGG_LAST_PAGE
    return promised_s is not None and promised_s - decoded_s > _MISSING_S


def has_another_appended(path: Path) -> bool:
    """Whether a second WAV or AIFF file follows the first, which is where every reader stops."""
    if (size := _chunk_bytes(path)) is None:
        return False
    with path.open("rb") as file:
        file.seek(8 + size)
        following = file.read(13)
    return any(kind in following for kind in (b"WAVE", b"AIFF", b"AIFC"))


def _chunk_bytes(path: Path) -> int | None:
    """The size that a WAV or AIFF file gives itself."""
    with path.open("rb") as file:
        head = file.read(8)
    order = {b"RIFF": "<I", b"FORM": ">I"}.get(head[:4])
    return struct.unpack(order, head[4:])[0] if order else None


def _promised_s(container: InputContainer, stream: AudioStream, path: Path) -> float | None:
    # ffmpeg guesses these from the bit rate, if there is no header or more follows than it says.
    if container.format.name == "aac":
        return None
    if container.format.name == "mp3":
        return _mp3_header_s(container, stream, path)
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    if container.duration and len(container.streams) == 1:
        return container.duration / av.time_base - max(0, origin_s(container))
    return None


def _mp3_header_s(container: InputContainer, stream: AudioStream, path: Path) -> float | None:
    """An encoder counts the frames in one more, which ffmpeg skips, before the first."""
    with suppress(FFmpegError), path.open("rb") as file:
        first = next(container.demux(stream)).pos or 0
        file.seek(max(0, first - _LONGEST_MP3_FRAME))
        if count := _MP3_FRAME_COUNT.search(file.read(first - file.tell())):
            return int.from_bytes(count[1]) * (1152 if stream.rate >= 32_000 else 576) / stream.rate
    return None


def _label(stream: AudioStream) -> str:
    language = None if stream.language == "und" else stream.language
    title = stream.metadata.get("title") or stream.metadata.get("name")
    sound = stream.layout.name if stream.codec_context else "not readable"
    return ", ".join(filter(None, (title, language, sound)))
