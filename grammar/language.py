"""The edit language, defined once: its regular expression, JSON schema and parser all read `VERBS`.

A script is clauses joined by "then", and a clause is a verb followed by its slots:

    delete verse 2 then energy up in chorus last

It names things as people do and holds no index into the song, so no model counts bars.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..program import GROOVES, SECTION_TYPES, STEMS
from .errors import Violation

THEN = " then "
MAX_CLAUSES = 12


def _either(options: Iterable[str]) -> str:
    return f"(?:{'|'.join(options)})"


NUMBER = "[0-9]{1,3}"
DECIMAL = rf"{NUMBER}(?:\.[0-9])?"
CLOCK = r"[0-9]{1,2}:[0-5][0-9](?:\.[0-9]{1,3})?"
TYPE = _either(SECTION_TYPES)
NOTE = "[A-G][#b]?"
ROMAN = "b?(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
QUALITY = "(?:maj|min|dim|aug|sus|add|m|M|[0-9#b+])*"
CHORD = f"(?:(?:{NOTE}|{ROMAN}){QUALITY}(?:/{NOTE})?|N)"

_PICK = (
    f"(?:{NUMBER}|first {NUMBER}|last(?: {NUMBER})?|penultimate|all|middle|other"
    "|drumless|longest|shortest|loudest|quietest)"
)
_TERM = _either(
    [
        f"(?:{TYPE}|section|one)(?: {_PICK})?",
        f"(?:first|last) (?:{NUMBER} (?:bars|beats)|half|{CLOCK})",
        f"bar {NUMBER}",
        CLOCK,
        "motif [A-Z]",
        "lyric [1-9]",
        "song|start|end|it|that|unclear",
    ]
)
PLACE = f"{_TERM}(?: (?:except|and|of|through|before|after|at) {_TERM})*"
_POSITION = f"(?:before|after|at) {PLACE}"
_STEP = f"(?:up|down)(?: (?:little|lot|{NUMBER}))?"
_LEVEL = f"(?:-?{NUMBER}|{_STEP}|rise|fall|same)"
_LEVELS = f"{DECIMAL} percent|mute|beep|reset"
_LENGTH = f"(?:{CLOCK}|{NUMBER} (?:bars|beats))"
_KEY = f"{NOTE}(?:m|maj)?"
_CHORDS = f"{CHORD}(?: {CHORD})*"
TOPICS = (
    "vague", "sound", "effect", "words", "quote", "medley", "meter", "mode", "tempo", "delivery",
    "other", "nothing", "undo", "redo", "render", "show",
)  # fmt: skip


@dataclass(frozen=True)
class Slot:
    """One argument of a verb, written as its keyword (if it has one) and a value."""

    name: str
    pattern: str
    keyword: str = ""
    optional: bool = False

    @property
    def prefix(self) -> str:
        return f" {self.keyword} " if self.keyword else " "


@dataclass(frozen=True)
class Verb:
    """What a clause can do. `meaning` teaches it to models that were not trained on it."""

    meaning: str
    slots: tuple[Slot, ...]

    def pattern(self, *, capture: bool) -> str:
        return "".join(
            f"(?:{slot.prefix}({f'?P<{slot.name}>' if capture else '?:'}{slot.pattern}))"
            + ("?" if slot.optional else "")
            for slot in self.slots
        )


_TARGET = Slot("place", PLACE)
_IN = Slot("place", PLACE, "in")
_MAYBE_IN = Slot("place", PLACE, "in", optional=True)
_BARS = Slot("bars", NUMBER, "bars", optional=True)
_MAYBE_TO = Slot("position", _POSITION, "to", optional=True)
_FROM = Slot("start", PLACE, "from", optional=True)
_UNTIL = Slot("end", PLACE, "until", optional=True)
_MATERIAL = Slot("source", f"new|{PLACE}", "like", optional=True)


def _setter(meaning: str, value: str) -> Verb:
    return Verb(meaning, (Slot("value", value), _IN, Slot("source", PLACE, "like", optional=True)))


VERBS: Mapping[str, Verb] = {
    "delete": Verb("remove sections or bars", (_TARGET,)),
    "keep": Verb(
        "play only these parts, in this order", (Slot("place", f"{PLACE}(?: plus {PLACE})*"),)
    ),
    "trim": Verb("cut the silence around the music", (Slot("value", "start|end|both"),)),
    "fade": Verb(
        "fade the song in or out; `from` and `until` are where the fade begins and ends",
        (Slot("value", "in|out"), Slot("length", _LENGTH, "over", optional=True), _FROM, _UNTIL),
    ),
    "level": Verb(
        "the volume: up or down by dB, a percentage, mute, beep or reset; `over` is the ramp",
        (
            Slot("value", f"(?:up|down)(?: (?:little|lot|{DECIMAL}(?: percent)?))?|{_LEVELS}"),
            _IN,
            Slot("stem", _either([*STEMS, "band"]), "on", optional=True),
            Slot("length", CLOCK, "over", optional=True),
        ),
    ),
    "pause": Verb(
        "add silence, a count-in or a starting beep",
        (
            Slot("length", _LENGTH, optional=True),
            _MAYBE_TO,
            Slot("sound", "clicks|beep", "with", optional=True),
        ),
    ),
    "borrow": Verb(
        "bring in all or part of another song",
        (Slot("track", "track [1-9]"), Slot("part", PLACE, "in", optional=True), _MAYBE_TO),
    ),
    "insert": Verb("add a section", (Slot("type", TYPE), _BARS, _MAYBE_TO, _MATERIAL)),
    "replace": Verb(
        "turn sections into another type", (_TARGET, Slot("type", TYPE, "with"), _BARS, _MATERIAL)
    ),
    "retag": Verb(
        "give sections new material, or another section's",
        (_TARGET, Slot("source", _MATERIAL.pattern, "like")),
    ),
    "repeat": Verb(
        "play sections again: `times` in all, or `plus` more",
        (
            _TARGET,
            Slot("times", NUMBER, "times", optional=True),
            Slot("plus", NUMBER, "plus", optional=True),
            _MAYBE_TO,
        ),
    ),
    "move": Verb("move sections", (_TARGET, _MAYBE_TO)),
    "swap": Verb("exchange two sections", (_TARGET, Slot("other", PLACE, "with"))),
    "resize": Verb(
        "change a section's length in bars",
        (_TARGET, Slot("value", f"{NUMBER}|(?:up|down)(?: {NUMBER})?|half|double", "to")),
    ),
    "energy": _setter("loudness and intensity, 0 to 10", _LEVEL),
    "density": _setter("how busy or full the arrangement is, 0 to 10", _LEVEL),
    "variation": _setter("how far a repeat strays from its motif, 0 to 10", _LEVEL),
    "tempo": _setter(
        "beats a minute, or a percentage of the present speed",
        f"{_LEVEL}|{DECIMAL}|(?:up |down )?{DECIMAL} percent|half|double",
    ),
    "groove": _setter("the drum feel", _either([*GROOVES, "same"])),
    "chords": _setter("one chord a bar, repeated over the place", f"{_CHORDS}|same"),
    "transpose": Verb(
        "shift the pitch by semitones, or to a key",
        (
            Slot("value", f"(?:up|down)(?: {NUMBER})?|{_KEY}"),
            _IN,
            Slot("key", _KEY, "from", optional=True),
        ),
    ),
    "fit": Verb(
        "give the song, or one section, a length in time; `hit` lands a place `on` a time",
        (
            Slot("value", f"(?:up |down |under |{CLOCK} through )?{CLOCK}|half|double", "", True),
            _MAYBE_IN,
            Slot("keep", PLACE, "keep", optional=True),
            Slot("hit", PLACE, "hit", optional=True),
            Slot("time", CLOCK, "on", optional=True),
            Slot("method", "excerpt|speed|loop", "by", optional=True),
        ),
    ),
    "style": Verb("have a composed song played in the style, or with the lead, that is named", ()),
    "relabel": Verb(
        "correct a section's name and leave its sound", (_TARGET, Slot("type", TYPE, "as"))
    ),
    "mark": Verb("correct where a section starts or ends", (_TARGET, _FROM, _UNTIL)),
    "correct": Verb(
        "correct the chords or groove that a recording is said to have",
        (Slot("value", _either([_CHORDS, *GROOVES])), _IN),
    ),
    "split": Verb("describe a section as two: at a bar or time, or in half", (_TARGET,)),
    "merge": Verb("describe neighbouring sections as one", (_TARGET,)),
    "again": Verb("do the last edit again, here or elsewhere", (_MAYBE_IN,)),
    "more": Verb("take the last change a little further", ()),
    "less": Verb("take the last change a little way back", ()),
    "choose": Verb(
        "answer the question just asked", (Slot("place", f"(?:(?:before|after|at) )?{PLACE}"),)
    ),
    "ask": Verb(
        "make no edit. The topic is vague, sound (instruments), effect, words (to change them), "
        "quote (sung words without quotes), medley, meter, mode, tempo (it was detected wrongly), "
        "delivery (file formats, loudness), other, nothing, undo, redo, render or show",
        (Slot("topic", _either(TOPICS)), _MAYBE_IN),
    ),
}


Slots = Mapping[str, str]


@dataclass(frozen=True)
class Clause:
    verb: str
    slots: Slots

    def __str__(self) -> str:
        filled = (slot for slot in VERBS[self.verb].slots if slot.name in self.slots)
        return self.verb + "".join(slot.prefix + self.slots[slot.name] for slot in filled)

    def with_slots(self, **slots: str) -> "Clause":
        return Clause(self.verb, {**self.slots, **slots})


def script_regex() -> str:
    """Every script, and nothing else. The space in front is how tokenizers start a word."""
    clause = _either(name + verb.pattern(capture=False) for name, verb in VERBS.items())
    return f" ?{clause}(?:{THEN}{clause})*"


def script_schema() -> dict[str, Any]:
    """The same scripts as JSON, within the rules of OpenAI's strict mode."""

    def closed(properties: dict[str, Any]) -> dict[str, Any]:
        return {
            "type": "object",
            "properties": properties,
            "required": list(properties),
            "additionalProperties": False,
        }

    def value(slot: Slot) -> dict[str, Any]:
        kind = ["string", "null"] if slot.optional else "string"
        # The llama.cpp in Ollama before 0.30 crashes on a group that does not capture.
        return {"type": kind, "pattern": f"^({slot.pattern})$".replace("(?:", "(")}

    clauses = [
        closed(
            {"verb": {"type": "string", "enum": [name]}}
            | {slot.name: value(slot) for slot in verb.slots}
        )
        for name, verb in VERBS.items()
    ]
    return closed({"clauses": {"type": "array", "minItems": 1, "items": {"anyOf": clauses}}})


def script_from_json(reply: Any) -> str:
    """The script that a reply in the schema's form spells. `parse` checks the values."""
    try:
        clauses = [
            Clause(item["verb"], {k: v for k, v in item.items() if k != "verb" and v is not None})
            for item in reply["clauses"]
        ]
        return spell(clauses)
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError("the reply does not follow the schema") from error


def spell(clauses: Iterable[Clause]) -> str:
    return THEN.join(map(str, clauses))


@cache
def _parser(verb: str) -> re.Pattern[str]:
    return re.compile(verb + VERBS[verb].pattern(capture=True))


def parse(script: str) -> tuple[Clause, ...]:
    texts = " ".join(script.split()).split(THEN)
    if len(texts) > MAX_CLAUSES:
        raise Violation(f"One request can hold at most {MAX_CLAUSES} edits.")
    clauses = []
    for text in texts:
        verb = text.partition(" ")[0]
        match = _parser(verb).fullmatch(text) if verb in VERBS else None
        if match is None:
            advice = "Say it in other words, with what to change and where."
            raise Violation("That was not read as a whole edit.", advice)
        clauses.append(Clause(verb, {k: v for k, v in match.groupdict().items() if v is not None}))
    return tuple(clauses)
