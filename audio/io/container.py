"""Opening a media file, and finding its streams and the start of its clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import av
from av.audio.stream import AudioStream
from av.container import InputContainer
from av.error import FFmpegError
from av.stream import Disposition
from av.video.stream import VideoStream

from ...errors import Refusal

# A playlist can open nothing else, and pictures that AVI stores without times are given them.
_OPTIONS = {"protocol_whitelist": "none", "fflags": "+genpts"}
_TIMESTAMPED_FORMATS = ("mov", "matroska", "mpegts", "flv")


@contextmanager
def open_media(path: Path) -> Iterator[InputContainer]:
    """Open a local file by its content."""
    with _open_file(path) as file:
        try:
            container = av.open(file, "r", options=_OPTIONS, metadata_errors="replace")
        except (FFmpegError, OSError) as error:
            raise Refusal(
                f"{path} is not audio or video that can be read. "
                "Give a file such as WAV, FLAC, MP3, M4A, Ogg or MP4."
            ) from error
        with container:
            yield container


def moving_pictures(container: InputContainer) -> list[VideoStream]:
    """The video streams, less cover art."""
    return [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]


def default_track(container: InputContainer) -> int | None:
    """The number, from 1, of the audio track that a player takes."""
    tracks = {n: s for n, s in enumerate(container.streams.audio, 1) if s.codec_context}
    return min(tracks, key=lambda n: not tracks[n].disposition & Disposition.default, default=None)


def soundtrack(container: InputContainer, path: Path, track: int | None) -> AudioStream:
    streams = container.streams.audio
    if not streams:
        raise Refusal(f"{path} has no soundtrack. Give a file with audio in it.")
    if (track := track or default_track(container) or 1) > len(streams):
        has = f"audio tracks 1 to {len(streams)}" if streams[1:] else "one audio track"
        raise Refusal(f"{path} has {has}, and no track {track}. Leave `track` out for the default.")
    if not streams[track - 1].codec_context:
        raise Refusal(
            f"Audio track {track} of {path} is in a format that cannot be decoded. "
            "Convert it to WAV or AAC."
        )
    return streams[track - 1]


def has_timestamps(container: InputContainer) -> bool:
    """Whether its sound can start late or have gaps. In plain audio files, packets just follow."""
    return container.format.name.startswith(_TIMESTAMPED_FORMATS) or bool(
        moving_pictures(container)
    )


def origin_s(container: InputContainer) -> float:
    """The timestamp that a player shows as 0:00."""
    return (container.start_time or 0) / av.time_base


def _open_file(path: Path) -> BinaryIO:
    try:
        if not path.exists():
            raise Refusal(f"There is no file at {path}. Give the full path of a file.")
        if not path.is_file():
            raise Refusal(f"{path} is not a file. Give the path of one song.")
        if path.stat().st_size == 0:
            raise Refusal(f"{path} is empty (0 bytes). Give another file.")
        return path.open("rb")
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from error
