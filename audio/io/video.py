"""Putting a new soundtrack under a video's own pictures, which are copied and not re-encoded."""

import heapq
from pathlib import Path

import av

from ...atomic import replacing
from ...errors import Refusal
from .decode import moving_pictures, open_media
from .encode import AAC, Codec, OutputAudio, add_soundtrack, encoded

VIDEO_CODECS = {
    ".mp4": AAC._replace(container="mp4"),
    ".mov": AAC._replace(container="mov"),
    ".mkv": AAC._replace(container="matroska"),
    ".webm": Codec("webm", "libopus", 96_000),
}
VIDEO_SUFFIXES = tuple(VIDEO_CODECS)


def write_video(path: Path, video: Path, sound: OutputAudio) -> None:
    codec = VIDEO_CODECS[path.suffix.lower()]
    with (
        open_media(video) as source,
        replacing(path) as scratch,
        av.open(str(scratch), "w", format=codec.container) as output,
    ):
        pictures = moving_pictures(source)[0]
        try:
            copy = output.add_stream_from_template(pictures, opaque=True)
        except ValueError as error:
            raise Refusal(
                f"A {path.suffix} file cannot hold this video's {pictures.codec_context.name} "
                "pictures. Give a path that ends in .mkv."
            ) from error
        output.metadata.update(sound.tags)
        soundtrack = add_soundtrack(output, codec, sound)
        # The new soundtrack starts at 0, so the pictures must keep their place against the old one.
        lead = source.streams.audio[0] if source.streams.audio else pictures
        start_s = (lead.start_time or 0) * (lead.time_base or 0)

        def copied(packet: av.Packet) -> av.Packet:
            shift = round(start_s / packet.time_base)
            packet.pts = None if packet.pts is None else packet.pts - shift
            packet.dts = None if packet.dts is None else packet.dts - shift
            packet.stream = copy
            return packet

        picture_packets = (copied(packet) for packet in source.demux(pictures) if packet.size)
        for packet in heapq.merge(picture_packets, encoded(soundtrack, sound), key=_time_s):
            output.mux(packet)


def _time_s(packet: av.Packet) -> float:
    return float((packet.dts or packet.pts or 0) * packet.time_base)
