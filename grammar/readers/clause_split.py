"""A second look at a request of several clauses, so that none is lost.

A small model can take one clause of a terse list for a remark, or run two into one: "solo gone,
bridge up a tone" comes out as the second edit alone. Read one at a time, such pieces are easy. So
each piece that is no remark is read alone, and the reading of the whole must account for it.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..checks.grounding import check_grounding
from ..errors import Violation
from ..language import TYPE, Clause, parse, spell
from .base import Reading

_HIGH_CONFIDENCE, _LOW_CONFIDENCE = 0.85, 0.6
_MAX_TERSE_WORDS = 3  # a longer piece that is not clearly a command is mostly a reason for one

_SEPARATORS = r"[,;.!?] | [+/-] | (?:but|then|plus|also) "
_RUN_ON = re.compile(  # "cut the solo repeat the bridge"
    rf"\b({TYPE}(?: \d)?) (?=(?:cut|delete|remove|lose|repeat|loop|add|insert|make|move|swap) )"
)
_REMARK = re.compile(
    r"\b(I|we|my|is|are|was|were|feels|sounds|seems|drags|gets|goes|comes|takes|does|adds|too|so"
    r"|because|keep|leave|don't|not)\b|'(s|re)\b"
)
_REQUEST_WORDS = re.compile(
    r"\b(should|needs?|must|wants?|(?:can|could) (?:you|we)|let's|\w+'d)\b(?! I\b)"
)
_SECTION_LIST = re.compile(rf"\band (?:{TYPE}|section|one|bar)\b")
_ENTITY = re.compile(rf"\b(?:{TYPE}|\d+)\b")
_NEEDS_CONTEXT = ("ask", "choose", "again", "more", "less")
# One such clause can take several pieces to say: "add a solo, 4 bars, on a new tune".
_FORM_VERBS = {"insert", "replace", "retag", "repeat", "move", "swap", "resize"}


class _Piece(NamedTuple):
    clauses: tuple[Clause, ...]
    """Empty unless the piece is read as a whole command with high confidence."""
    confidence: float


def with_lost_clauses(words: str, whole: Reading, read: Callable[[str], Reading]) -> Reading:
    """`whole`, which is the reading of `words`, with any clause that it lost.

    Where the pieces do not settle what was lost, the result is doubtful, and so is asked about.
    """
    clauses = _parsed(whole.script)
    texts = _commands(words, whole.script)
    confidence = whole.confidence or 0
    one_each = len(clauses) >= len(texts) and confidence >= _HIGH_CONFIDENCE
    if len(texts) < 2 or one_each or any(clause.verb == "ask" for clause in clauses):
        return whole
    pieces = [_piece(text, read(text)) for text in texts]
    lost = [c for piece in pieces for c in piece.clauses if not _accounted_for(c, clauses)]
    if confidence >= _HIGH_CONFIDENCE:  # "the solo needs a lead-up, add a prechorus" is one insert
        lost = [c for c in lost if c.verb not in _FORM_VERBS & {other.verb for other in clauses}]
    has_remarks = bool(_REMARK.search(words))
    if all(piece.clauses for piece in pieces) and (
        lost or (confidence < _LOW_CONFIDENCE and not has_remarks)
    ):
        least = min(piece.confidence for piece in pieces)
        return Reading(spell(_joined(pieces, clauses)), least, doubtful=has_remarks)
    if lost:
        return Reading(spell([*clauses, *lost]), confidence, doubtful=True)
    named = set(re.findall(rf"\b{TYPE}", " ".join(filter(_is_terse, texts))))
    return replace(whole, doubtful=True) if named - _entities(clauses) else whole


def _is_terse(words: str) -> bool:
    return len(words.split()) <= _MAX_TERSE_WORDS


def _commands(words: str, script: str) -> list[str]:
    """The pieces of a request that ask for something."""
    # "Drop the verse and the bridge a tone" is one piece, and deletes nothing.
    pairs_places = "between" in words or _SECTION_LIST.search(script)
    separators = _SEPARATORS if pairs_places else f"{_SEPARATORS}| and "
    parts = re.split(separators, _RUN_ON.sub(r"\1, ", words))
    pieces = (re.sub("^(and|but|then) ", "", part) for part in parts)
    return [p for p in pieces if p and (_REQUEST_WORDS.search(p) or not _REMARK.search(p))]


def _parsed(script: str) -> tuple[Clause, ...]:
    try:
        return parse(script)
    except Violation:
        return ()


def _piece(words: str, reading: Reading) -> _Piece:
    clauses, confidence = _parsed(reading.script), reading.confidence or 0
    try:
        check_grounding(clauses, words)
    except Violation:
        clauses = ()
    asks_for_sound = reading.script == "ask sound" and _is_terse(words)
    stands_alone = asks_for_sound or all(c.verb not in _NEEDS_CONTEXT for c in clauses)
    return _Piece(clauses if stands_alone and confidence >= _HIGH_CONFIDENCE else (), confidence)


def _entities(clauses: Sequence[Clause]) -> set[str]:
    return set(_ENTITY.findall(spell(clauses)))


def _accounted_for(clause: Clause, whole: Sequence[Clause]) -> bool:
    verbs = {clause.verb}
    if clause.verb in _FORM_VERBS:
        verbs = _FORM_VERBS
    elif clause.verb == "delete":  # "take the solo out and put it at the end"
        verbs |= {"replace", "move", "resize"}
    elif clause.verb == "relabel":  # "add 8 bars at the end, call it an outro"
        verbs |= {"insert", "replace"}
    alike = [other for other in whole if other.verb in verbs]
    # "It" stands for a place that an earlier clause names.
    points_back = any(other.slots.get("place") == "it" for other in alike)
    return bool(alike) and _entities([clause]) <= _entities(whole if points_back else alike)


def _joined(pieces: Sequence[_Piece], whole: Sequence[Clause]) -> list[Clause]:
    """The pieces' clauses. One that names no place takes it from the whole, which saw more."""
    clauses = [clause for piece in pieces for clause in piece.clauses]
    deleted = {clause.slots["place"] for clause in clauses if clause.verb == "delete"}
    places = {
        (clause.verb, clause.slots.get("value")): place
        for clause in whole
        if (place := clause.slots.get("place")) and place not in deleted
    }

    def placed(clause: Clause) -> Clause:
        place = places.get((clause.verb, clause.slots.get("value")))
        unplaced = clause.slots.get("place") in ("it", "song")
        return clause.with_slots(place=place) if place and unplaced else clause

    return [placed(clause) for clause in clauses]
