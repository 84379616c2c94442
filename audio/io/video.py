"""Putting a new soundtrack into a video. Its other streams are copied and not re-encoded."""

import heapq
import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import av
from av.container import InputContainer, OutputContainer
from av.error import FFmpegError
from av.stream import Disposition, Stream
from av.video.stream import VideoStream

from ...atomic import replacing
from ...errors import Refusal
from .container import default_track, moving_pictures, open_media, origin_s
from .encode import AAC, FAST_START, PCM, Codec, OutputAudio, add_chapters, add_soundtrack, encoded
from .tags import Tags, fitted, is_bookkeeping, write_tags
from .tags.names import FFMPEG_NAMES

VIDEO_CODECS = {
    ".mp4": AAC._replace(container="mp4"),
    ".mov": AAC._replace(container="mov"),
    ".mkv": AAC._replace(container="matroska"),
    ".webm": Codec("webm", "libopus", 96_000),
}
LOSSLESS_VIDEO_CODECS = {".mov": Codec("mov", PCM), ".mkv": Codec("matroska", "flac")}
VIDEO_SUFFIXES = tuple(VIDEO_CODECS)

_QUICKTIME = ("mp4", "mov")
# Without "unofficial", MP4 leaves out the boxes for Dolby Vision, 3D and 360° video.
_QUICKTIME_OPTIONS = {**FAST_START, "strict": "unofficial"}
_ANY_TAG = "\0\0\0\0"
_KEPT_BOOKKEEPING = ("language", "creation_time", "handler_name")


class WrittenVideo(NamedTuple):
    track: int
    """The audio track that has the new sound."""
    tracks: int
    lost: list[str]
    """What such a file cannot hold."""


def write_video(
    path: Path, video: Path, sound: OutputAudio, track: int | None = None, *, lossless: bool = False
) -> WrittenVideo:
    """`sound` takes the place of that audio track, or of the default, from the video's 0:00."""
    suffix = path.suffix.lower()
    codec = (LOSSLESS_VIDEO_CODECS if lossless else VIDEO_CODECS)[suffix]
    with open_media(video) as source, replacing(path) as scratch:
        _check_pictures(moving_pictures(source)[0], suffix)
        track = track or default_track(source)
        replaced = source.streams.audio[track - 1] if track else None
        options = _QUICKTIME_OPTIONS if codec.container in _QUICKTIME else {}
        with av.open(str(scratch), "w", codec.container, container_options=options) as output:
            copies, lost, soundtrack = dict[Stream, Stream](), list[str](), None
            for stream in source.streams:
                if stream is replaced:
                    _describe(soundtrack := add_soundtrack(output, codec, sound), like=stream)
                elif _is_carried_as_a_tag(stream):
                    continue
                elif (tag := _codec_tag(stream, codec.container)) is None:
                    lost.append(_label(stream))
                else:
                    copies[stream] = _add_copy(output, stream, tag)
            soundtrack = soundtrack or add_soundtrack(output, codec, sound)
            tracks = output.streams.audio
            written = WrittenVideo(tracks.index(soundtrack) + 1, len(tracks), lost)
            _add_tags(output, source, fitted(sound.tags, suffix)[0])
            packets = _copied(source, copies), encoded(soundtrack, sound)
            _mux(output, heapq.merge(*packets, key=_time_s), suffix)
        write_tags(scratch, suffix, sound.tags)
    lost += _lost_of_the_pictures(video, path)
    return written


def _check_pictures(pictures: VideoStream, suffix: str) -> None:
    def can_hold(suffix: str) -> bool:
        return _codec_tag(pictures, VIDEO_CODECS[suffix].container) is not None

    if not can_hold(suffix):
        endings = " or ".join(filter(can_hold, VIDEO_SUFFIXES))
        remedy = f"Give a path that ends in {endings}." if endings else "Write a .wav instead."
        raise Refusal(
            f"A {suffix} file cannot hold this video's {_codec_name(pictures)} pictures. {remedy}"
        )


def _lost_of_the_pictures(video: Path, path: Path) -> Iterator[str]:
    with open_media(video) as source, open_media(path) as written:
        old, new = (moving_pictures(container)[0] for container in (source, written))
        if (old.sample_aspect_ratio or 1) != (new.sample_aspect_ratio or 1):
            yield f"the shape of its pixels ({old.sample_aspect_ratio})"
        # An MP4 that was cut between two key frames hides those before the cut.
        if next(source.demux(old)).is_discard and not next(written.demux(new)).is_discard:
            yield "the trim at its start, so the frames that it hid are shown"


def _codec_tag(stream: Stream, container: str) -> str | None:
    """The code to store a stream under, if the container takes it, which only a trial tells."""
    if stream.type == "data":
        return None
    tags = [_ANY_TAG]
    if container in _QUICKTIME and stream.type == "video" and stream.codec_context:
        # QuickTime plays HEVC only as hvc1, and ProRes has its profile in the tag.
        tags = [stream.codec_tag] * stream.codec_tag.isalnum() + ["hvc1"] * (stream.name == "hevc")
        tags.append(_ANY_TAG)
    for tag in tags:
        with suppress(ValueError, FFmpegError), av.open(io.BytesIO(), "w", container) as trial:
            _add_copy(trial, stream, tag)
            if stream.type == "attachment":
                return tag if container == "matroska" else None
            trial.start_encoding()
            return tag
    return None


def _add_copy(output: OutputContainer, stream: Stream, tag: str) -> Stream:
    copy = output.add_stream_from_template(stream, opaque=True)
    if copy.codec_context:
        copy.codec_context.codec_tag = tag
    if isinstance(stream, VideoStream) and isinstance(copy, VideoStream):
        # A container can state these where the codec does not. A time code needs the rate.
        if stream.average_rate:
            copy.codec_context.framerate = stream.average_rate
        if stream.sample_aspect_ratio:
            copy.codec_context.sample_aspect_ratio = stream.sample_aspect_ratio
    _describe(copy, like=stream)
    return copy


def _describe(stream: Stream, like: Stream) -> None:
    stream.disposition = like.disposition
    for name, text in like.metadata.items():
        if name in _KEPT_BOOKKEEPING or not is_bookkeeping(name):
            stream.metadata["title" if name == "name" else name] = text


def _is_carried_as_a_tag(stream: Stream) -> bool:
    """Cover art, and the tracks in which QuickTime has its time code and its chapters."""
    if stream.type == "data":
        return "timecode" in stream.metadata or (
            stream.name == "bin_data" and bool(stream.container.chapters())
        )
    return bool(stream.disposition & Disposition.attached_pic)


def _add_tags(output: OutputContainer, source: InputContainer, tags: Tags) -> None:
    texts = {FFMPEG_NAMES.get(name, name): "; ".join(values) for name, values in tags.texts.items()}
    own = {
        "creation_time": source.metadata.get("creation_time"),
        "location": texts.get("com.apple.quicktime.location.ISO6709"),
    }
    output.metadata.update({name: text for name, text in own.items() if text} | texts)
    add_chapters(output, tags)
    for number, picture in enumerate(tags.pictures if output.format.name == "matroska" else ()):
        name = f"cover{number or ''}.{picture.mime.rpartition('/')[2].replace('jpeg', 'jpg')}"
        output.add_attachment(name, picture.mime, picture.data)


def _copied(source: InputContainer, copies: dict[Stream, Stream]) -> Iterator[av.Packet]:
    start_s = origin_s(source)
    for packet in source.demux(list(copies)):
        if packet.size:
            shift = round(start_s / packet.time_base)
            packet.pts = None if packet.pts is None else packet.pts - shift
            packet.dts = None if packet.dts is None else packet.dts - shift
            packet.stream = copies[packet.stream]
            yield packet


def _mux(output: OutputContainer, packets: Iterable[av.Packet], suffix: str) -> None:
    try:
        for packet in packets:
            output.mux(packet)
    except FFmpegError as error:
        if isinstance(error, OSError):
            raise
        raise Refusal(
            f"The video cannot be copied into a {suffix} file: it is damaged, or its timestamps "
            "are out of order. Try .mkv, or write a .wav and add that in a video editor."
        ) from error


def _codec_name(stream: Stream) -> str:
    return stream.codec.canonical_name if stream.codec_context else "unknown"


def _label(stream: Stream) -> str:
    if stream.type == "attachment":
        return f"the attachment {stream.metadata.get('filename', '')}"
    alike = [other for other in stream.container.streams if other.type == stream.type]
    codec = f" ({_codec_name(stream)})" if stream.codec_context else ""
    return f"{stream.type} track {alike.index(stream) + 1}{codec}"


def _time_s(packet: av.Packet) -> float:
    return float((packet.dts or packet.pts or 0) * packet.time_base)
