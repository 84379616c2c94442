"""All that a bar's notes may depend on.

It leaves out the bar's number and the other sections, so a bar sounds the same wherever an edit
moves it, and kept audio still fits the bars that are rendered anew beside it.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ....program import (
    Bar,
    Chord,
    Key,
    Program,
    Section,
    commonest,
    is_compound,
    parse_harmony,
    parse_key,
)
from .style import Style


class ChordSpan(NamedTuple):
    chord: Chord | None
    start_beats: float
    stop_beats: float


@dataclass(frozen=True)
class BarContext:
    bar: Bar
    section: Section
    index: int  # of the bar in its section, from 0
    next_chord: Chord | None  # the first of the next bar, if that is in the same section
    home_key: Key  # before `bar.transpose`
    compound: bool  # beats divide in three, as in 6/8
    style: Style
    seed: int

    @property
    def beats(self) -> int:
        """The beats that are felt: 6/8 has two, even where the program counts six."""
        in_eighths = self.compound and self.bar.beats in (6, 9, 12) and self.bar.tempo >= 100
        return self.bar.beats // 3 if in_eighths else self.bar.beats

    @property
    def tempo(self) -> float:
        return self.bar.tempo * self.beats / self.bar.beats

    @property
    def key(self) -> Key:
        return self.home_key.transposed(self.bar.transpose)

    @property
    def swung(self) -> bool:
        return self.compound or self.bar.groove == "shuffle"

    @property
    def closes_section(self) -> bool:
        return self.index == self.section.bars - 1 and self.section.bars > 1

    @cached_property
    def chords(self) -> list[ChordSpan]:
        chords = parse_harmony(self.bar.harmony)
        spans: list[ChordSpan] = []
        for index, chord in enumerate(chords):
            start, stop = (self.beats * i / len(chords) for i in (index, index + 1))
            if spans and spans[-1].chord == chord:
                start = spans.pop().start_beats
            spans.append(ChordSpan(chord, start, stop))
        return spans

    def span_at(self, beats: float) -> ChordSpan:
        return next((span for span in self.chords if beats < span.stop_beats), self.chords[-1])

    def random(self, *purpose: object) -> random.Random:
        """A generator that gives the same numbers in every section with this motif."""
        return random.Random(repr((self.seed, self.section.motif, *purpose)))


def bar_contexts(
    program: Program, style: Style, numbers: range
) -> Iterator[tuple[int, BarContext]]:
    """Each of the bars `numbers`, with its number."""
    compound = is_compound(program.meter)
    usual_shift = commonest([bar.transpose for bar in program.bars])
    for section, span in zip(program.sections, program.spans, strict=True):
        wanted = range(max(span.start, numbers.start), min(span.stop, numbers.stop))
        if not wanted:
            continue
        bars = program.bars[span.start - 1 : span.stop - 1]
        key = _home_key(parse_key(program.key), bars, usual_shift)
        for number in wanted:
            index = number - span.start
            ahead = parse_harmony(bars[index + 1].harmony)[0] if number + 1 in span else None
            context = BarContext(
                bars[index], section, index, ahead, key, compound, style, program.seed
            )
            yield number, context


def _home_key(song_key: Key, bars: Sequence[Bar], usual_shift: int) -> Key:
    """The key that `bars` were in before they were transposed.

    Transposing a whole song moves its key as well, and transposing a part does not. The program
    does not say which happened, so the chords decide.
    """

    def fit(home: Key) -> float:
        return sum(
            set(chord.pitch_classes) <= set(home.transposed(bar.transpose).scale)
            for bar in bars
            for chord in parse_harmony(bar.harmony)
            if chord
        )

    shifts = (usual_shift, 0, *(bar.transpose for bar in bars))
    return max((song_key.transposed(-shift) for shift in dict.fromkeys(shifts)), key=fit)
