"""Clauses that change the form: which sections there are, in what order, on which motifs."""

import re

from ...program import (
    NEW_MOTIF,
    DeleteSection,
    InsertSection,
    MergeSections,
    RelabelSection,
    ReplaceSection,
    RetagSection,
    SplitSection,
    line_nearest,
)
from ...program.algebra import macros
from ..draft import Draft
from ..errors import AlreadyRemoved, Question, Violation
from ..language import CLOCK, Slots
from ..places import Place
from ..text.notation import clock_seconds
from . import length

MAX_PLAYS = 16
_USUAL_POSITION = {"intro": "at start", "outro": "at end"}


def delete(draft: Draft, slots: Slots) -> None:
    try:
        place = draft.find(slots["place"]).certain()
    except AlreadyRemoved:
        if slots["place"].startswith("section all "):  # "cut the outro and end on the chorus"
            return
        raise
    if len(place.bars) == len(draft.program.bars):
        raise Violation("A song needs at least one section.", "Name the sections to remove.")
    draft.focus = [draft.ids_of(span) for span in place.spans]
    _remove(draft, place)


def insert(draft: Draft, slots: Slots) -> None:
    position = slots.get("position", "at unclear")
    if position == "at unclear":
        position = _USUAL_POSITION.get(slots["type"], position)
    gaps, motif = draft.gaps(position), _motif(draft, slots)
    made = []
    for bar in reversed(gaps):
        before = draft.start_section_at(bar)
        fields = {"type": slots["type"], "bars": slots.get("bars"), "motif": motif}
        draft.apply([InsertSection.model_validate({"before": before, **fields})])
        made.append(draft.ids_of(draft.program.span(before)))
        motif = draft.program.sections[before - 1].motif
    draft.focus = made[::-1]


def replace(draft: Draft, slots: Slots) -> None:
    keeps_tune = slots.get("source") == "it"  # "make the bridge a solo on the same tune"
    motif = None if keeps_tune else _motif(draft, slots)
    draft.focus = draft.split_out(draft.find(slots["place"]).certain())
    kinds = {draft.program.sections[draft.section(ids) - 1].type for ids in draft.focus}
    if kinds == {slots["type"]} and not motif and "bars" not in slots:
        raise Violation(
            f"That is already a section of the type {slots['type']}.",
            "Ask for another type, or for new material in it.",
        )
    for ids in draft.focus:
        number = draft.section(ids)
        if keeps_tune:
            motif = draft.program.sections[number - 1].motif
        fields = {"section": number, "type": slots["type"], "motif": motif}
        draft.apply([ReplaceSection.model_validate(fields)])
        motif = draft.program.sections[number - 1].motif
    if "bars" in slots:
        resize(draft, {"place": "it", "value": slots["bars"]})


def retag(draft: Draft, slots: Slots) -> None:
    """Several sections that get new material get the same, so they still rhyme with each other."""
    motif = _motif(draft, slots) or NEW_MOTIF
    draft.focus = draft.split_out(draft.find(slots["place"]).certain())
    for ids in draft.focus:
        number = draft.section(ids)
        if draft.program.sections[number - 1].motif != motif:
            draft.apply([RetagSection(section=number, motif=motif)])
            motif = draft.program.sections[number - 1].motif


def repeat(draft: Draft, slots: Slots) -> None:
    copies = int(slots["plus"]) if "plus" in slots else max(1, int(slots.get("times", 2)) - 1)
    if not 1 <= copies < MAX_PLAYS:
        raise Violation(f"A section can be played 2 to {MAX_PLAYS} times in a row.")
    place = draft.find(slots["place"])
    if "position" in slots:
        if not draft.focus and not place.ambiguity:  # "play the solo again straight after it"
            draft.focus = [draft.ids_of(span) for span in place.spans]
        gaps = draft.gaps(slots["position"])
        place = _nearest_alike(draft, place, gaps[0])
        sources = draft.split_out(place)
        blocks = [(sources, bar) for bar in gaps]
    else:
        blocks = [(draft.split_out(Place((s,))), s.stop) for s in place.certain().spans]
    made = []
    for sources, bar in reversed(blocks):
        before = draft.start_section_at(bar)
        for ids in reversed(sources * copies):
            draft.apply([InsertSection(before=before, copy_of=draft.section(ids))])
            made.append(draft.ids_of(draft.program.span(before)))
    draft.focus = made[::-1]


def move(draft: Draft, slots: Slots) -> None:
    words, position = slots["place"], slots.get("position")
    # In "move solo before bridge", what could narrow the solo down is where it goes.
    if not position and (parts := re.fullmatch("(.+) ((?:before|after) .+)", words)):
        words, position = parts.groups()
    place = draft.find(words).certain()
    gaps = draft.gaps(position or "at unclear")
    if len(gaps) > 1:
        raise draft.where()
    draft.focus = draft.split_out(place)
    before = draft.start_section_at(gaps[0])
    for ids in draft.focus:
        if before not in (draft.section(ids), draft.section(ids) + 1):
            draft.move(ids, before)
        before = draft.section(ids) + 1


def swap(draft: Draft, slots: Slots) -> None:
    places = [draft.find(slots[name]).certain() for name in ("place", "other")]
    pair = [ids for place in places for ids in draft.split_out(place)]
    if len(set(pair)) != 2 or len(pair) != 2:
        raise Violation("A swap takes two different sections.", "Name one on each side.")
    earlier, later = sorted(pair, key=draft.section)
    last = draft.section(later)
    draft.move(later, draft.section(earlier))
    if draft.section(earlier) != last:
        draft.move(earlier, last + 1)
    draft.focus = pair


def resize(draft: Draft, slots: Slots) -> None:
    """A section shrinks from its end, and grows by going round again from its start."""
    words = draft.it_or_song(slots["place"])
    place = draft.find(words).certain()
    if words == "song" and slots["value"] in ("half", "double"):
        length.fit(draft, {"value": slots["value"]})
        return
    if slots["value"] in ("up", "down"):
        draft.focus = [draft.ids_of(span) for span in place.spans]
        if len(place.bars) == len(draft.program.bars):
            raise Question('How long should the song be? Say, for one, "make it 2:30".')
        raise Question(f"How long should it be? It has {len(place.spans[0])} bars now.")
    resized = []
    for ids in draft.split_out(place):
        number, bars = draft.section(ids), _new_length(len(ids), slots["value"])
        first = draft.program.span(number).start
        if bars < len(ids):
            _remove(draft, Place((range(first + bars, first + len(ids)),)))
        elif bars > len(ids):
            draft.apply([InsertSection(before=number + 1, copy_of=number, bars=bars - len(ids))])
            if slots["value"].isdigit():  # "make it 12 bars" speaks of one section
                draft.apply([MergeSections(section=number)])
        resized.append(draft.ids_of(range(first, first + bars)))
    draft.focus = resized


def relabel(draft: Draft, slots: Slots) -> None:
    draft.focus = draft.split_out(draft.find(slots["place"]).certain())
    for ids in draft.focus:
        fields = {"section": draft.section(ids), "type": slots["type"]}
        draft.apply([RelabelSection.model_validate(fields)])


def mark(draft: Draft, slots: Slots) -> None:
    """Moves a section's start, or its end, which is the start of the next."""
    if not {"start", "end"} & slots.keys():
        raise Question("Where does it really start? Give a time or a bar.")
    place = draft.find(slots["place"])
    for name in (name for name in ("start", "end") if name in slots):
        line = _bar_line(draft, slots[name], is_end=name == "end")
        numbers = [n + (name == "end") for n in draft.finder.sections(place)]
        edges = [0, *(span.start for span in draft.program.spans), len(draft.program.bars) + 1]
        number = min(numbers, key=lambda n: abs(edges[n] - line))
        if edges[number] == line:
            continue
        if number > len(draft.program.sections):
            raise Violation("The last section ends with the song.", "Split it to start another.")
        draft.apply(macros.relabel(draft.program, number, first_bar=line))


def split(draft: Draft, slots: Slots) -> None:
    point = re.search(rf"(?:^| at )(bar \d+|{CLOCK})$", slots["place"])
    if point and not slots["place"].startswith("section at "):
        bars = [_bar_line(draft, point[1], is_end=False)]
    else:
        bars = [span[len(span) // 2] for span in draft.find(slots["place"]).certain().spans]
    draft.apply(SplitSection(bar=bar) for bar in bars)
    draft.focus = [draft.ids_of(draft.program.span(draft.program.section_at(bar))) for bar in bars]


def merge(draft: Draft, slots: Slots) -> None:
    numbers = draft.finder.sections(draft.find(slots["place"]).certain())
    if len(numbers) < 2 or numbers[-1] - numbers[0] >= len(numbers):
        raise Violation("A merge takes sections that follow each other.", "Name two neighbours.")
    draft.apply(MergeSections(section=numbers[0]) for _ in numbers[1:])
    draft.focus = [draft.ids_of(draft.program.span(numbers[0]))]


def _bar_line(draft: Draft, words: str, *, is_end: bool) -> int:
    span = draft.find(words).certain().spans[0]
    if re.fullmatch(CLOCK, words) and len(draft.program.bars) == len(draft.original.bars):
        return line_nearest(draft.original, clock_seconds(words))
    return span.stop if is_end else span.start


def _remove(draft: Draft, place: Place) -> None:
    """Delete bars. A section that loses its middle is joined up again."""
    wholes = [draft.ids_of(draft.program.span(n)) for n in draft.finder.sections(place)]
    for ids in reversed(draft.split_out(place)):
        draft.apply([DeleteSection(section=draft.section(ids))])
    for whole in wholes:
        numbers = draft.finder.sections(Place(draft.spans([whole])))
        draft.apply(MergeSections(section=numbers[0]) for _ in numbers[1:])


def _motif(draft: Draft, slots: Slots) -> str | None:
    source = slots.get("source")
    if source is None or source == NEW_MOTIF:
        return source
    place = draft.find(source.removesuffix(" other"))  # "the same tune as the other verses"
    numbers = draft.finder.sections(place)
    motifs = {draft.program.sections[n - 1].motif for n in numbers}
    if len(motifs) > 1:
        raise place.ambiguity or draft.finder.which(source, numbers)
    return motifs.pop()


def _nearest_alike(draft: Draft, place: Place, bar: int) -> Place:
    """Any chorus will do for "bring the chorus back at the end", so long as all are alike."""
    first, *others = (draft.program.sections[n - 1] for n in draft.finder.sections(place))
    if place.ambiguity and all(other == first for other in others):
        return Place((min(place.spans, key=lambda span: abs(span.stop - bar)),))
    return place.certain()


def _new_length(bars: int, value: str) -> int:
    direction, _, amount = value.partition(" ")
    lengths = {"half": bars // 2, "double": 2 * bars}
    if amount:
        count = bars + int(amount) if direction == "up" else bars - int(amount)
    else:
        count = lengths[value] if value in lengths else int(value)
    if count < 1:
        raise Violation("A section needs at least one bar.", f"That one has {bars}.")
    return count
