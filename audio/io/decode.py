"""Reading whatever ffmpeg reads, at the file's own rate, channels and precision."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import InputContainer
from av.error import FFmpegError, InvalidDataError
from av.stream import Disposition
from av.video.stream import VideoStream

from ...errors import Refusal
from ...progress import Progress, silent
from ..types import Audio, Depth, Samples

_BLOCK_SAMPLES = 1 << 16
_AAC_FRAME_SAMPLES = 2048
_LOSSLESS_CODECS = ("pcm_", "flac", "alac", "wavpack", "ape", "tta", "wmalossless", "truehd")
# Container bookkeeping, which would be false in another file.
_TECHNICAL_TAGS = {
    "compatible_brands",
    "creation_time",
    "duration",
    "encoder",
    "handler_name",
    "itunsmpb",
    "language",
    "major_brand",
    "minor_version",
    "tlen",
    "vendor_id",
}


@dataclass(frozen=True)
class FileFacts:
    duration_s: float | None
    """As the header has it; None if it does not say."""
    tags: dict[str, str]
    has_video: bool


@contextmanager
def open_media(path: Path) -> Iterator[InputContainer]:
    """Open a local file by its content. A playlist among them can open nothing else."""
    with _open_file(path) as file:
        try:
            container = av.open(
                file, "r", options={"protocol_whitelist": "none"}, metadata_errors="replace"
            )
        except (FFmpegError, OSError) as error:
            raise Refusal(
                f"{path} is not audio or video that can be read. "
                "Give a file such as WAV, FLAC, MP3, M4A, Ogg or MP4."
            ) from error
        with container:
            yield container


def probe(path: Path) -> FileFacts:
    with open_media(path) as container:
        stream = _audio_stream(container, path)
        tags = {**stream.metadata, **container.metadata}
        return FileFacts(
            duration_s=_promised_s(container, stream),
            tags={
                name.lower(): value
                for name, value in tags.items()
                if name.lower() not in _TECHNICAL_TAGS and not name.startswith("id3v2_priv")
            },
            has_video=bool(moving_pictures(container)),
        )


def moving_pictures(container: InputContainer) -> list[VideoStream]:
    """The video streams, less cover art."""
    return [s for s in container.streams.video if not s.disposition & Disposition.attached_pic]


def decode(path: Path, progress: Progress = silent) -> Audio:
    """The first soundtrack in a file. A damaged file gives what can be read of it."""
    with open_media(path) as container:
        stream = _audio_stream(container, path)
        expected_s = (container.duration or 0) / av.time_base
        name = stream.format.name if stream.format else ""
        wide = name.startswith(("dbl", "s64")) or stream.codec_context.name.startswith("pcm_s32")
        data, rate, channels = bytearray(), 0, 0
        dtype = np.dtype(np.float64 if wide else np.float32)
        for block, rate in _blocks(container, stream, "dbl" if wide else "flt"):
            data += block.tobytes()
            channels = block.shape[1]
            done_s = len(data) / (dtype.itemsize * channels * rate)
            progress(min(1, done_s / expected_s) if expected_s else 0, "Decoding")
        if not data:
            raise Refusal(f"{path} holds no audio samples. Give another file.")
        samples = np.frombuffer(data, dtype).reshape(-1, channels)
        samples = _without_padding(samples, stream, rate)
        if not np.isfinite(samples.sum()):
            np.nan_to_num(samples, copy=False, posinf=0, neginf=0)
        return Audio(samples, rate, _depth(stream))


def decoded_blocks(path: Path) -> Iterator[tuple[Samples, int]]:
    """The first soundtrack, a block at a time with its rate. A silent video gives none."""
    with open_media(path) as container:
        for stream in container.streams.audio[:1]:
            for block, rate in _blocks(container, stream, "flt"):
                yield np.nan_to_num(block, posinf=0, neginf=0), rate


def pictures_s(path: Path) -> float | None:
    """How long a video's pictures last. None for a file that has none."""
    with open_media(path) as container:
        for stream in moving_pictures(container):
            if stream.duration and stream.time_base:
                return float(stream.duration * stream.time_base)
            return (container.duration or 0) / av.time_base
    return None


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


def _audio_stream(container: InputContainer, path: Path) -> AudioStream:
    if not container.streams.audio:
        raise Refusal(f"{path} has no soundtrack. Give a file with audio in it.")
    return container.streams.audio[0]


def _promised_s(container: InputContainer, stream: AudioStream) -> float | None:
    # With no header, which shows as no encoder delay, ffmpeg only guesses from the bit rate.
    if container.format.name in ("mp3", "aac") and not stream.start_time:
        return None
    if stream.duration and stream.time_base:
        return float(stream.duration * stream.time_base)
    if container.duration and not moving_pictures(container):
        return container.duration / av.time_base
    return None


def _blocks(
    container: InputContainer, stream: AudioStream, sample_format: str
) -> Iterator[tuple[Samples, int]]:
    """Blocks of samples with their rate, all in the rate and layout of the first frame."""
    first: av.AudioFrame | None = None
    resampler, setup = None, None

    def converted(frame: av.AudioFrame | None) -> Iterator[tuple[Samples, int]]:
        for block in resampler.resample(frame) if resampler else ():
            yield block.to_ndarray().reshape(block.samples, -1), block.sample_rate  # pyright: ignore[reportReturnType]

    for frame in _frames(container, stream):
        first = first or frame
        # Files that were joined end to end can change their format midway.
        if setup != (setup := (frame.format.name, frame.layout.name, frame.sample_rate)):
            yield from converted(None)
            resampler = av.AudioResampler(
                sample_format, first.layout, first.sample_rate, _BLOCK_SAMPLES
            )
        frame.pts = None
        yield from converted(frame)
    yield from converted(None)


def _frames(container: InputContainer, stream: AudioStream) -> Iterator[av.AudioFrame]:
    try:
        for packet in container.demux(stream):
            try:
                yield from packet.decode()
            except InvalidDataError:
                continue
    except FFmpegError:
        return


def _without_padding(samples: Samples, stream: AudioStream, rate: int) -> Samples:
    """AAC decodes to whole frames; the stream's duration says where the audio ends."""
    if stream.codec_context.name != "aac" or not stream.duration or not stream.time_base:
        return samples
    length = round(stream.duration * stream.time_base * rate)
    return samples[:length] if 0 < len(samples) - length < _AAC_FRAME_SAMPLES else samples


def _depth(stream: AudioStream) -> Depth:
    codec = stream.codec_context.name
    if not codec.startswith(_LOSSLESS_CODECS):
        return "FLOAT"
    if codec.startswith("pcm_s32"):
        return "PCM_32"
    depths: dict[str, Depth] = {"u8": "PCM_U8", "s16": "PCM_16", "s32": "PCM_24", "dbl": "DOUBLE"}
    return depths.get(stream.format.packed.name, "FLOAT")


_MISSING_S = 1.0  # headers are often out by a frame or two, which is no damage
_UNKNOWN_SIZE = 0x7FFF0000  # a program that wrote to a pipe leaves about this, or more
_LONGEST_OGG_PAGE = 65_307
_OGG_LAST_PAGE = 0x04


def is_truncated(path: Path, promised_s: float | None, decoded_s: float) -> bool:
    """ffmpeg takes the length of a WAV, AIFF or Ogg file from what is there, so those are read."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(8)
        if head[:4] in (b"RIFF", b"FORM"):
            (promised,) = struct.unpack("<I" if head[:4] == b"RIFF" else ">I", head[4:])
            return size < promised < _UNKNOWN_SIZE
        if head[:4] == b"OggS":
            file.seek(max(0, size - _LONGEST_OGG_PAGE))
            last_page = file.read().rpartition(b"OggS")[2]
            return len(last_page) < 2 or not last_page[1] & _OGG_LAST_PAGE
    return promised_s is not None and promised_s - decoded_s > _MISSING_S
