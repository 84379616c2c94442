"""What one request leaves behind for the next: "it", "again", "a bit more", an answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..program import LEVEL_FIELDS, Change, Program
from .errors import Question
from .language import VERBS, Clause
from .places import Finder
from .text.mentions import Mentions

_NUMERIC_FIELDS = (*LEVEL_FIELDS, "tempo", "transpose")
_NO_MENTIONS = Mentions()
_SIDE = re.compile("(before|after|at) ")


@dataclass(frozen=True)
class OpenQuestion:
    """A script that waits for an answer, and the clause of it that asked."""

    clauses: tuple[Clause, ...]
    index: int
    question: Question


@dataclass(frozen=True)
class Memory:
    focus: tuple[range, ...] = ()
    """The bars last spoken of."""
    last_edit: tuple[Clause, ...] = ()
    trend: tuple[tuple[str, bool], ...] = ()
    """Each number that the last edit moved, and whether it rose."""
    open_question: OpenQuestion | None = None
    offer: tuple[Clause, ...] = ()
    """A doubtful reading that "yes" would accept."""
    request: str = ""
    """The last request, as it was typed, if it got a question."""
    words: str = ""
    """Its normal form."""
    mentions: Mentions = _NO_MENTIONS
    unplaced_quote: str = ""


def expand_references(
    clauses: Sequence[Clause], program: Program, memory: Memory
) -> tuple[Clause, ...]:
    """`clauses`, with those that lean on earlier turns replaced by what they stand for."""
    result: list[Clause] = []
    for clause in clauses:
        match clause.verb:
            case "again":
                result += _again(tuple(result) or memory.last_edit, clause.slots.get("place"))
            case "more" | "less":
                result += _further(memory.trend, onward=clause.verb == "more")
            case "choose":
                result += _answered(clause.slots["place"], program, memory)
            case _:
                result.append(clause)
    return tuple(result)


def trend_of(
    before: Program, change: Change, focus: Sequence[range]
) -> tuple[tuple[str, bool], ...]:
    pairs = [
        (before.bars[old - 1], change.program.bars[bar - 1])
        for span in focus
        for bar in span
        if (old := change.trace.bar_map[bar - 1])
    ]
    moves = {
        field: sum(getattr(new, field) - getattr(old, field) for old, new in pairs)
        for field in _NUMERIC_FIELDS
    }
    return tuple((field, amount > 0) for field, amount in moves.items() if amount)


def _again(last_edit: Sequence[Clause], place: str | None) -> list[Clause]:
    if not last_edit:
        raise Question("There is no earlier edit to do again. What should change?")
    first, *rest = last_edit
    if place is None and (first.verb != "repeat" or rest):
        return list(last_edit)
    place = place or "it"  # after a repeat, the section's old name fits its copy too
    if "place" not in first.slots:
        raise Question("The last edit was not made to a section. Say the whole edit.")
    return [first.with_slots(place=place), *(c for c in rest if c.slots.get("place") == "it")]


def _further(trend: Sequence[tuple[str, bool]], *, onward: bool) -> list[Clause]:
    if not trend:
        raise Question("More or less of what: energy, density, variation or tempo, and where?")
    clauses = []
    for field, rose in trend:
        direction, size = "up" if rose == onward else "down", "little" if field == "tempo" else "1"
        clauses.append(Clause(field, {"value": f"{direction} {size}", "place": "it"}))
    return clauses


def _answered(answer: str, program: Program, memory: Memory) -> list[Clause]:
    waiting = memory.open_question
    if waiting is None:
        return [Clause("ask", {"topic": "vague", "place": _SIDE.sub("", answer, 1)})]
    clauses, question = list(waiting.clauses), waiting.question
    clause = clauses[waiting.index]
    takes_position = any(slot.name == "position" for slot in VERBS[clause.verb].slots)
    if _SIDE.match(answer) and takes_position and not question.choices:
        clauses[waiting.index] = clause.with_slots(position=answer)
    elif question.choices:
        finder = Finder(program, memory.focus, question.choices)
        clauses[waiting.index] = _filled(clause, question, _chosen(answer, finder))
    return clauses


def _chosen(answer: str, finder: Finder) -> list[int]:
    words = f"one {answer}" if _SIDE.match(answer) else answer  # "after the bridge"
    place = finder.find(words)
    numbers = finder.sections(place)
    return [n for n in numbers if n in finder.among] if place.ambiguity else numbers


def _filled(clause: Clause, question: Question, sections: list[int]) -> Clause:
    """`clause` with `sections` in the place of the words that were in doubt."""
    if not sections or (len(sections) > 1 and clause.verb == "swap"):
        return clause
    named = " and ".join(f"section {n}" for n in sections)
    if not question.blank:
        return clause.with_slots(place=named)
    blank = re.compile(rf"\b{question.blank}(?=$| (?:and|except|through|before|after|at) )")
    for name, words in clause.slots.items():
        if name != "type" and blank.search(words):
            return clause.with_slots(**{name: blank.sub(named, words, 1)})
    return clause
