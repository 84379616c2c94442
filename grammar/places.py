"""Finds the bars that a place such as "last 4 bars of verse after chorus 1" names in one program.

From the loosest binding to the tightest, a place is built with `except`, `and`, `of`, `through`,
and then `before`, `after` and `at`, which narrow a kind of section down by its neighbours.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from ..program import (
    Program,
    as_spans,
    bar_at,
    bar_times,
    clock,
    duration_s,
    line_nearest,
    section_names,
)
from .errors import Question, Violation
from .language import CLOCK
from .replies import spoken
from .text.mentions import Lyric
from .text.notation import clock_seconds

_PART = re.compile(rf"(first|last) (?:(\d+) (bars|beats)|half|({CLOCK}))")
_RELATION = re.compile(" (before|after|at) ")
_NEAR_BARS = 2  # how far off "the chorus at 1:30" may be
_ROUNDING_S = 0.5  # times are shown to the second, so "1:30" may name a bar that starts just later


@dataclass(frozen=True)
class Place:
    """Spans of bars. With a `ambiguity`, the words fit each span and do not say which is meant."""

    spans: tuple[range, ...]
    ambiguity: Question | None = None

    @property
    def bars(self) -> set[int]:
        return {bar for span in self.spans for bar in span}

    def certain(self) -> "Place":
        if self.ambiguity:
            raise self.ambiguity
        return self


@dataclass(frozen=True)
class Finder:
    """`focus` is what "it" means, and `among` the sections that "the second one" counts."""

    program: Program
    focus: tuple[range, ...] = ()
    among: tuple[int, ...] = ()
    lyrics: tuple[Lyric, ...] = ()

    def find(self, words: str) -> Place:
        for separator, combine in (
            (" except ", self._except),
            (" and ", self._and),
            (" of ", self._of),
            (" through ", self._through),
        ):
            if separator in words:
                return combine(*words.split(separator, 1))
        head, *rest = _RELATION.split(words)
        relations = list(zip(rest[::2], rest[1::2], strict=True))
        return self._related(words, head, relations) if relations else self._term(head)

    def sections(self, place: Place) -> list[int]:
        """The sections that `place` touches."""
        bars = place.bars
        return [n for n, span in enumerate(self.program.spans, 1) if not bars.isdisjoint(span)]

    def lyric(self, words: str) -> Lyric:
        index = int(words.split()[1]) - 1
        if index >= len(self.lyrics):
            raise Violation("The request quotes no such words.", "Put sung words in double quotes.")
        return self.lyrics[index]

    def which(self, blank: str, choices: Sequence[int] = ()) -> Question:
        choices = tuple(choices or range(1, len(self.program.sections) + 1))
        kinds = {self.program.sections[n - 1].type for n in choices}
        names, times_s = section_names(self.program), bar_times(self.program)
        listed = ", ".join(
            f"{names[n - 1]} ({clock(times_s[self.program.span(n)[0] - 1])})" for n in choices
        )
        kind = kinds.pop() if len(kinds) == 1 else "section"
        return Question(f"Which {kind} do you mean: {listed}?", blank=blank, choices=choices)

    def _except(self, left: str, right: str) -> Place:
        whole = self.find(left)
        bars = whole.bars - replace(self, focus=whole.spans).find(right).bars
        if not bars:
            raise self._missing("Nothing is left after the exception.")
        runs = (as_spans(bars.intersection(span)) for span in self.program.spans)
        return Place(tuple(range(first, last + 1) for run in runs for first, last in run))

    def _and(self, left: str, right: str) -> Place:
        first = self.find(left)
        second = replace(self, focus=first.spans).find(right)
        spans = sorted({*first.spans, *second.spans}, key=lambda span: span.start)
        return Place(tuple(spans), first.ambiguity or second.ambiguity)

    def _of(self, left: str, right: str) -> Place:
        whole = self.find(right)
        return replace(whole, spans=tuple(self._part(left, span) for span in whole.spans))

    def _part(self, words: str, span: range) -> range:
        if counted := re.fullmatch(r"bar (\d+)(?: through bar (\d+))?", words):
            first, last = int(counted[1]), int(counted[2] or counted[1])
            if 1 <= first <= last <= len(span):
                return span[first - 1 : last]
            if span.start <= first <= last < span.stop:  # the song's own bar numbers
                return range(first, last + 1)
            raise Violation(f"That section has {len(span)} bars, so it has no bar {last}.")
        part = _PART.fullmatch(words)
        if not part:
            raise Violation('Only bars, a half or a time can come before "of".')
        end, bars, unit, time = part.groups()
        if time:
            bar_s = fmean(self.program.bars[bar - 1].duration_s for bar in span)
            count = max(1, round(clock_seconds(time) / bar_s))
        elif unit == "beats":
            count = max(1, round(int(bars) / self.program.bars[span[0] - 1].beats))
        else:
            count = int(bars) if bars else max(1, len(span) // 2)
        if not 1 <= count <= len(span):
            raise Violation(f"That takes {count} bars from a stretch that has {len(span)}.")
        return span[:count] if end == "first" else span[-count:]

    def _through(self, left: str, right: str) -> Place:
        if re.fullmatch(CLOCK, left):
            first = min(line_nearest(self.program, self._seconds(left)), len(self.program.bars))
        else:
            first = min(self.find(left).certain().bars)
        if re.fullmatch(CLOCK, right):
            last = line_nearest(self.program, self._seconds(right)) - 1
            last += last == first - 1  # two times within one bar
        else:
            end = self.find(right)
            ahead = [span for span in end.spans if span[-1] >= first]
            last = ahead[0][-1] if end.ambiguity and ahead else max(end.bars)
        if first > last:
            raise Violation("That stretch ends before it starts.", "Name its earlier end first.")
        return Place((range(first, last + 1),))

    def _term(self, words: str) -> Place:
        song = range(1, len(self.program.bars) + 1)
        match words.split():
            case ["song"]:
                return Place((song,))
            case ["start"]:
                return Place((song[:1],))
            case ["end"]:
                return Place((song[-1:],))
            case ["it" | "that"] if self.focus:
                return Place(self.focus)
            case ["it" | "that" | "unclear"]:
                raise self.which(words)
            case ["bar", number] if int(number) in song:
                return Place((range(int(number), int(number) + 1),))
            case ["bar", number]:
                raise Violation(f"There is no bar {number}.", f"The song has bars 1 to {song[-1]}.")
            case ["lyric", _]:
                return Place((self.lyric(words).bars,))
            case ["motif", motif]:
                if motif not in self.program.motifs:
                    motifs = ", ".join(self.program.motifs)
                    raise Violation(f"The song has no motif {motif}.", f"It has {motifs}.")
                return self._place(self.program.occurrences(motif))
            case ["first" | "last", *_]:
                return Place((self._part(words, song),))
            case [time] if re.fullmatch(CLOCK, time):
                bar = bar_at(self.program, self._seconds(time) + _ROUNDING_S)
                return Place((range(bar, bar + 1),))
        kind, _, pick = words.partition(" ")
        chosen = self._pick(self._of_kind(kind), pick)
        if not chosen:
            raise self._missing(f"The song has no {_spoken(kind, pick)}.")
        # "The verse with no drums" speaks of one, and "the sections with no drums" of all.
        one_meant = not pick or (pick == "drumless" and kind != "section")
        return self._place(chosen, ambiguous_words=words if one_meant else "")

    def _of_kind(self, kind: str) -> list[int]:
        sections = self.program.sections
        if kind == "one":
            if self.among:
                return list(self.among)
            kinds = {sections[n - 1].type for n in self.sections(Place(self.focus))}
            if not kinds:
                raise self.which(kind)
            kind = kinds.pop() if len(kinds) == 1 else "section"
        return [n for n, section in enumerate(sections, 1) if kind in ("section", section.type)]

    def _pick(self, numbers: list[int], pick: str) -> list[int]:
        match pick.split():
            case [] | ["all"]:
                return numbers
            case ["last"]:
                return numbers[-1:]
            case ["penultimate"]:
                return numbers[-2:-1]
            case ["first" | "last" as end, count] if 1 <= int(count) <= len(numbers):
                return numbers[: int(count)] if end == "first" else numbers[-int(count) :]
            case ["middle"] if len(numbers) % 2:
                return [numbers[len(numbers) // 2]]
            case ["drumless"]:
                return [
                    n for n in numbers if {b.groove for b in self.program.bars_of(n)} == {"none"}
                ]
            case ["other"] if self.focus:
                return [n for n in numbers if n not in self.sections(Place(self.focus))]
            case ["longest" | "shortest" | "loudest" | "quietest"] if numbers:
                sizes = {n: self._size(n, pick) for n in numbers}
                best = [n for n in numbers if sizes[n] == max(sizes.values())]
                return self._only(best)
            case ["middle" | "other"] if numbers:
                return self._only(numbers)
            case [number] if number.isdigit() and 1 <= int(number) <= len(numbers):
                return [numbers[int(number) - 1]]
        return []

    def _only(self, numbers: list[int]) -> list[int]:
        if len(numbers) > 1:
            raise self.which("", numbers)
        return numbers

    def _size(self, section: int, superlative: str) -> float:
        bars = self.program.bars_of(section)
        size = fmean(bar.energy for bar in bars)
        if superlative in ("longest", "shortest"):
            size = len(bars)
        return size if superlative in ("longest", "loudest") else -size

    def _related(self, words: str, head: str, relations: list[tuple[str, str]]) -> Place:
        kind, _, pick = head.partition(" ")
        numbers = self._of_kind("section" if kind == "one" and not self.among else kind)
        if not numbers:
            self._term(head)  # says that the song has no such section, if `head` names one
        if ("at", "unclear") in relations:
            raise self.which(words, numbers)
        anchors = [(relation, self._term(anchor)) for relation, anchor in relations]
        fitting = [n for n in numbers if all(self._gap(n, *a) is not None for a in anchors)]
        if pick == "all":
            chosen = self._all_within(fitting, anchors)
        elif pick:  # "chorus 2, before the bridge", or else "the second verse after the solo"
            chosen = [n for n in self._pick(numbers, pick) if n in fitting]
            chosen = chosen or self._pick(fitting, pick)
        else:
            gaps = {n: sum(self._gap(n, *a) or 0 for a in anchors) for n in fitting}
            chosen = [n for n in fitting if gaps[n] == min(gaps.values())]
        if not chosen:
            raise self._missing(f"The song has no {spoken(words)}.")
        several_meant = pick or any(len(a.spans) > 1 and not a.ambiguity for _, a in anchors)
        return self._place(chosen, ambiguous_words="" if several_meant else words)

    def _gap(self, section: int, relation: str, anchor: Place) -> int | None:
        """Bars from `section` to the nearest span of `anchor` to which it stands in `relation`."""
        own = self.program.span(section)
        if relation == "at":
            gaps = [max(0, own.start - span[-1], span.start - own[-1]) for span in anchor.spans]
            return min((gap for gap in gaps if gap <= _NEAR_BARS), default=None)
        # A bar or a time names a point, which a section may start on.
        gaps = [
            own.start - span.stop + (len(span) == 1)
            if relation == "after"
            else span.start - own.stop
            for span in anchor.spans
        ]
        return min((gap for gap in gaps if gap >= 0), default=None)

    def _all_within(self, fitting: list[int], anchors: list[tuple[str, Place]]) -> list[int]:
        """With two anchors that each fit several sections, only what lies within a nearest pair."""
        if len(anchors) != 2:
            relation, anchor = anchors[0]
            if relation == "before":  # "start at the chorus" means its first coming
                return [n for n in fitting if self.program.span(n)[-1] < min(anchor.bars)]
            anchor.certain()
            return fitting
        marks = {n: relation for relation, anchor in anchors for n in self.sections(anchor)}
        one_kind = len(set(marks.values())) == 1

        def enclosed(section: int) -> bool:
            earlier = max((n for n in marks if n < section), default=0)
            later = min((n for n in marks if n > section), default=0)
            return one_kind or (marks.get(earlier), marks.get(later)) == ("after", "before")

        return [n for n in fitting if n not in marks and enclosed(n)]

    def _place(self, sections: Iterable[int], ambiguous_words: str = "") -> Place:
        numbers, spans = list(sections), self.program.spans
        ambiguity = (
            self.which(ambiguous_words, numbers) if ambiguous_words and len(numbers) > 1 else None
        )
        return Place(tuple(spans[n - 1] for n in numbers), ambiguity)

    def _seconds(self, time: str) -> float:
        length_s = duration_s(self.program)
        if clock_seconds(time) > length_s + 1:
            raise Violation(f"There is no {time}.", f"The song ends at {clock(length_s)}.")
        return clock_seconds(time)

    def _missing(self, condition: str) -> Violation:
        return Violation(condition, f"Its sections are {', '.join(section_names(self.program))}.")


def _spoken(kind: str, pick: str) -> str:
    if pick in ("", "all", "last"):
        return kind
    if not re.fullmatch(r"\d+|[a-z]+", pick):
        return f"such {kind}"
    return f"{kind} {pick}" if pick.isdigit() else f"{pick} {kind}"
