"""Tiny videos with the traits that real ones have."""

from fractions import Fraction
from typing import NamedTuple

import av
import numpy as np
from av.stream import Disposition

FPS = 5
_ENCODER_OPTIONS = {"libx265": {"x265-params": "log-level=none:pools=1"}}


class Sound(NamedTuple):
    samples: np.ndarray
    rate: int
    codec: str = "aac"
    start_s: float = 0
    jumps: tuple = ()
    """When the timestamps jump, and by how many seconds."""
    default: bool = False
    language: str = "eng"


def film(path, seconds, *sounds, codec="mpeg4", start_s=0, subtitles=None, prepare=None):
    with av.open(str(path), "w") as container:
        pictures = container.add_stream(
            codec, FPS, _ENCODER_OPTIONS.get(codec), width=64, height=64
        )
        pictures.pix_fmt = "yuv422p10le" if codec == "prores" else "yuv420p"
        streams = [_add_sound(container, sound) for sound in sounds]
        lines = subtitles and container.add_mux_stream(subtitles, time_base=Fraction(1, 1000))
        if prepare:
            prepare(container, pictures)
        packets = []
        for number in range(seconds * FPS):
            frame = av.VideoFrame.from_ndarray(np.full((64, 64, 3), 4 * number % 256, np.uint8))
            frame.pts, frame.time_base = number + round(start_s * FPS), Fraction(1, FPS)
            packets += pictures.encode(frame)
        packets += pictures.encode(None)
        for stream, sound in zip(streams, sounds, strict=True):
            packets += _encoded(stream, sound)
        if lines:
            line = av.Packet(b"Hello")
            line.stream, line.time_base = lines, Fraction(1, 1000)
            line.pts = line.dts = line.duration = 1000
            packets.append(line)
        container.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


def _add_sound(container, sound):
    layout = "mono" if sound.samples.shape[1] == 1 else "stereo"
    stream = container.add_stream(sound.codec, sound.rate, layout=layout)
    stream.disposition = Disposition.default if sound.default else 0
    stream.metadata["language"] = sound.language
    return stream


def _encoded(stream, sound):
    packets = []
    for start in range(0, len(sound.samples), 1024):
        block = np.ascontiguousarray(sound.samples[start : start + 1024], np.float32)
        frame = av.AudioFrame.from_ndarray(block.reshape(1, -1), "flt", stream.layout.name)
        frame.sample_rate, frame.time_base, frame.pts = sound.rate, Fraction(1, sound.rate), start
        packets += stream.encode(frame)
    packets += stream.encode(None)
    for packet in packets:
        at_s = packet.pts * packet.time_base
        late_s = sound.start_s + sum(by_s for from_s, by_s in sound.jumps if at_s >= from_s)
        packet.pts = packet.dts = packet.pts + round(late_s / packet.time_base)
    return packets


def frame_times_s(path):
    """When a player shows each picture."""
    with av.open(str(path)) as container:
        zero_s = container.start_time / av.time_base
        return [frame.time - zero_s for frame in container.decode(video=0)]


def clicks(seconds, rate, *times_s):
    samples = np.zeros((round(seconds * rate), 1), np.float32)
    for time_s in times_s:
        samples[round(time_s * rate) :][:8] = 0.8
    return samples


def click_times_s(path, track=0):
    """When a player plays each click, by the timestamps alone."""
    times_s = []
    with av.open(str(path)) as container:
        zero_s, as_float = container.start_time / av.time_base, av.AudioResampler("fltp")
        for frame in container.decode(audio=track):
            for loud in np.flatnonzero(as_float.resample(frame)[0].to_ndarray()[0] > 0.3)[:1]:
                time_s = frame.time + loud / frame.sample_rate - zero_s
                if not times_s or time_s - times_s[-1] > 0.1:
                    times_s.append(time_s)
    return times_s


def packets_of(path, **stream):
    with av.open(str(path)) as container:
        return [bytes(packet) for packet in container.demux(**stream) if packet.size]
