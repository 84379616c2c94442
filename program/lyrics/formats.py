"""Lyrics as text: plain lines, LRC and SubRip."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .words import Line, is_unspaced, letters

_LRC_TIME = re.compile(r"\[([0-9]{1,3}):([0-9]{2})(?:[.:]([0-9]{1,3}))?\]")
_SRT_TIMES = re.compile(r"\s*([0-9]{1,2}):([0-9]{2}):([0-9]{2})[,.]([0-9]{1,3})\s*-->.*")
# Headings such as [Chorus] and LRC's [ar:…], word times, and the styles of subtitles.
_MARKUP = re.compile(r"\[[^\[\]]*\]|<[0-9:.]+>|</?(?:[biu]|font)\b[^<>]*>|\{\\[^{}]*\}")
_REPEAT_MARK = re.compile(r"\((?:[0-9] ?[x×]|[x×] ?[0-9])\)|\s(?:[0-9][x×]|[x×][0-9])\s*$", re.I)
_HEADING = re.compile(
    r"\(?(?:intro|verse|pre-?chorus|chorus|refrain|bridge|solo|outro) ?[0-9]*\)?:?(?: ?x[0-9])?",
    re.I,
)
_SHOWN_ON_S = 1.0  # a line stays up through a pause this short


class GivenLine(NamedTuple):
    words: list[str]
    start: float | None = None


def read_lyrics(text: str) -> list[GivenLine]:
    """The format is told from the content. Whatever is not sung is left out."""
    rows, lines, cue_s = text.splitlines(), list[GivenLine](), None
    for row, following in zip(rows, [*rows[1:], ""], strict=False):
        if cue := _SRT_TIMES.fullmatch(row):
            cue_s = 3600 * int(cue[1]) + 60 * int(cue[2]) + float(f"{cue[3]}.{cue[4]}")
            continue
        sung = _REPEAT_MARK.sub("", _MARKUP.sub("", row)).strip()
        is_counter = sung.isdecimal() and _SRT_TIMES.fullmatch(following)
        if is_counter or _HEADING.fullmatch(sung) or not (words := _words_of(sung)):
            continue
        stamps = [60 * int(m) + float(f"{s}.{part or 0}") for m, s, part in _LRC_TIME.findall(row)]
        lines += [GivenLine(words, start) for start in stamps or [cue_s]]
        cue_s = None
    if all(line.start is not None for line in lines):  # An LRC refrain has all its times at once.
        lines.sort(key=lambda line: line.start or 0)
    return lines


def _words_of(text: str) -> list[str]:
    """In a script without spaces, each character counts as a word."""
    parts = "".join(f" {c}" if c.isalnum() and is_unspaced(c) else c for c in text).split()
    return [part for part in parts if letters(part)]


def as_lrc(lines: Sequence[Line], title: str, artist: str | None) -> str:
    def stamp(time_s: float) -> str:
        minutes, hundredths = divmod(round(100 * time_s), 6000)
        return f"[{minutes:02}:{hundredths / 100:05.2f}]"

    rows = [
        f"[{tag}:{' '.join(value.replace('[', '(').replace(']', ')').split())}]"
        for tag, value in (("ti", title), ("ar", artist))
        if value
    ]
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        rows.append(stamp(line.start) + line.text)
        if following is None or following.start - line.end > _SHOWN_ON_S:
            rows.append(stamp(line.end))
    return "\n".join(rows) + "\n"


def as_srt(lines: Sequence[Line]) -> str:
    def stamp(time_s: float) -> str:
        seconds, milliseconds = divmod(round(1000 * time_s), 1000)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02},{milliseconds:03}"

    return "".join(
        f"{number}\n{stamp(line.start)} --> {stamp(line.end)}\n{line.text}\n\n"
        for number, line in enumerate(lines, 1)
    )
