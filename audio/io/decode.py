"""Reading whatever ffmpeg reads, at the file's own rate, channels and precision."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import av
import numpy as np
from av.audio.stream import AudioStream
from av.container import InputContainer
from av.error import FFmpegError, InvalidDataError

from ...errors import Refusal
from ...program import clock
from ...progress import Progress, silent
from ..types import Audio, Samples
from .container import default_track, has_timestamps, open_media, origin_s, soundtrack
from .probe import has_another_appended, lossless_depth, start_s

_BLOCK_SAMPLES = 1 << 16
_AAC_FRAME_SAMPLES = 2048
_LATE_S = 0.002  # Matroska rounds its times to the millisecond
_OUT_OF_SYNC_S = 0.04  # less is not seen against pictures, and a hole in the music would be heard
_LONGEST_OVERLAP_S = 1.0  # a clock that goes back further has been reset
_LOOK_AHEAD_FRAMES = 24  # about 0.5 s. A recorder's jitter comes back within that, and a gap stays
_WORTH_SAYING_S = 0.1


def decode(
    path: Path,
    progress: Progress = silent,
    *,
    track: int | None = None,
    follows_timestamps: bool = True,
) -> Audio:
    """One audio track, or else the default. A damaged file gives what can be read of it."""
    with open_media(path) as container:
        stream = soundtrack(container, path, track)
        expected_s = (container.duration or 0) / av.time_base
        name = stream.format.name if stream.format else ""
        wide = name.startswith(("dbl", "s64")) or stream.codec_context.name.startswith("pcm_s32")
        data, rate, channels = bytearray(), 0, 0
        dtype = np.dtype(np.float64 if wide else np.float32)
        reader = _TrackReader(container, stream, follows_timestamps)
        for block, rate in reader.blocks("dbl" if wide else "flt"):
            data += block.tobytes()
            channels = block.shape[1]
            done_s = len(data) / (dtype.itemsize * channels * rate)
            progress(min(1, done_s / expected_s) if expected_s else 0, "Decoding")
        if not data:
            raise Refusal(f"{path} holds no audio samples. Give another file.")
        samples = np.frombuffer(data, dtype).reshape(-1, channels)
        samples = _without_padding(samples, stream, rate, reader.track_start_s)
        if not np.isfinite(samples.sum()):
            np.nan_to_num(samples, copy=False, posinf=0, neginf=0)
        remarks = reader.remarks(is_followed=has_another_appended(path))
        return Audio(samples, rate, lossless_depth(stream) or "FLOAT", tuple(remarks))


def decoded_blocks(path: Path, track: int | None = None) -> Iterator[tuple[Samples, int]]:
    """As `decode`, a block at a time with its rate. A silent video gives none."""
    with open_media(path) as container:
        if default_track(container):
            reader = _TrackReader(container, soundtrack(container, path, track), True)
            for block, rate in reader.blocks("flt"):
                yield np.nan_to_num(block, posinf=0, neginf=0), rate


class _TrackReader:
    """Puts each sample where a player has it, and notes what that took."""

    def __init__(
        self, container: InputContainer, stream: AudioStream, follows_timestamps: bool
    ) -> None:
        self._container, self._stream = container, stream
        self._is_timed = follows_timestamps and has_timestamps(container)
        self._read_s = 0.0
        self._gaps: list[tuple[float, float]] = []
        """Each one's time and length, which is negative for an overlap."""
        self._conversion: str | None = None
        self._broke_off = False

    @property
    def track_start_s(self) -> float:
        """Where in the samples the track's stated duration counts from."""
        is_late = bool(self._gaps) and self._gaps[0][0] == 0
        return start_s(self._stream) if is_late else 0

    def blocks(self, sample_format: str) -> Iterator[tuple[Samples, int]]:
        """Blocks of samples with their rate, all in the rate and layout of the first frame."""
        first: av.AudioFrame | None = None
        resampler, setup = None, None

        def converted(frame: av.AudioFrame | None) -> Iterator[tuple[Samples, int]]:
            for block in resampler.resample(frame) if resampler else ():
                yield block.to_ndarray().reshape(block.samples, -1), block.sample_rate  # pyright: ignore[reportReturnType]

        for frame in self._on_time(self._frames()) if self._is_timed else self._frames():
            first = first or frame
            # Files that were joined end to end can change their format midway.
            if setup != (setup := (frame.format.name, frame.layout.name, frame.sample_rate)):
                yield from converted(None)
                resampler = av.AudioResampler(
                    sample_format, first.layout, first.sample_rate, _BLOCK_SAMPLES
                )
                self._note_conversion(frame, first)
            frame.pts = None
            self._read_s += frame.samples / frame.sample_rate
            yield from converted(frame)
        yield from converted(None)

    def remarks(self, *, is_followed: bool) -> Iterator[str]:
        late_s = sum(length_s for at_s, length_s in self._gaps if at_s == 0)
        if late_s >= _WORTH_SAYING_S:
            yield f"Its sound starts {late_s:.1f} s in, so the song begins with that much silence."
        gaps = [gap for gap in self._gaps if gap[0] > 0]
        if sum(abs(length_s) for _, length_s in gaps) >= _WORTH_SAYING_S:
            at_s, length_s = max(gaps, key=lambda gap: abs(gap[1]))
            fault = "a gap, now silence," if length_s > 0 else "an overlap, now left out,"
            others = f", and {len(gaps) - 1} more" * (len(gaps) > 1)
            yield (
                f"Warning: Its sound has {fault} of {abs(length_s):.2f} s at {clock(at_s, 1)}"
                f"{others}. What follows stays in time."
            )
        if self._conversion:
            yield self._conversion
        if is_followed or self._broke_off:
            yield (
                f"Warning: What follows {clock(self._read_s, 1)} is damaged, or is a second file "
                "joined to the first, and was left out. Open such a file by itself."
            )

    def _note_conversion(self, frame: av.AudioFrame, first: av.AudioFrame) -> None:
        if frame.sample_rate > first.sample_rate or len(frame.layout.channels) > len(
            first.layout.channels
        ):
            self._conversion = (
                f"Warning: At {clock(self._read_s, 1)} it changes to {frame.layout.name} at "
                f"{frame.sample_rate} Hz, which was converted to the {first.layout.name} at "
                f"{first.sample_rate} Hz that it starts with."
            )

    def _frames(self) -> Iterator[av.AudioFrame]:
        try:
            for packet in self._container.demux(self._stream):
                try:
                    yield from packet.decode()
                except InvalidDataError:
                    continue
        except FFmpegError:
            self._broke_off = True

    def _on_time(self, frames: Iterable[av.AudioFrame]) -> Iterator[av.AudioFrame]:
        """With silence for a late start and for gaps, and without frames that overlap."""
        made_up_s = 0.0
        for number, (frame, drifts_s) in enumerate(self._with_drifts(frames)):
            length_s = frame.samples / frame.sample_rate
            late_s = (min(drifts_s) if number else drifts_s[0]) - made_up_s
            early_s = made_up_s - max(drifts_s)
            if late_s > (_OUT_OF_SYNC_S if number else _LATE_S):
                self._gaps.append((self._read_s, late_s))
                yield from _silence(frame, round(late_s * frame.sample_rate))
                made_up_s += late_s
            elif early_s > _LONGEST_OVERLAP_S or not number:
                made_up_s = drifts_s[0]
            elif early_s > (length_s / 2 if self._is_overlapping else _OUT_OF_SYNC_S):
                so_far_s = self._gaps.pop()[1] if self._is_overlapping else 0
                self._gaps.append((self._read_s, so_far_s - length_s))
                made_up_s -= length_s
                continue
            yield frame

    @property
    def _is_overlapping(self) -> bool:
        """Whether the last frame was left out."""
        return bool(self._gaps) and self._gaps[-1][0] == self._read_s

    def _with_drifts(
        self, frames: Iterable[av.AudioFrame]
    ) -> Iterator[tuple[av.AudioFrame, deque[float]]]:
        """Each frame, and how much later it and the next few are than if all followed on."""
        waiting, drifts_s = deque[av.AudioFrame](), deque[float]()
        due_s, drift_s = origin_s(self._container), 0.0
        for frame in chain(frames, [None]):
            if frame:
                drift_s = drift_s if frame.time is None else frame.time - due_s
                due_s += frame.samples / frame.sample_rate
                waiting.append(frame)
                drifts_s.append(drift_s)
            while len(waiting) > (_LOOK_AHEAD_FRAMES if frame else 0):
                yield waiting.popleft(), drifts_s
                drifts_s.popleft()


def _silence(like: av.AudioFrame, length: int) -> Iterator[av.AudioFrame]:
    zero = b"\x80" if like.format.name.startswith("u8") else b"\0"
    for start in range(0, length, _BLOCK_SAMPLES):
        frame = av.AudioFrame(like.format.name, like.layout, min(_BLOCK_SAMPLES, length - start))
        frame.sample_rate, frame.time_base = like.sample_rate, like.time_base
        for plane in frame.planes:
            plane.update(zero * plane.buffer_size)
        yield frame


def _without_padding(samples: Samples, stream: AudioStream, rate: int, late_s: float) -> Samples:
    """AAC decodes to whole frames; the stream's duration says where the audio ends."""
    if stream.codec_context.name != "aac" or not stream.duration or not stream.time_base:
        return samples
    length = round((late_s + stream.duration * stream.time_base) * rate)
    return samples[:length] if 0 < len(samples) - length < _AAC_FRAME_SAMPLES else samples
