"""Every measure of lyrics, over a folder of recordings."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

from ... import Workspace, delete_song
from ...audio import AUDIO_SUFFIXES, probe
from ...errors import Refusal
from ...program import Value
from ...progress import Progress, silent
from ...tools.core.result import Result
from ...tools.songs.lyrics import transcript_of
from ..edits.opened_song import OpenedSong
from ..edits.word_cuts import cuts_of
from ..true_lines import true_lines
from .scores import NEAR_S, foreign_quotes, own_quotes, word_errors
from .speed import Speed, speed_of

PARTS = ("words", "cuts", "speed")
_TIMED_LENGTH_S = 180
_MEASURES = {
    "word errors": ("errors", "words"),
    f"quotes found within {NEAR_S} s": ("found", "quotes"),
    "  the right line, further off": ("imprecise", "quotes"),
    "  asked which": ("asked", "quotes"),
    "  not heard": ("not heard", "quotes"),
    "  in a wrong place": ("wrong place", "quotes"),
    "other songs' lines refused": ("refused", "foreign"),
    "cut points inside a word": ("in a word", "cut points"),
}


class Row(Value):
    recording: str
    language: str
    """As it was detected."""
    counts: dict[str, int]


class Report(Result):
    rows: tuple[Row, ...]
    speed: Speed | None


def evaluate(
    workspace: Workspace, folder: Path, parts: Collection[str] = PARTS, progress: Progress = silent
) -> Report:
    """`folder` holds recordings at any depth, each with a `lyrics.csv` beside it."""
    truths = {
        path: true_lines(path.with_name("lyrics.csv"))
        for path in sorted(folder.rglob("*"))
        if path.suffix.lower() in AUDIO_SUFFIXES and path.with_name("lyrics.csv").exists()
    }
    if not truths or set(parts) - set(PARTS):
        raise Refusal(
            "Give a folder with recordings that have a lyrics.csv beside them, and parts among "
            f"{', '.join(PARTS)}."
        )
    speed = None
    if "speed" in parts:  # First, since a child starts with its parent's peak of memory.
        progress(0, "Timing a transcription")
        speed = speed_of(
            min(truths, key=lambda p: abs((probe(p).duration_s or 0) - _TIMED_LENGTH_S))
        )
    rows = []
    for path, lines in truths.items() if set(parts) - {"speed"} else ():
        name = path.relative_to(folder).as_posix()
        progress(len(rows) / len(truths), name)
        opened, counts = OpenedSong(workspace, path), Counter[str]()
        transcript = transcript_of(workspace, workspace.library.song(opened.song))
        if "words" in parts:
            others = (line for other in truths if other != path for line in truths[other])
            counts += word_errors(transcript.heard, lines) + own_quotes(transcript.heard, lines)
            counts += foreign_quotes(transcript.heard, lines, others)
        if "cuts" in parts:
            points = [inside for cut in cuts_of(opened) for inside in cut.in_word]
            counts += Counter({"cut points": len(points), "in a word": sum(points)})
        rows.append(Row(recording=name, language=transcript.language, counts=counts))
        delete_song(workspace, opened.song)
    return Report(rows=tuple(rows), speed=speed, text="\n".join([*_table(rows), *_timing(speed)]))


def _table(rows: list[Row]) -> Iterator[str]:
    totals = defaultdict[str, Counter[str]](Counter)
    for row in rows:
        totals[row.language or "none"].update(row.counts)
    totals["all"] = sum(totals.values(), Counter[str]())
    if rows:
        yield f"{'':32}" + "".join(f"{language:>19}" for language in totals)
    for name, (part, whole) in _MEASURES.items():
        if totals["all"][whole]:
            cells = (
                f"{c[part]}/{c[whole]} {c[part] / max(1, c[whole]):6.1%}" for c in totals.values()
            )
            yield f"{name:32}" + "".join(f"{cell:>19}" for cell in cells)


def _timing(speed: Speed | None) -> Iterator[str]:
    if speed:
        yield (
            f"A {speed.length_s:.0f} s recording opened in {speed.open_s:.0f} s, "
            f"{'with' if speed.opening_loads_torch else 'without'} torch, and was transcribed in "
            f"{speed.transcribe_s:.0f} s ({speed.transcribe_cpu_s:.0f} CPU s). "
            + (f"Memory peaked at {speed.peak_gb:.2f} GB." if speed.peak_gb else "")
        )
