"""Clauses that change the mix: levels, fades and pauses."""

import math
import re
from typing import Any

from ...program import STEMS, Playback, clock
from ...program.model import LEAST_DB, MOST_DB
from ..draft import Draft
from ..errors import Question, Violation
from ..language import CLOCK, Slots
from ..stretches import Stretch, one_stretch, stretches, times_s
from ..text.notation import clock_seconds, clock_text

_STEPS_DB = {"little": 3, "": 6, "lot": 12}
_UNDER_SPEECH = re.compile(r"\b(duck|vo\b|v\.o|voice[ -]?over|talk|speak|speech|dialog|narrat)")
_LONGEST_UNASKED_FADE_S = 20
_BEEP_S = 1


def level(draft: Draft, slots: Slots) -> None:
    setting, stem = _setting(slots["value"], draft.request), slots.get("stem")
    if "length" in slots:
        setting["ramp"] = clock_seconds(slots["length"])
    words = draft.it_or_song(slots["place"])
    silences = "db" not in setting and not stem
    if words == "song" and silences:
        raise Question("From when to when? Give two times, a section, or sung words in quotes.")
    if re.fullmatch(f"{CLOCK}|start|end", words):
        raise Question(f"From {words if ':' in words else f'the {words}'} to when? Give two times.")
    for start, end in stretches(draft, words, certain=silences):
        for one in [s for s in STEMS if s != "vocals"] if stem == "band" else [stem]:
            draft.call("set_level", start=start, end=end, stem=one, **setting)
    draft.focus = [] if " and " in words else [draft.ids_of(s) for s in draft.find(words).spans]


def fade(draft: Draft, slots: Slots) -> None:
    way, song_s = slots["value"], Playback(draft.program).length_s
    seconds = _length_s(draft, slots["length"], way) if "length" in slots else None
    start, end = (one_stretch(draft, slots[n]) if n in slots else None for n in ("start", "end"))
    start_s, end_s = start and times_s(draft, start)[0], end and times_s(draft, end)[1]
    if start_s is not None and end_s is not None:
        seconds = end_s - start_s
    if way == "in":
        at = start.start if start and start_s else None
        seconds = end_s if seconds is None else seconds
    elif start_s is None or end:
        at = end.end if end and end_s != song_s else None
    elif seconds is not None:
        at = clock_text(start_s + seconds) if start_s + seconds < song_s else None
    elif song_s - start_s <= _LONGEST_UNASKED_FADE_S:
        at, seconds = None, song_s - start_s
    else:
        raise Question(
            f"The fade would start at {clock(start_s)}, and the song ends at {clock(song_s)}. "
            'How long should it take? Say, for one, "over 5 seconds".'
        )
    if seconds is not None and seconds < 0:
        raise Violation("That fade ends before it starts.", "Name its earlier end first.")
    draft.call("fade", direction=way, seconds=seconds and round(seconds, 3), at=at)


def pause(draft: Draft, slots: Slots) -> None:
    sound = slots.get("sound", "silence")
    position = slots.get("position", "at unclear" if sound == "silence" else "at start")
    side, words = position.split(" ", 1)
    if words == "unclear":
        raise Question("Where should the pause go? Give a time, or a section to go before.")
    places = [_edge(draft, found, side) for found in stretches(draft, words)]
    count, _, unit = slots.get("length", "").partition(" ")
    if unit:
        length = {"beats": int(count) * (draft.program.bars[0].beats if unit == "bars" else 1)}
    elif count or sound == "beep":
        length = {"seconds": clock_seconds(count) if count else _BEEP_S}
    elif sound == "clicks":
        length = {}
    else:
        raise Question('How long should the pause be? Say, for one, "2 seconds" or "8 counts".')
    for place in reversed(places):
        draft.call("insert_pause", at=place, sound=sound, **length)


def _edge(draft: Draft, stretch: Stretch, side: str) -> str:
    if side != "after":
        return "start" if stretch.start == "bar 1" else stretch.start
    if bar := re.fullmatch(r"bar (\d+)", stretch.end):
        return "end" if int(bar[1]) == len(draft.program.bars) else f"bar {int(bar[1]) + 1}"
    return "end" if stretch.end == "end" else clock_text(times_s(draft, stretch)[1])


def _length_s(draft: Draft, length: str, way: str) -> float:
    count, _, unit = length.partition(" ")
    bar = draft.program.outer_bars[way == "out"]
    return (
        int(count) * (bar.duration_s if unit == "bars" else bar.beat_s)
        if unit
        else clock_seconds(count)
    )


def _setting(value: str, request: str) -> dict[str, Any]:
    sign = -1 if value.startswith("down") else 1
    match value.split():
        case ["mute"] | ["0", "percent"] | ["down", "100", "percent"]:
            return {"mute": True}
        case ["beep"]:
            return {"beep": True}
        case ["reset"]:
            return {"db": 0}
        case [percent, "percent"]:
            return {"db": _db(float(percent) / 100)}
        case [_, percent, "percent"]:
            return {"db": _db(1 + sign * float(percent) / 100)}
        case ["down"] if _UNDER_SPEECH.search(request):
            return {"db": -_STEPS_DB["lot"]}
        case [_, *size] if "".join(size) in _STEPS_DB:
            return {"db": sign * _STEPS_DB["".join(size)]}
    if not LEAST_DB <= (db := sign * float(value.split()[1])) <= MOST_DB:
        raise Violation(f"A level moves by {LEAST_DB} to +{MOST_DB} dB, not {db:+g}.")
    return {"db": db}


def _db(gain: float) -> float:
    if gain <= 0:
        raise Violation("A volume goes down by 100 percent at most.")
    return round(20 * math.log10(gain), 2)
