"""Labels a folder of audio and video by induction. A caption is a .txt file of the same name."""

import hashlib
import json
from collections.abc import Callable, Iterator
from pathlib import Path

from ... import induction
from ...atomic import replacing
from ...audio import decode, probe
from ...errors import Refusal
from ...planner.features import video_features
from ...planner.video_analysis import analyse_video
from .song_labels import SongLabels

_MEDIA = ".aac .aif .aiff .avi .flac .m4a .mkv .mov .mp3 .mp4 .ogg .opus .wav .webm"
_LONGEST_VIDEO_S = 1200


def recorded_songs(
    folder: Path, cache: Path, report: Callable[[str], None]
) -> Iterator[SongLabels]:
    """A file that cannot be used is reported and skipped."""
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in _MEDIA.split())
    if not paths:
        raise Refusal(f"{folder} holds no audio or video. The kinds that are read: {_MEDIA}.")
    for path in paths:
        try:
            yield _labelled(path, path.relative_to(folder).as_posix(), cache)
        except Refusal as refusal:
            report(f"Skipped: {refusal}")


def _labelled(path: Path, title: str, cache: Path) -> SongLabels:
    has_video = probe(path).has_video
    analysis = _induced(path, cache)
    confidence, caption = analysis.confidence, path.with_suffix(".txt")
    per_section = zip(confidence.boundaries, confidence.types, strict=True)
    return SongLabels(
        title,
        analysis.program,
        section_confidence=[boundary * kind for boundary, kind in per_section],
        chord_confidence=confidence.chords,
        level_confidence=confidence.grid,
        grid_confidence=confidence.grid,
        caption=_caption(caption) if caption.is_file() else "",
        video=video_features(analyse_video(path, _LONGEST_VIDEO_S)) if has_video else None,
    )


def _caption(path: Path) -> str:
    try:
        return path.read_text(json.detect_encoding(path.read_bytes())).strip()
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise Refusal(f"{path} is not UTF-8 or UTF-16 text. Save it as UTF-8.") from None


def _induced(path: Path, cache: Path) -> induction.Induction:
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    cached = cache / f"{digest}-{induction.VERSION}.json"
    if not cached.is_file():
        with replacing(cached) as scratch:
            scratch.write_text(induction.induce(decode(path)).model_dump_json())
    return induction.Induction.model_validate_json(cached.read_text())
