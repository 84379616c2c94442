"""From a song's mixdown to the file that was asked for. None of this changes the song."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...audio import Depth, Marker, OutputAudio, Samples, write_audio, write_video
from ...audio.delivery.dither import dithered
from ...audio.delivery.ducking import ducked_spans, laid_under
from ...audio.delivery.loudness import Loudness, Meter, measure, metered
from ...audio.delivery.normalize import normalized, peak_limited
from ...audio.delivery.speech import speech_spans
from ...audio.delivery.stream import Stream, file_stream, resampled
from ...audio.io.decode import pictures_s
from ...audio.io.encode import AUDIO_CODECS, LOSSLESS_SUFFIXES
from ...audio.io.video import VIDEO_CODECS
from ...errors import Refusal
from ...library import Song
from ...program import clock, section_names
from ...progress import Progress
from ...renderer.mix import Mixdown
from .delivery import Delivery

CEILING_DB = -1.0

_DEPTHS: dict[int, Depth] = {16: "PCM_16", 24: "PCM_24", 32: "FLOAT"}
_CLIPPING_DB = -0.1
_MOST_ENCODINGS = 4
_MISSED_LU, _CLOSE_LU = 0.3, 0.1
_AUDIBLE_LIMITING_DB = 6
_SAME_LENGTH_S = 0.1


@dataclass
class Delivered:
    duration_s: float = 0.0
    loudness: Loudness = field(default_factory=lambda: Loudness(None, 0))
    reworked: list[str] = field(default_factory=list)
    """What was done to every sample."""
    notes: list[str] = field(default_factory=list)


def measured(mixdown: Mixdown) -> Delivered:
    """For a file that is there already."""
    return Delivered(len(mixdown) / mixdown.rate, measure(_stream(mixdown, lambda *_: None)))


def deliver(
    target: Path, song: Song, mixdown: Mixdown, order: Delivery, progress: Progress
) -> Delivered:
    report, suffix = Delivered(), target.suffix.lower()
    stream = _at_rate(_stream(mixdown, progress), order, suffix, report)
    if order.under:
        progress(0, "Finding the speech")
        stream = _under(stream, order.under, order, report)
    report.duration_s = stream.duration_s
    depth = _depth(song, order, suffix, report)
    program = mixdown.playback.program
    markers = tuple(
        Marker(round(mixdown.window(bars).start * stream.rate / mixdown.rate), name)
        for bars, name in zip(program.spans, section_names(program), strict=True)
    )

    def write(finished: Stream) -> Loudness:
        is_rounded = suffix in LOSSLESS_SUFFIXES and depth in ("PCM_16", "PCM_24")
        if is_rounded and (order.bit_depth or report.reworked or order.lufs is not None):
            finished = dithered(finished, int(depth[-2:]))
        meter = Meter(finished.rate, finished.channels)
        blocks = metered(finished, meter).blocks()
        audio = OutputAudio(blocks, finished.rate, finished.channels, depth, song.tags, markers)
        if order.video:
            write_video(target, order.video, audio)
        else:
            write_audio(target, audio)
        return meter.reading()

    if order.lufs is None:
        report.loudness = write(stream)
    else:
        _write_at_loudness(stream, order.lufs, write, target, report)
    return report


def _write_at_loudness(
    stream: Stream,
    lufs: float,
    write: Callable[[Stream], Loudness],
    target: Path,
    report: Delivered,
) -> None:
    """An encoder moves the peaks and the level a little, so its file is measured and made again."""
    aim_lufs, ceiling_db, tries = lufs, CEILING_DB, 0
    while True:
        levelled, tries = normalized(stream, aim_lufs, ceiling_db), tries + 1
        report.loudness = intended = write(levelled.stream)
        if target.suffix.lower() in LOSSLESS_SUFFIXES or not (encoded := file_stream(target)):
            break
        report.loudness = measure(encoded)
        over_db = report.loudness.true_peak_db - CEILING_DB
        lost_lu = (intended.lufs or 0) - (report.loudness.lufs or 0)
        is_right = over_db <= 0 and abs(lufs + lost_lu - aim_lufs) < _CLOSE_LU
        if is_right or tries == _MOST_ENCODINGS:
            break
        aim_lufs = lufs + lost_lu
        if over_db > 0:
            ceiling_db = intended.true_peak_db - over_db - _CLOSE_LU
    _note_loudness(report, lufs, levelled.gain_db, levelled.limited_db)


def _stream(mixdown: Mixdown, progress: Progress) -> Stream:
    def blocks() -> Iterator[Samples]:
        done = 0
        for block in mixdown.blocks():
            progress(done / len(mixdown), "Writing")
            done += len(block)
            yield block

    return Stream(blocks, mixdown.rate, mixdown.channels, len(mixdown))


def _at_rate(stream: Stream, order: Delivery, suffix: str, report: Delivered) -> Stream:
    if not order.sample_rate:
        return stream
    codec = (AUDIO_CODECS | VIDEO_CODECS).get(suffix)
    rate = codec.nearest_rate(order.sample_rate) if codec else order.sample_rate
    if rate != order.sample_rate:
        report.notes.append(
            f"Warning: a {suffix} file cannot be {order.sample_rate} Hz. It is {rate}."
        )
    if rate != stream.rate:
        report.reworked.append(f"resampled to {rate} Hz")
    return resampled(stream, rate)


def _depth(song: Song, order: Delivery, suffix: str, report: Delivered) -> Depth:
    if not order.bit_depth:
        return song.depth
    if suffix not in LOSSLESS_SUFFIXES:
        report.notes.append(f"Warning: a {suffix} file has no bit depth, so none was set.")
        return song.depth
    if suffix == ".flac" and order.bit_depth == 32:
        raise Refusal("A .flac file has 16 or 24 bits. Give one of those, or write a .wav.")
    depth = _DEPTHS[order.bit_depth]
    if depth != "FLOAT" and song.depth not in ("PCM_U8", "PCM_16", depth):
        report.reworked.append(f"dithered to {order.bit_depth} bits")
    return depth


def _under(music: Stream, path: Path, order: Delivery, report: Delivered) -> Stream:
    voice, video_s = file_stream(path), pictures_s(path)
    if not voice and order.is_own_video:
        return music
    if not voice and video_s is None:
        raise Refusal(f"{path} has no sound and no pictures. Give a voice-over or a video.")
    spans = ducked_spans(speech_spans(voice)) if voice else []
    voice_s = video_s or (voice.duration_s if voice else 0)
    is_cut = bool(video_s and order.video and not order.is_own_video)
    length_s = voice_s if is_cut else max(voice_s, music.duration_s)

    whose = "the video" if order.is_own_video else path.name
    if spans:
        ducked = f"{sum(stop - start for start, stop in spans):.0f} s of speech"
        report.notes.append(
            f"It lies under the sound of {whose}, {order.duck_db:+g} dB during {ducked}."
        )
    elif order.is_own_video:
        report.notes.append("The video's own sound is kept. No speech was found in it to duck for.")
    else:
        lacks = f"no speech was found in {whose}" if voice else f"{whose} has no sound"
        report.notes.append(f"Warning: {lacks}, so the music is not ducked.")
    if music.duration_s > length_s + _SAME_LENGTH_S:
        report.notes.append(
            f"Warning: the music outlasts the video, so it fades out at {clock(length_s, 1)}. "
            f"For a real ending, call fit_duration with {length_s:.2f} seconds."
        )
    elif music.duration_s < voice_s - _SAME_LENGTH_S and not order.is_own_video:
        report.notes.append(
            f"Warning: the music ends at {clock(music.duration_s, 1)}, and {whose} goes on to "
            f"{clock(voice_s, 1)}. To fill it, call fit_duration with {voice_s:.2f} seconds."
        )
    elif is_cut:
        length_s = max(length_s, music.duration_s)
    mixed = laid_under(music, voice, spans, order.duck_db, length_s)
    if not voice:
        return mixed
    report.reworked.append(f"mixed with {whose}")
    return peak_limited(mixed, 0, _CLIPPING_DB) if order.lufs is None else mixed


def _note_loudness(report: Delivered, lufs: float, gain_db: float, limited_db: float) -> None:
    limiting = f", with peaks limited by up to {limited_db:.1f} dB" * (limited_db > 0)
    report.reworked.append(
        f"turned {'up' if gain_db > 0 else 'down'} {abs(gain_db):.1f} dB{limiting}"
    )
    reached = report.loudness.lufs
    if reached is not None and abs(reached - lufs) > _MISSED_LU:
        report.notes.append(
            f"Warning: {lufs:g} LUFS cannot be reached with true peaks under {CEILING_DB:g} dBTP. "
            f"It is {reached:.1f}. Ask for less."
        )
    elif limited_db > _AUDIBLE_LIMITING_DB:
        report.notes.append("Warning: so much limiting may be heard. A lower `lufs` needs less.")
    if report.loudness.true_peak_db > CEILING_DB:
        report.notes.append(f"Warning: the encoder left a peak above {CEILING_DB:g} dBTP.")
