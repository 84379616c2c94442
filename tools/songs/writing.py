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
from ...audio.delivery.stream import Stream, delayed, file_stream, resampled
from ...audio.io.encode import AUDIO_CODECS, LOSSLESS_SUFFIXES
from ...audio.io.probe import pictures_s, probe
from ...audio.io.speakers import sound_alike, speakers_for
from ...audio.io.video import LOSSLESS_VIDEO_CODECS, VIDEO_CODECS, WrittenVideo
from ...errors import Refusal
from ...library import Song, printable
from ...program import clock, section_names
from ...progress import Progress
from ...renderer.mix import Mixdown
from ..core.result import listed
from .delivery import Delivery
from .inheritance import Inheritance

CEILING_DB = -1.0

_DEPTHS: dict[int, Depth] = {16: "PCM_16", 24: "PCM_24", 32: "FLOAT"}
_CLIPPING_DB = -0.1
_MOST_ENCODINGS = 4
_MISSED_LU, _CLOSE_LU = 0.3, 0.1
_AUDIBLE_LIMITING_DB = 6
_SAME_LENGTH_S = 0.1
_MOST_LISTED = 8


@dataclass
class Delivered:
    duration_s: float = 0.0
    loudness: Loudness = field(default_factory=lambda: Loudness(None, 0))
    reworked: list[str] = field(default_factory=list)
    """What was done to every sample."""
    notes: list[str] = field(default_factory=list)
    is_lossless: bool = False
    video: WrittenVideo | None = None

    @property
    def track(self) -> int | None:
        return self.video and self.video.track


def measured(target: Path, song: Song, mixdown: Mixdown, heir: Inheritance) -> Delivered:
    """For a plain audio file that is there already."""
    stream = _stream(mixdown, lambda *_: None)
    report = Delivered(stream.duration_s, measure(stream), notes=[*heir.notes])
    report.is_lossless = target.suffix.lower() in LOSSLESS_SUFFIXES
    _note_conversions(report, target, stream, song.depth, heir)
    return report


def deliver(
    target: Path,
    song: Song,
    mixdown: Mixdown,
    order: Delivery,
    heir: Inheritance,
    progress: Progress,
) -> Delivered:
    suffix = target.suffix.lower()
    report = Delivered(
        is_lossless=suffix in LOSSLESS_SUFFIXES
        or (suffix in LOSSLESS_VIDEO_CODECS and bool(heir.track_depth or order.bit_depth))
    )
    stream = _at_rate(delayed(_stream(mixdown, progress), heir.delay_s), order, suffix, report)
    if order.under:
        progress(0, "Finding the speech")
        stream = _under(stream, order.under, order, report)
    report.duration_s = stream.duration_s
    depth = _depth(song, order, suffix, heir, report)
    program = mixdown.playback.program
    markers = tuple(
        Marker(round(mixdown.window(bars).start * stream.rate / mixdown.rate), name)
        for bars, name in zip(program.spans, section_names(program), strict=True)
    )

    def write(finished: Stream) -> Loudness:
        is_rounded = report.is_lossless and depth in ("PCM_16", "PCM_24")
        if is_rounded and (order.bit_depth or report.reworked or order.lufs is not None):
            finished = dithered(finished, int(depth[-2:]))
        meter = Meter(finished.rate, finished.channels)
        blocks = metered(finished, meter).blocks()
        audio = OutputAudio(
            blocks, finished.rate, finished.channels, depth, heir.tags, markers, heir.speakers
        )
        if order.video:
            report.video = write_video(
                target, order.video, audio, heir.track, lossless=report.is_lossless
            )
        else:
            write_audio(target, audio)
        return meter.reading()

    if order.lufs is None:
        report.loudness = write(stream)
    else:
        _write_at_loudness(stream, order.lufs, write, target, report)
    _note_conversions(report, target, stream, depth, heir)
    _note_tracks(report, suffix)
    report.notes += heir.notes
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
        if report.is_lossless or not (encoded := file_stream(target, report.track)):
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
    codec = None if report.is_lossless else (AUDIO_CODECS | VIDEO_CODECS).get(suffix)
    rate = codec.nearest_rate(order.sample_rate) if codec else order.sample_rate
    if rate != order.sample_rate:
        report.notes.append(
            f"Warning: a {suffix} file cannot be {order.sample_rate} Hz. It is {rate}."
        )
    if rate != stream.rate:
        report.reworked.append(f"resampled to {rate} Hz")
    return resampled(stream, rate)


def _depth(song: Song, order: Delivery, suffix: str, heir: Inheritance, report: Delivered) -> Depth:
    if not order.bit_depth:
        return heir.track_depth or song.depth
    if not report.is_lossless:
        report.notes.append(f"Warning: a {suffix} file has no bit depth, so none was set.")
        return song.depth
    if suffix != ".wav" and order.bit_depth == 32:
        raise Refusal(f"A {suffix} file has 16 or 24 bits. Give one of those, or write a .wav.")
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
    if voice and voice.rate > music.rate and not order.sample_rate:
        report.reworked.append(f"resampled to {voice.rate} Hz")
        music = resampled(music, voice.rate)
    voice_s = voice.duration_s if voice else 0
    if video_s and voice_s < video_s + _SAME_LENGTH_S:  # More than that is no encoder's padding.
        voice_s = video_s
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


def _note_conversions(
    report: Delivered, target: Path, stream: Stream, depth: Depth, heir: Inheritance
) -> None:
    """What the format did to the sound unasked, as the file itself shows."""
    written, kind = probe(target, report.track), f"a {target.suffix.lower()} file"
    speakers = speakers_for(stream.channels, heir.speakers)
    if written.rate != stream.rate:
        report.notes.append(f"It is {written.rate} Hz, since {kind} cannot be {stream.rate}.")
    if len(written.speakers) < stream.channels:
        report.notes.append(
            f"Warning: its {stream.channels} channels are mixed down to {len(written.speakers)}, "
            f"the most that {kind} has. A .flac or .wav keeps them."
        )
    elif len(speakers) > 2 and not sound_alike(speakers, written.speakers):
        report.notes.append(
            f"Warning: its channels are for the speakers {' '.join(speakers)}, which {kind} "
            "cannot say, so players may send them to others. A .flac or .wav can."
        )
    if report.is_lossless and written.lossless_depth == "PCM_24" != depth:
        clipped = ", and peaks above full scale are cut" * (report.loudness.true_peak_db > 0)
        report.notes.append(f"Its samples are rounded to 24 bits{clipped}.")


def _note_tracks(report: Delivered, suffix: str) -> None:
    if not (video := report.video):
        return
    if video.tracks > 1:
        report.notes.append(
            f"The music is in audio track {video.track} of {video.tracks}. The rest are copied as "
            "they were, without the edits."
        )
    if video.lost:
        lost = listed([printable(label) for label in video.lost], _MOST_LISTED)
        report.notes.append(f"Warning: left out, since they cannot go in a {suffix} file: {lost}.")
