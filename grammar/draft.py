"""A song part of the way through a script.

People name sections as the song stood when they spoke: in "cut verse 1 and repeat verse 2", verse 2
is still the one that was second. So each bar has an identity, places are found in the original
program, and the identities say where those bars are now.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from ..program import (
    Change,
    DeleteSection,
    Editing,
    InsertFrom,
    InsertPause,
    InsertSection,
    Operation,
    Program,
    RelabelSection,
    SplitSection,
    as_spans,
    section_names,
)
from ..program.algebra.operations import position_in
from .errors import AlreadyRemoved, Question, Violation
from .language import CLOCK
from .places import Finder, Place
from .text.mentions import Lyric, Mentions, Track
from .tools import EditTools

BarIds = tuple[int, ...]
"""The identities of a stretch of bars. They stay valid while other edits shift the numbers."""

_POINTS_BACK = re.compile(r"\b(it|that)\b|^song$")


class Draft:
    def __init__(
        self,
        program: Program,
        focus: Iterable[range],
        tools: EditTools | None,
        mentions: Mentions,
        request: str,
    ) -> None:
        self.original, self._tools, self.mentions, self.request = program, tools, mentions, request
        self.warnings: list[str] = []
        self._editing = Editing(program)
        self.operations: list[Operation] = []
        self.focus: list[BarIds] = [tuple(span) for span in focus]
        """What "it" means: the bars that the last edit made or changed."""
        self._identities = list(range(1, len(program.bars) + 1))
        self._unused_identities = count(len(program.bars) + 1)

    @property
    def change(self) -> Change:
        return self._editing.change

    @property
    def program(self) -> Program:
        return self.change.program

    @property
    def tools(self) -> EditTools:
        if self._tools is None:
            raise Question("That edit needs the song itself, and here is only its program.")
        return self._tools

    def call(self, tool: str, **arguments: Any) -> None:
        """Apply what an edit tool makes of the song as it now stands."""
        operations, warnings = self.tools.call(tuple(self.operations), tool, **arguments)
        self.apply(operations)
        self.warnings += warnings
        self.focus = []
        # Where a bar has gone and its copy stays, the copy is that bar.
        present = set(self._identities)
        for index, original in enumerate(self.change.trace.bar_map):
            if original and original not in present:
                self._identities[index] = original
                present.add(original)

    def lyric(self, words: str) -> Lyric:
        return Finder(self.original, lyrics=self.mentions.lyrics).lyric(words)

    def track(self, words: str) -> Track:
        index = int(words.split()[1]) - 1
        if index >= len(self.mentions.tracks):
            raise Question("Which song of the library? Give its name in double quotes.")
        return self.mentions.tracks[index]

    def apply(self, operations: Iterable[Operation]) -> None:
        for operation in operations:
            before = self.program
            self._editing.apply([operation])
            self.operations.append(operation)
            if (added := len(self.program.bars) - len(before.bars)) > 0:
                at = self._first_new_bar(operation) - 1
                self._identities[at:at] = [next(self._unused_identities) for _ in range(added)]
            elif isinstance(operation, DeleteSection):
                span = before.span(operation.section)
                del self._identities[span.start - 1 : span.stop - 1]

    def _first_new_bar(self, operation: Operation) -> int:
        if isinstance(operation, InsertSection):
            return self.program.span(operation.before).start
        assert isinstance(operation, InsertPause | InsertFrom)
        return int(
            position_in(operation.at if operation.op == "insert_pause" else operation.before)
        )

    def move(self, ids: BarIds, before: int) -> None:
        """Move a section. Its copy takes over its identity, so later clauses can still name it."""
        self.apply([InsertSection(before=before, copy_of=self.section(ids))])
        copy = self.ids_of(self.program.span(before))
        self.apply([DeleteSection(section=self.section(ids))])
        inherited = dict(zip(copy, ids, strict=True))
        self._identities = [inherited.get(identity, identity) for identity in self._identities]

    def ids_of(self, span: range) -> BarIds:
        return tuple(self._identities[span.start - 1 : span.stop - 1])

    def spans(self, stretches: Iterable[BarIds]) -> tuple[range, ...]:
        """Where these bars are now. Those that have gone are left out."""
        numbers = {identity: bar for bar, identity in enumerate(self._identities, 1)}
        runs = (as_spans(numbers[i] for i in ids if i in numbers) for ids in stretches)
        return tuple(range(first, last + 1) for run in runs for first, last in run)

    def section(self, ids: BarIds) -> int:
        return self.program.section_at(self.spans([ids])[0].start)

    @property
    def finder(self) -> Finder:
        lyrics = () if self.operations else self.mentions.lyrics
        return Finder(self.program, self.spans(self.focus), lyrics=lyrics)

    def it_or_song(self, words: str) -> str:
        """With no section in mind, "make it louder" is about the song."""
        return "song" if words == "it" and not self.finder.focus else words

    def find(self, words: str) -> Place:
        """The bars that `words` name, as they are numbered now."""
        if not self.operations or (_POINTS_BACK.search(words) and self.finder.focus):
            return self.finder.find(words)
        old_focus = [ids for ids in self.focus if max(ids) <= len(self.original.bars)]
        old_spans = tuple(range(min(ids), max(ids) + 1) for ids in old_focus)
        finder = Finder(self.original, old_spans, lyrics=self.mentions.lyrics)
        try:
            place = finder.find(words)
        except (Violation, Question) as problem:
            try:  # "add a solo and make the solo loud"
                return self.finder.find(words)
            except Violation:
                raise problem from None
        just_made = self.finder.focus
        if place.ambiguity and just_made and set(just_made) < set(self._candidates_now(words)):
            return Place(just_made)  # "add a verse and make the verse quiet"
        return self._surviving(place)

    def _candidates_now(self, words: str) -> tuple[range, ...]:
        try:
            return self.finder.find(words).spans
        except (Violation, Question):
            return ()

    def _surviving(self, place: Place) -> Place:
        spans = self.spans(tuple(span) for span in place.spans)
        if not spans:
            raise AlreadyRemoved("One edit names a part that an earlier edit removes.")
        return Place(spans, place.ambiguity if len(spans) > 1 else None)

    def split_out(self, place: Place) -> list[BarIds]:
        """The sections that make up `place`, split off first where it covers only part of one."""
        for span in place.spans:
            self.start_section_at(span.start)
            self.start_section_at(span.stop)
        return [self.ids_of(self.program.span(n)) for n in self.finder.sections(place)]

    def start_section_at(self, bar: int) -> int:
        """The section that starts at `bar`; one past the last for the bar after the song."""
        if bar > len(self.program.bars):
            return len(self.program.sections) + 1
        number = self.program.section_at(bar)
        if self.program.span(number).start == bar:
            return number
        motif = self.program.sections[number - 1].motif
        self.apply([SplitSection(bar=bar), RelabelSection(section=number + 1, motif=motif)])
        return number + 1

    def gaps(self, position: str) -> Sequence[int]:
        """The bars before which something goes, for a position such as "after chorus all"."""
        side, words = position.split(" ", 1)
        if words in ("start", "end"):
            return [1 if words == "start" else len(self.program.bars) + 1]
        words = re.sub(r"^(bar \d+) before bar \d+$", r"\1", words)  # "between bars 8 and 9"
        if words == "unclear":
            raise self.where()
        if words == "it" and self.focus and not self.finder.focus:  # "cut it and put a solo there"
            following = self.spans([tuple(range(max(self.focus[0]), len(self.original.bars) + 1))])
            return [following[0].start if following else len(self.program.bars) + 1]
        spans = self.find(words).certain().spans
        if re.fullmatch(CLOCK, words):  # a time is rough, so it takes a section's edge if near one
            edges = [span.start for span in self.program.spans] + [len(self.program.bars) + 1]
            edge = min(edges, key=lambda bar: abs(bar - spans[0].start))
            return [edge if abs(edge - spans[0].start) <= 1 else spans[0].start]
        return [span.stop if side == "after" else span.start for span in spans]

    def where(self) -> Question:
        sections = ", ".join(section_names(self.program))
        return Question(f"Where should it go: before or after which of {sections}?")
