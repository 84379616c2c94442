"""Writing audio files. Lossless ones hold the samples exactly: nothing is dithered or scaled."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, cast

import av
import numpy as np
import soundfile
from av.audio.stream import AudioStream
from av.container import OutputContainer

from ...atomic import replacing
from ...errors import Refusal
from ..types import Depth, Samples
from .speakers import MOST_CHANNELS, Speakers, speakers_for, usual_speakers, vorbis_order
from .tags import Tags, write_tags
from .wav import Marker, write_wav


class Codec(NamedTuple):
    container: str
    name: str
    bit_rate: int | None = None
    """For each channel, in bits a second; None is lossless."""
    most_channels: int = 8

    def nearest_rate(self, rate: int) -> int:
        return min(av.Codec(self.name, "w").audio_rates or [rate], key=lambda r: abs(r - rate))


PCM = "pcm_s24le"  # or 16 bits, for sound that has no more
AAC = Codec("ipod", "aac", 128_000)
AUDIO_CODECS = {
    ".flac": Codec("flac", "flac"),
    ".mp3": Codec("mp3", "libmp3lame", 128_000, 2),
    ".m4a": AAC,
}
LOSSLESS_SUFFIXES = (".wav", ".flac")
AUDIO_SUFFIXES = (".wav", *AUDIO_CODECS, ".ogg")
FAST_START = {"movflags": "+faststart"}  # an MP4's index first, for streaming and for `write_tags`

_OGG_BLOCK_SAMPLES = 8192  # libvorbis overflows its stack on long blocks


@dataclass(frozen=True)
class OutputAudio:
    """Audio on its way to a file, block by block."""

    blocks: Iterable[Samples]
    rate: int
    channels: int
    depth: Depth = "FLOAT"
    tags: Tags = field(default_factory=Tags)
    markers: tuple[Marker, ...] = ()
    stated_speakers: Speakers = ()
    """Those of the file that it came from."""

    @property
    def speakers(self) -> Speakers:
        return speakers_for(self.channels, self.stated_speakers)


def write_audio(path: Path, sound: OutputAudio) -> None:
    """Write `sound` in the format that the suffix names, all at once or not at all."""
    suffix = path.suffix.lower()
    if suffix not in AUDIO_SUFFIXES:
        raise Refusal(f"Cannot write {path.name}: end it in {', '.join(AUDIO_SUFFIXES)}.")
    with replacing(path) as scratch:
        if suffix == ".wav":
            _write_wav(scratch, sound)
        elif suffix == ".ogg":
            _write_ogg(scratch, sound)
        else:
            codec, options = AUDIO_CODECS[suffix], FAST_START if suffix == ".m4a" else {}
            with av.open(str(scratch), "w", codec.container, options) as container:
                add_chapters(container, sound.tags)
                stream = add_soundtrack(container, codec, sound)
                for packet in encoded(stream, sound):
                    container.mux(packet)
        write_tags(scratch, suffix, sound.tags)


def quantized(samples: Samples, depth: Depth) -> np.ndarray:
    """`samples` as a file of this depth holds them. Integers are the inverse of decoding."""
    if depth in ("FLOAT", "DOUBLE"):
        return np.ascontiguousarray(samples, "<f4" if depth == "FLOAT" else "<f8")
    bits = {"PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}[depth]
    scale = 2.0 ** (bits - 1)
    scaled = samples * (np.float64(scale) if bits == 32 else scale)
    whole = np.clip(np.rint(scaled), -scale, scale - 1)
    return np.ascontiguousarray(whole, "<i2" if bits <= 16 else "<i4")


def add_soundtrack(container: OutputContainer, codec: Codec, sound: OutputAudio) -> AudioStream:
    """A stream for `sound`, at the nearest rate and channels that the codec has."""
    if sound.channels > MOST_CHANNELS:
        raise Refusal(f"Only .wav holds {sound.channels} channels. Give a path that ends in it.")
    rate, is_shallow = codec.nearest_rate(sound.rate), sound.depth in ("PCM_U8", "PCM_16")
    channels = min(sound.channels, codec.most_channels)
    layout = "+".join(usual_speakers(channels) if codec.bit_rate else sound.speakers)
    name = "pcm_s16le" if is_shallow and codec.name == PCM else codec.name
    stream = cast(AudioStream, container.add_stream(name, rate, layout=layout))
    if codec.bit_rate:
        # A low sample rate cannot carry the full bit rate.
        stream.bit_rate = (
            codec.bit_rate * channels // (1 if rate >= 32_000 else 2 if rate >= 16_000 else 4)
        )
    else:
        stream.format = "s16" if is_shallow else "s32"
    return stream


def add_chapters(container: OutputContainer, tags: Tags) -> None:
    container.set_chapters(
        [
            {
                "id": number,
                "start": round(1000 * start_s),
                "end": round(1000 * max(start_s, end_s)),
                "time_base": Fraction(1, 1000),
                "metadata": {"title": title},
            }
            for number, (start_s, end_s, title) in enumerate(tags.chapters, 1)
        ]
    )


def encoded(stream: AudioStream, sound: OutputAudio) -> Iterator[av.Packet]:
    # Channels are mixed only where there are too many. Otherwise each keeps its place.
    is_mixed_down = len(stream.layout.channels) < sound.channels
    position, layout = 0, "+".join(sound.speakers) if is_mixed_down else stream.layout
    for block in sound.blocks:
        if stream.format.name == "s16":
            data, sample_format = quantized(block, "PCM_16"), "s16"
        elif stream.format.name == "s32":
            data, sample_format = quantized(block, "PCM_24") << 8, "s32"
        else:
            data, sample_format = quantized(block, "FLOAT"), "flt"
        frame = av.AudioFrame.from_ndarray(data.reshape(1, -1), format=sample_format, layout=layout)
        frame.sample_rate = sound.rate
        frame.time_base, frame.pts = Fraction(1, sound.rate), position
        position += len(block)
        yield from stream.encode(frame)
    yield from stream.encode(None)


def _write_wav(path: Path, sound: OutputAudio) -> None:
    blocks = (quantized(block, sound.depth) for block in sound.blocks)
    own = [Marker(round(c.start_s * sound.rate), c.title) for c in sound.tags.chapters]
    markers = sorted(dict.fromkeys([*sound.markers, *own]), key=lambda marker: marker.sample)
    with path.open("wb") as file:
        write_wav(
            file,
            blocks,
            sound.rate,
            sound.channels,
            sound.speakers,
            sound.depth,
            sound.tags,
            markers,
        )


def _write_ogg(path: Path, sound: OutputAudio) -> None:
    """av has no Vorbis encoder, so libsndfile writes Ogg."""
    try:
        with soundfile.SoundFile(
            path, "w", sound.rate, sound.channels, "VORBIS", format="OGG", compression_level=0.3
        ) as file:
            order = vorbis_order(sound.channels)
            for block in sound.blocks:
                for start in range(0, len(block), _OGG_BLOCK_SAMPLES):
                    file.write(block[start : start + _OGG_BLOCK_SAMPLES, order])
    except soundfile.LibsndfileError as error:
        raise OSError(error.error_string) from error
