"""The clause that fits a song to a length, and its place among the others."""

import re
from collections.abc import Sequence
from typing import Any

from ...program import clock, duration_s
from ..draft import Draft
from ..errors import Question, Violation
from ..language import CLOCK, Clause, Slots
from ..stretches import one_stretch, stretches
from ..text.notation import clock_seconds, clock_text

_UNDER_S = 0.1  # so that no player shows a length at the limit


def fit(draft: Draft, slots: Slots) -> None:
    arguments: dict[str, Any] = {"method": slots.get("method", "cuts")}
    length_s = duration_s(draft.program)
    if draft.it_or_song(slots.get("place", "song")) != "song":
        place = draft.find(slots["place"]).certain()
        (section, *others) = draft.split_out(place)
        if others:
            raise Question("One section can be fitted at a time. Which is to have that length?")
        arguments["section"] = number = draft.section(section)
        length_s = sum(bar.duration_s for bar in draft.program.bars_of(number))
    if "keep" in slots:
        arguments["keep"] = [f"{start} to {end}" for start, end in _kept(draft, slots["keep"])]
    if ("hit" in slots) != ("time" in slots):
        raise Question("What is to land, and at what time? Give both.")
    if "hit" in slots:
        arguments["hit"] = stretches(draft, slots["hit"], certain=False)[0].start
        arguments["hit_at"] = clock_seconds(slots["time"])
    if "value" in slots:
        arguments["seconds"] = _wanted_s(slots["value"], length_s)
    elif "hit" not in slots:
        raise Question(f"How long should it be? It is {clock(length_s)} now.")
    draft.call("fit_duration", **arguments)


def in_working_order(clauses: Sequence[Clause]) -> list[tuple[int, Clause]]:
    """Each clause with its index. Only fades follow the song's length, so that it holds."""
    lengths = [c.slots.get("value", "") for c in clauses if _fits_the_song(c)]
    if not lengths:
        return list(enumerate(clauses))
    clauses = [_at_new_end(clause, lengths[-1].removeprefix("under ")) for clause in clauses]

    def rank(indexed: tuple[int, Clause]) -> int:
        clause = indexed[1]
        is_plain_fade = clause.verb == "fade" and not {"start", "end"} & clause.slots.keys()
        return 2 if is_plain_fade else _fits_the_song(clause)

    return sorted(enumerate(clauses), key=rank)


def _fits_the_song(clause: Clause) -> bool:
    return clause.verb == "fit" and clause.slots.get("place", "song") == "song"


def _at_new_end(clause: Clause, length: str) -> Clause:
    """In "make it 1:30 and fade from 1:25", the fade's times are those of the result."""
    slots = dict(clause.slots)
    if clause.verb != "fade" or slots["value"] != "out" or not re.fullmatch(CLOCK, length):
        return clause
    if slots.get("end", "end") in (length, "end"):
        slots.pop("end", None)
        start = slots.get("start", "")
        if re.fullmatch(CLOCK, start) and clock_seconds(start) < clock_seconds(length):
            slots["length"] = clock_text(clock_seconds(length) - clock_seconds(slots.pop("start")))
    return Clause("fade", slots)


def _kept(draft: Draft, words: str) -> list[tuple[str, str]]:
    """Of "the chorus", the first stays. The very start or end stands for its section."""
    outer = {"start": "section 1", "end": "section last"}
    kept = []
    for part in (outer.get(part, part) for part in words.split(" and ")):
        found = stretches(draft, part, certain=False)
        kept += (
            found
            if part.endswith(" all")
            else found[:1]
            if found[1:]
            else [one_stretch(draft, part)]
        )
    return kept


def _wanted_s(value: str, length_s: float) -> float:
    match value.split():
        case ["half" | "double" as factor]:
            return length_s / 2 if factor == "half" else 2 * length_s
        case ["up", time]:
            return length_s + clock_seconds(time)
        case ["down", time] if clock_seconds(time) < length_s:
            return length_s - clock_seconds(time)
        case ["down", time]:
            raise Violation(f"It is {clock(length_s)} long, so {time} cannot come off it.")
        case ["under", time]:
            return min(length_s, clock_seconds(time) - _UNDER_S)
        case [least, "through", most]:
            least_s, most_s = sorted(map(clock_seconds, (least, most)))
            return length_s if least_s <= length_s <= most_s else (least_s + most_s) / 2
    return clock_seconds(value)
