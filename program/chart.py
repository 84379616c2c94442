"""Chords set into the words, as ChordPro writes them."""

from bisect import bisect_right
from collections.abc import Sequence

from .harmony import NO_CHORD
from .lyrics.words import Line, joined
from .model import Bar
from .places import place_of, section_holding
from .playback import Playback

_NO_MARKUP = str.maketrans("[]{}#", "()()♯")

Row = str | list[Bar]
"""A sung line with its chords, or bars in which nobody sings."""


def chords_over_words(playback: Playback, lines: Sequence[Line]) -> list[list[Row]]:
    """The rows of each section."""
    program = playback.program
    starts_s = [line.start for line in lines]
    rows: list[list[tuple[float, Row]]] = [[] for _ in program.sections]
    chords: list[list[tuple[float, str]]] = [[] for _ in lines]
    for own_rows, span in zip(rows, program.spans, strict=True):
        unsung: list[Bar] = []
        for number in span:
            bar = program.bars[number - 1]
            start_s, stop_s = playback.bars_s(range(number, number + 1))
            latest = bisect_right(starts_s, stop_s - bar.beat_s) - 1
            if bar.pause or latest < 0 or lines[latest].end <= start_s:
                if not unsung:
                    own_rows.append((start_s, unsung))
                unsung.append(bar)
                continue
            unsung, names = [], bar.harmony.split()
            for n, name in enumerate(names):
                time_s = start_s + n * (stop_s - start_s) / len(names)
                index = max(0, bisect_right(starts_s, time_s) - 1)
                index += index < latest and lines[index].end <= time_s + bar.beat_s / 2
                if name != NO_CHORD and name not in [chord for _, chord in chords[index][-1:]]:
                    chords[index].append((time_s, name))
    for line, own in zip(lines, chords, strict=True):
        section = section_holding(program, place_of(playback, line))
        rows[section - 1].append((line.middle, _with_chords(line, own)))
    return [[row for _, row in sorted(own, key=lambda timed: timed[0])] for own in rows]


def _with_chords(line: Line, chords: Sequence[tuple[float, str]]) -> str:
    """Each chord goes before the word that starts nearest to it, or after the line."""
    edges_s = [*(word.start for word in line.words), line.end]
    marks = [""] * len(edges_s)
    for time_s, name in chords:
        marks[min(range(len(edges_s)), key=lambda n: abs(edges_s[n] - time_s))] += f"[{name}]"
    texts = [*(word.text.translate(_NO_MARKUP) for word in line.words), ""]
    return joined(mark + text for mark, text in zip(marks, texts, strict=True))
