"""Clauses that change what bars hold: levels, tempo, groove, chords and pitch.

A name that fits several sections means them all here: "make the chorus louder" is about every
chorus, where "cut the chorus" needs to know which.
"""

import re
from collections.abc import Callable, Sequence
from statistics import median_low
from typing import Any

from ...program import (
    GROOVES,
    MAX_LEVEL,
    MAX_TEMPO,
    MIN_TEMPO,
    BarField,
    Chord,
    FieldValue,
    Key,
    Program,
    SetAttribute,
    adjust,
    as_spans,
    bounded_level,
    bounded_tempo,
    parse_harmony,
    parse_key,
    scale_tempo,
    transpose,
)
from ..draft import Draft
from ..errors import Question, Violation
from ..language import ROMAN, TYPE, Slots

_LEVEL_STEPS = {"little": 1, "": 2, "lot": 4}
_TEMPO_SHARES = {"little": 0.04, "": 0.08, "lot": 0.16}
_USUAL_KEY_CHANGE = 2  # semitones
_DEGREES = ["i", "ii", "iii", "iv", "v", "vi", "vii"]
_MAJOR_SCALE = Key(0, minor=False).scale


def level_edit(field: BarField) -> Callable[[Draft, Slots], None]:
    def edit(draft: Draft, slots: Slots) -> None:
        value = slots["value"]
        if value == "same":
            value = str(median_low(_source_values(draft, slots, field)))
        direction, _, size = value.partition(" ")
        for span in _target(draft, slots):
            if direction in ("up", "down"):
                steps = int(size) if size.isdigit() else _LEVEL_STEPS[size]
                draft.apply(
                    adjust(draft.program, span[0], span[-1], field, _sign(direction) * steps)
                )
            elif direction in ("rise", "fall"):
                _set(draft, span, field, _level_ramp(draft.program, span, field, _sign(direction)))
            elif 0 <= int(value) <= MAX_LEVEL:
                _set(draft, span, field, [int(value)])
            else:
                raise Violation(f"{field.capitalize()} goes from 0 to {MAX_LEVEL}, not {value}.")

    return edit


def tempo(draft: Draft, slots: Slots) -> None:
    value = slots["value"]
    if value == "same":
        value = str(median_low(_source_values(draft, slots, "tempo")))
    for span in _target(draft, slots):
        program, first, last = draft.program, span[0], span[-1]
        match value.split():
            case [direction, percent, "percent"]:
                _scale_tempo(draft, span, 1 + _sign(direction) * float(percent) / 100)
            case [percent, "percent"]:
                _scale_tempo(draft, span, float(percent) / 100)
            case ["half" | "double"]:
                _scale_tempo(draft, span, 0.5 if value == "half" else 2)
            case [direction, bpm] if bpm.isdigit():
                draft.apply(adjust(program, first, last, "tempo", _sign(direction) * int(bpm)))
            case ["up" | "down" as direction, *size]:
                _scale_tempo(draft, span, 1 + _sign(direction) * _TEMPO_SHARES["".join(size)])
            case ["rise" | "fall" as direction]:
                _set(draft, span, "tempo", _tempo_ramp(program, span, _sign(direction)))
            case _ if MIN_TEMPO <= float(value) <= MAX_TEMPO:
                _set(draft, span, "tempo", [float(value)])
            case _:
                raise Violation(f"Tempo goes from {MIN_TEMPO} to {MAX_TEMPO}, not {value}.")


def groove(draft: Draft, slots: Slots) -> None:
    if slots["value"] == "none":  # in "a drumless outro", that is the wish and not the place
        slots = {**slots, "place": slots["place"].removesuffix(" drumless")}
    same = slots["value"] == "same"
    grooves = _source_values(draft, slots, "groove") if same else [slots["value"]]
    for span in _target(draft, slots):
        _set(draft, span, "groove", grooves[: len(span)])


def chords(draft: Draft, slots: Slots) -> None:
    if slots["value"] == "same":
        borrowed = _source_values(draft, slots, "harmony")
        for span in _target(draft, slots):
            _set(draft, span, "harmony", borrowed[: len(span)])
        return
    names = [_chord_name(name, parse_key(draft.program.key)) for name in slots["value"].split()]
    spans = _target(draft, slots)
    if any(len(span) < len(names) for span in spans):  # "C G in bars 5 and 6"
        spans = [range(a, b + 1) for a, b in as_spans({bar for span in spans for bar in span})]
    for span in spans:
        per_bar, left_over = divmod(len(names), len(span))
        if per_bar and left_over:
            raise Violation(f"{len(names)} chords do not share {len(span)} bars evenly.")
        step = max(1, per_bar)
        bars = [" ".join(names[i : i + step]) for i in range(0, len(names), step)]
        _set(draft, span, "harmony", bars)


def correct(draft: Draft, slots: Slots) -> None:
    field = "groove" if slots["value"] in GROOVES else "harmony"
    for span in draft.find(slots["place"]).certain().spans:
        bars = {"first_bar": span[0], "last_bar": span[-1]}
        draft.call("relabel_bars", **bars, field=field, value=slots["value"].split())


def style(draft: Draft, _: Slots) -> None:
    if named := re.search(rf"\b{TYPE}", draft.request.replace("solo ", "")):  # "a solo piano"
        raise Question(f"A style and its players are the whole song's, not one {named[0]}'s.")
    draft.call("set_style", **draft.tools.style_in(draft.request))


def pitch(draft: Draft, slots: Slots) -> None:
    direction, _, size = slots["value"].partition(" ")
    for span in _target(draft, slots):
        if direction in ("up", "down"):
            semitones = _sign(direction) * int(size or _USUAL_KEY_CHANGE)
        elif "key" in slots:
            semitones = (parse_key(direction).tonic - parse_key(slots["key"]).tonic + 5) % 12 - 5
        else:
            semitones = _semitones_to_key(draft.program, span, direction)
        draft.apply(transpose(draft.program, span[0], span[-1], semitones))


def _target(draft: Draft, slots: Slots) -> Sequence[range]:
    spans = draft.find(draft.it_or_song(slots["place"])).spans
    draft.focus = [draft.ids_of(span) for span in spans]
    return spans


def _source_values(draft: Draft, slots: Slots, field: str) -> list[Any]:
    if "source" not in slots:
        raise Violation('"same" needs a section to be the same as.')
    return [getattr(draft.program.bars[n - 1], field) for n in draft.find(slots["source"]).spans[0]]


def _set(draft: Draft, span: range, field: BarField, values: Sequence[FieldValue]) -> None:
    value = values[0] if len(set(values)) == 1 else tuple(values)
    draft.apply([SetAttribute(first_bar=span[0], last_bar=span[-1], field=field, value=value)])


def _sign(direction: str) -> int:
    return 1 if direction in ("up", "rise") else -1


def _scale_tempo(draft: Draft, span: range, factor: float) -> None:
    tempo = factor * median_low(draft.program.bars[bar - 1].tempo for bar in span)
    if not MIN_TEMPO <= tempo <= MAX_TEMPO:
        raise Violation(f"Tempo goes from {MIN_TEMPO} to {MAX_TEMPO}, and that is {tempo:.0f}.")
    draft.apply(scale_tempo(draft.program, span[0], span[-1], factor))


def _level_ramp(program: Program, span: range, field: str, sign: int) -> list[int]:
    levels = []
    for index, bar in enumerate(span):
        steps = 1 + index * _LEVEL_STEPS["lot"] // len(span)
        levels.append(bounded_level(getattr(program.bars[bar - 1], field) + sign * steps))
    return levels


def _tempo_ramp(program: Program, span: range, sign: int) -> list[float]:
    share = sign * _TEMPO_SHARES["lot"]
    return [
        bounded_tempo(program.bars[bar - 1].tempo * (1 + share * count / len(span)))
        for count, bar in enumerate(span, 1)
    ]


def _chord_name(name: str, key: Key) -> str:
    """`name` itself, or for a Roman numeral the chord on that degree of `key`."""
    if numeral := re.fullmatch(f"({ROMAN})([^IViv].*)?", name):
        degree, quality = numeral[1].removeprefix("b"), numeral[2] or ""
        index = _DEGREES.index(degree.lower())
        flat = numeral[1].startswith("b")
        root = (key.tonic + _MAJOR_SCALE[index] - 1) % 12 if flat else key.scale[index]
        minor = degree.islower() and not quality.startswith(("dim", "m"))
        name = Chord(root, "m" if minor else "").name(key) + quality
    try:
        parse_harmony(name)
    except ValueError:
        raise Violation(
            f"{name} is not a chord.", 'Write one like "Am", "Bbmaj7" or "G/B".'
        ) from None
    return name


def _semitones_to_key(program: Program, span: range, name: str) -> int:
    """The shortest way to the key `name`, in semitones."""
    wanted, home = parse_key(name), parse_key(program.key)
    if name.endswith(("m", "maj")) and wanted.minor != home.minor:
        raise Question(
            f"The song is in {home}, and transposing keeps major and minor as they are. "
            f"Do you mean {Key(wanted.tonic, home.minor)}, or would you give new chords?"
        )
    # The song's key already counts a shift that all its bars share.
    shift = program.bars[span[0] - 1].transpose - median_low(b.transpose for b in program.bars)
    return (wanted.tonic - home.tonic - shift + 5) % 12 - 5
