"""Clauses that keep, cut or bring in stretches of a song, to the millisecond at its two ends."""

import re

from ...program import Playback
from ..draft import Draft
from ..errors import Question, Violation
from ..language import CLOCK, TYPE, Slots
from ..stretches import Stretch, is_exact, stretches, times_s
from ..text.notation import clock_text
from . import form

_LEAST_SILENCE_S = 0.05


def keep(draft: Draft, slots: Slots) -> None:
    parts, kept = slots["place"].split(" plus "), list[Stretch]()
    for words in parts:
        if len(parts) > 1 and re.fullmatch(TYPE, words):
            kept.append(_next_of(draft, words, kept))
        else:
            kept += stretches(draft, words)
    for stretch in kept:
        if stretch.start == stretch.end and re.fullmatch(CLOCK, stretch.start):
            raise Question(f"Should the song start at {stretch.start}, or end there?")
    _arrange(draft, kept)


def delete(draft: Draft, slots: Slots) -> None:
    """A cut within the song goes by bars, so that the beat runs on. One at an end is exact."""
    words = slots["place"]
    if re.fullmatch(CLOCK, words):
        raise Question(f"What should go: everything before {words}, or everything after it?")
    if words in ("start", "end"):
        raise Question(f"How much should come off the {words}? Give a time or a section.")
    parts = words.split(" and ")
    if " except " in words or not all(map(is_exact, parts)):
        form.delete(draft, slots)
        return
    for part in parts:
        (cut, *others) = stretches(draft, part)
        start_s, end_s = times_s(draft, cut)
        opens, closes = start_s <= 0, end_s >= Playback(draft.program).length_s
        if opens and closes:
            raise Violation("That would leave nothing of the song.", "Name the part to remove.")
        if opens and not others and _is_time(cut.end):
            _arrange(draft, [Stretch(cut.end, "end")])
        elif closes and not others and _is_time(cut.start):
            _arrange(draft, [Stretch("start", cut.start)])
        else:
            form.delete(draft, {"place": part})


def trim(draft: Draft, slots: Slots) -> None:
    first_s, last_s = draft.tools.sounding_s()
    length_s, ends = Playback(draft.original).length_s, slots["value"]
    start = clock_text(first_s) if ends != "end" and first_s > _LEAST_SILENCE_S else "start"
    end = clock_text(last_s) if ends != "start" and length_s - last_s > _LEAST_SILENCE_S else "end"
    if (start, end) == ("start", "end"):
        where = "either end" if ends == "both" else f"its {ends}"
        raise Question(f"The song has no silence at {where}. To cut music, say up to what time.")
    _arrange(draft, stretches(draft, f"{start} through {end}"))


def borrow(draft: Draft, slots: Slots) -> None:
    track, part = draft.track(slots["track"]), slots.get("part", "song")
    if not re.fullmatch(rf"first {CLOCK}|song|{_SOURCE_PLACE}(?: through {_SOURCE_PLACE})?", part):
        raise Question(f"Which part of {track.name}? Give a section, or two times.")
    start, _, end = re.sub("^first ", "start through ", part).partition(" through ")
    span = {} if part == "song" else {"start": _as_named(start), "end": _as_named(end) or None}
    gaps = draft.gaps(slots.get("position", "at end"))
    if len(gaps) > 1:
        raise draft.where()
    draft.call("insert_from", source=track.id, before=f"bar {gaps[0]}", **span)


_SOURCE_PLACE = rf"(?:{CLOCK}|start|end|bar \d+|{TYPE}(?: \d+| last)?)"


def _as_named(place: str) -> str:
    """In another song, "the chorus" is its first."""
    return f"first {place}" if re.fullmatch(TYPE, place) else re.sub("(.+) last", r"last \1", place)


def _is_time(place: str) -> bool:
    return bool(re.fullmatch(rf"{CLOCK}|bar \d+\.\d+", place))


def _next_of(draft: Draft, kind: str, earlier: list[Stretch]) -> Stretch:
    """In "verse 1, chorus, verse 2, chorus", each chorus is the one that comes next."""
    after_s = times_s(draft, earlier[-1])[1] if earlier else 0
    candidates = stretches(draft, kind, certain=False)
    return next((c for c in candidates if times_s(draft, c)[1] > after_s), candidates[-1])


def _arrange(draft: Draft, parts: list[Stretch]) -> None:
    draft.call("arrange", parts=[f"{start} to {end}" for start, end in parts])
