"""Holds a script to the words of its request: nothing made up, and nothing plain left out."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...program import GROOVES, LEVEL_FIELDS, MAX_LEVEL
from ..errors import Violation
from ..language import CLOCK, TYPE, Clause, spell
from ..text.normalize import ORDINALS
from ..text.notation import clock_seconds, clock_text

# Numbers that a request can mean without writing them.
_IMPLIED = {
    "1": r"\b(an?|one|single|bar|measure)\b",
    "2": r"\b(couple|pair|twice)\b",
    "4": r"\b5,? 6,? 7,? 8\b",
    "12": r"\bdozen\b",
} | {str(n): rf"\b{word}\b" for n, word in enumerate(ORDINALS[2:11], 3)}
_LEVELS_WITH_NAMES = {"0", str(MAX_LEVEL // 2), str(MAX_LEVEL)}  # "none", "medium", "full"
_WORDS_FOR_TYPE = {
    "intro": "intro|lead-in|open|begin|start",
    "verse": r"vers|stanza|[vV]\d",
    "prechorus": "pre|build|lift|run-up",
    "chorus": "chorus|hook|refrain|drop",
    "bridge": "bridge|middle",
    "solo": "solo|instrumental|lead",
    "break": "break|interlude|breather",
    "outro": "outro|coda|end|playout|clos",
}
# Words that surely ask for something, and what a script that has not overlooked them holds.
_DEMANDS = {
    r"(?<!want a )\b(new|fresh) (motif|melody|tune|theme|material)\b": "like new",
    r"(?:^|, |and |then )(delete|remove) ": (
        "delete|replace|move|resize|fit|down|none| 0 | N |keep|trim|mute|reset|beep|0:00"
    ),
    r"\bsemitones?\b": "transpose",
} | {rf"\b{field} (to |at |of )?\d+": field for field in LEVEL_FIELDS}
_BAR_RANGE = re.compile(r"\b(bars?|measures?) \d+ to \d+")  # its "to 16" is no value
_FRACTION = re.compile(r"\b(half|halve|third|quarters?|tenth|double|twice|\d/\d)\b")
_ADVICE = "Say it again in other words, with the exact section and value."


def check_grounding(clauses: Sequence[Clause], request: str) -> None:
    """`request` is in the form that `normalize` gives."""
    said = {"0:00", *re.findall(rf"{CLOCK}|[\d.]*\d", request), *re.findall(r"\d+", request)}
    said |= {*re.findall(r"[\w#/+]+", request.lower()), *_ends_of_tolerances(request)}
    said |= {clock_text(int(n)) for n in re.findall(r"(?<![\d:.])\d{2,3}\b", request)}  # "a 60"
    said |= {number for number, words in _IMPLIED.items() if re.search(words, request)}
    edits = [clause for clause in clauses if clause.verb != "ask"]
    literals = (literal for clause in edits for literal in _literals(clause, request))
    made_up = [literal for literal in literals if literal.lower() not in said]
    if made_up := made_up or _mistaken_types(spell(edits), request):
        raise Violation(f"The request does not say {made_up[0]}.", _ADVICE)
    _check_overrides(edits)
    for clause in edits:
        _check_step(clause, request)
    for demand, answer in _DEMANDS.items() if len(edits) == len(clauses) else ():
        if (found := re.search(demand, request)) and not re.search(answer, spell(edits)):
            words = found[0].strip(", ")
            raise Violation(f'The reading leaves out "{words}".', "Ask for one edit at a time.")


def _ends_of_tolerances(request: str) -> Iterator[str]:
    """ "2:40 plus or minus 0:10" says 2:30 and 2:50."""
    tolerance = rf"({CLOCK}).{{0,12}}(?:plus or minus|give or take) ?({CLOCK})"
    for middle, margin in re.findall(tolerance, request):
        for sign in (-1, 1):
            yield clock_text(clock_seconds(middle) + sign * clock_seconds(margin))


def _check_overrides(clauses: Sequence[Clause]) -> None:
    """ "The last chorus slower, 84 bpm" is one edit. Read as two, the second undoes the first."""
    for first, second in pairwise(clauses):
        is_absolute = re.fullmatch(f"[\\d.]+|{CLOCK}", second.slots.get("value", ""))
        is_whole_song = second.slots.get("place", "song") == "song"
        if first.verb == second.verb and is_absolute and is_whole_song:
            advice = "Give one place and one value."
            raise Violation("One part of the reading undoes another.", advice)


def _check_step(clause: Clause, request: str) -> None:
    """Going "down to 90" is not going down by 90."""
    step = re.fullmatch(r"(up|down) ([\d:]+)", clause.slots.get("value", ""))
    request = _BAR_RANGE.sub("", request)
    # A level "to -12 db" is 12 down.
    means_either = not step or f"by {step[2]}" in request or clause.verb == "level"
    if step and re.search(rf"\bto {step[2]}\b(?!:)", request) and not means_either:
        raise Violation(f"The request does not say {step[0]}.", _ADVICE)


def _literals(clause: Clause, request: str) -> Iterator[str]:
    for name, words in clause.slots.items():
        for match in re.finditer(rf"({CLOCK})|\bbar (\d+)|(\d+) (?:bars|beats)|motif (\w)", words):
            yield next(filter(None, match.groups()))
        if name == "bars":
            yield words
    value = clause.slots.get("value", "")
    if clause.verb in ("chords", "correct") and value not in ("same", "N", *GROOVES):
        yield from value.split()
    elif clause.verb in ("tempo", "resize", "level"):
        if not (value.endswith("percent") and _FRACTION.search(request)):
            yield from re.findall(r"[\d.]+", value)
    elif clause.verb in LEVEL_FIELDS and value.isdigit():
        # "Energy to 15" is out of range, and no way of saying "full".
        too_high = re.search(r"\b(to|at) (1[1-9]|[2-9]\d)$", _BAR_RANGE.sub("", request))
        if value not in _LEVELS_WITH_NAMES or too_high:
            yield value


def _mistaken_types(script: str, request: str) -> list[str]:
    """Types that the script has and the request lacks, where the request has one that it lacks.

    A type alone is no mistake, since people have more names for sections than any list holds.
    """
    used = re.findall(rf"\b{TYPE}\b", script)
    if set(re.findall(rf"\b{TYPE}", request)) <= set(used):
        return []
    return [kind for kind in used if not re.search(rf"\b({_WORDS_FOR_TYPE[kind]})", request)]
