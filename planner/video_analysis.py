"""Reads a video: its cuts, how much it moves, and a few of its frames."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import av
import numpy as np
from av.error import FFmpegError
from numpy.lib.stride_tricks import sliding_window_view

from ..audio.io.container import moving_pictures, open_media
from ..errors import Refusal
from ..progress import Progress, silent

PICTURE_PIXELS = 224
_MAX_PICTURES = 8
_THUMBNAIL = {"width": 48, "height": 32, "format": "rgb24", "interpolation": "AREA"}
_SHORTEST_FRAME_S = 1 / 65  # faster video is thinned out

# A cut is a change between two frames that is large, and stands out from the changes around it.
_MIN_PIXEL_CHANGE, _MIN_COLOUR_CHANGE = 0.03, 0.15
_STANDS_OUT, _NEIGHBOUR_FRAMES = 2.0, 7
_FLASH_FRAMES = 3

_SHORTEST_SHOT_S = 1.4  # a cut between two shots this long is always a main cut
_MONTAGE_SPACING_S = 4.0  # among quicker cuts, the main ones are this far apart

_MOTION_LAG_S = 0.1
_STILL, _FRANTIC = 0.002, 0.15  # the mean change of a pixel over that lag


@dataclass(frozen=True)
class VideoAnalysis:
    duration_s: float
    cuts_s: tuple[float, ...]
    main_cuts_s: tuple[float, ...]
    """The cuts that deserve a new section."""
    times_s: np.ndarray
    motion: np.ndarray
    """At each of `times_s`, from 0 (still) to 1."""
    brightness: float
    saturation: float
    pictures: np.ndarray
    """Evenly spaced frames, as (count, height, width, RGB)."""

    def motion_between(self, start_s: float, stop_s: float) -> float:
        return float(np.interp(np.linspace(start_s, stop_s, 64), self.times_s, self.motion).mean())


def analyse_video(path: Path, max_s: float, progress: Progress = silent) -> VideoAnalysis:
    """The first `max_s` seconds of the video."""
    times, small, pictures = [], [], []
    stop_s, picture_every_s = 0.0, 0.5
    for time_s, frame_s, frame in _frames(path, max_s, progress):
        stop_s = time_s + frame_s
        if times and time_s - times[-1] < _SHORTEST_FRAME_S:
            continue
        times.append(time_s)
        small.append(frame.to_ndarray(**_THUMBNAIL).copy())
        if time_s >= len(pictures) * picture_every_s:
            pictures.append(
                frame.to_ndarray(width=PICTURE_PIXELS, height=PICTURE_PIXELS, format="rgb24")
            )
            if len(pictures) > _MAX_PICTURES:  # the length is not known yet, so thin out as we go
                pictures, picture_every_s = pictures[::2], 2 * picture_every_s
    if len(times) < 2:
        raise Refusal(f"{path} has no moving picture that can be read. Give a video, such as MP4.")

    times_s, thumbnails, duration_s = np.array(times), np.array(small), min(stop_s, max_s)
    strengths = _cuts(thumbnails)
    cuts = {float(times_s[frame]): strength for frame, strength in strengths.items()}
    sample = thumbnails[:: max(1, len(thumbnails) // 200)] / 255
    return VideoAnalysis(
        duration_s=duration_s,
        cuts_s=tuple(cuts),
        main_cuts_s=_main_cuts(cuts, duration_s),
        times_s=times_s,
        motion=_motion(thumbnails, times_s, list(strengths)),
        brightness=float(sample.mean()),
        saturation=float(np.ptp(sample, axis=-1).mean()),
        pictures=np.array(pictures),
    )


def _frames(
    path: Path, max_s: float, progress: Progress
) -> Iterator[tuple[float, float, av.VideoFrame]]:
    """Each frame with its time from the first, and its length."""
    with open_media(path) as container:
        streams = moving_pictures(container)
        if not streams:
            raise Refusal(f"{path} has no picture. Give a video, or give this file as `audio`.")
        stream = streams[0]
        stream.thread_type = "AUTO"
        usual_s = 1 / float(stream.average_rate or stream.guessed_rate or 25)
        expected_s = min(max_s, (container.duration or 0) / av.time_base or max_s)
        first_s = None
        try:
            for index, frame in enumerate(container.decode(stream)):
                time_s = index * usual_s if frame.pts is None else frame.time
                first_s = time_s if first_s is None else first_s
                if time_s - first_s >= max_s:
                    return
                if index % 50 == 0:
                    progress(min(1.0, (time_s - first_s) / expected_s), "Watching the video")
                own_s = float(frame.duration * frame.time_base) if frame.time_base else 0
                yield time_s - first_s, own_s or usual_s, frame
        except FFmpegError as error:
            raise Refusal(
                f"The video {path} is damaged ({error.strerror}). Export it again, as MP4."
            ) from error


def _pixel_change(thumbnails: np.ndarray, lag: int) -> np.ndarray:
    """From each frame to the one `lag` later, from 0 to 1."""
    pairs = zip(thumbnails, thumbnails[lag:], strict=False)
    return np.array([_difference(before, after) for before, after in pairs])


def _difference(before: np.ndarray, after: np.ndarray) -> float:
    return float(np.abs(before.astype(np.int16) - after).mean()) / 255


def _colour_change(thumbnails: np.ndarray) -> np.ndarray:
    """The share of the colours that differs between neighbours. Motion hardly changes it."""
    counts = np.array(
        [np.bincount(((frame >> 6) @ (16, 4, 1)).ravel(), minlength=64) for frame in thumbnails]
    )
    return np.abs(np.diff(counts, axis=0)).sum(axis=1) / (2 * counts[0].sum())


def _stands_out(changes: np.ndarray, least: float) -> np.ndarray:
    padded = np.pad(changes, _NEIGHBOUR_FRAMES)
    around = np.sort(sliding_window_view(padded, 2 * _NEIGHBOUR_FRAMES + 1), axis=1)
    # On one side of a cut the picture may race, so the measure is the third largest of the window.
    return (changes >= least) & (changes >= _STANDS_OUT * around[:, -3])


def _cuts(thumbnails: np.ndarray) -> dict[int, float]:
    """The first frame of each shot after the first, with the strength of the cut."""
    pixels, colours = _pixel_change(thumbnails, 1), _colour_change(thumbnails)
    found = _stands_out(pixels, _MIN_PIXEL_CHANGE) | (
        _stands_out(colours, _MIN_COLOUR_CHANGE) & (pixels >= _MIN_PIXEL_CHANGE)
    )
    cuts = {}
    for frame in (np.flatnonzero(found) + 1).tolist():
        before = thumbnails[max(0, frame - 1 - _FLASH_FRAMES)]
        after = thumbnails[min(len(thumbnails) - 1, frame + _FLASH_FRAMES)]
        is_flash = _difference(before, after) < pixels[frame - 1] / 2
        if not is_flash:
            cuts[frame] = float(pixels[frame - 1] + colours[frame - 1])
    return cuts


def _main_cuts(strengths: dict[float, float], duration_s: float) -> tuple[float, ...]:
    shots_s = [stop - start for start, stop in pairwise([0.0, *strengths, duration_s])]
    main = [
        cut_s
        for cut_s, around_s in zip(strengths, pairwise(shots_s), strict=True)
        if min(around_s) >= _SHORTEST_SHOT_S
    ]
    for cut_s in sorted(strengths, key=strengths.__getitem__, reverse=True):
        if all(abs(cut_s - other_s) >= _MONTAGE_SPACING_S for other_s in (0, *main, duration_s)):
            main.append(cut_s)
    return tuple(sorted(main))


def _motion(thumbnails: np.ndarray, times_s: np.ndarray, cut_frames: list[int]) -> np.ndarray:
    frame_s = float(np.median(np.diff(times_s)))
    lag = min(len(thumbnails) - 1, max(1, round(_MOTION_LAG_S / frame_s)))
    changes = _pixel_change(thumbnails, lag)
    within_shot = np.ones(len(changes), bool)
    for frame in cut_frames:
        within_shot[max(0, frame - lag) : frame] = False
    if within_shot.any():
        changes = np.interp(times_s, times_s[:-lag][within_shot], changes[within_shot])
    else:
        changes = np.full(len(times_s), _FRANTIC)
    return np.clip(np.log(np.maximum(changes, _STILL) / _STILL) / np.log(_FRANTIC / _STILL), 0, 1)
