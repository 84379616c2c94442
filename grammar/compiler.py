"""Request in, validated operations or a question out. The model proposes; the algebra decides."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from ..errors import Refusal
from ..program import Operation, Program, diff
from .conversation import Memory
from .errors import Violation
from .grounding import check_grounding
from .language import parse
from .normalize import normalize
from .readers import Reader, Repair
from .resolver import CHOICES, Fitter, Reply, ResolvedEdit, resolve

MAX_REQUEST_CHARS = 500
_YES = re.compile(r"(y|yes|yeah|yep|ok|okay|sure|right|correct|do it|go ahead)(,? please)?")
_NOTHING_SAID_YET = Memory()


@dataclass(frozen=True)
class Attempt:
    """One reading by the model, and the condition that it broke, if any."""

    script: str
    confidence: float | None
    violation: str = ""


@dataclass(frozen=True)
class Compilation:
    """What a request would do. Nothing has been applied, and a question has no operations."""

    status: Literal["ok", "question"]
    message: str
    memory: Memory = _NOTHING_SAID_YET
    """Pass it with the next request. After an edit it describes `program`."""
    operations: tuple[Operation, ...] = ()
    diff: str = ""
    program: Program | None = None
    topic: str = ""
    """Why the model declined, if it did: "sound", "undo" and so on."""
    attempts: tuple[Attempt, ...] = ()


def compile_request(
    program: Program,
    request: str,
    reader: Reader,
    *,
    memory: Memory = _NOTHING_SAID_YET,
    fitter: Fitter | None = None,
    repair: bool = True,
) -> Compilation:
    words = check_request(request)
    offer, memory = memory.offer, replace(memory, offer=())
    if offer and _YES.fullmatch(words):
        return _presented(program, resolve(program, offer, memory, fitter))
    if not _is_latin(words):
        return _presented(program, resolve(program, parse("ask other"), memory))

    attempts: list[Attempt] = []
    violations: list[Violation] = []
    for _ in range(2 if repair else 1):
        broken = Repair(attempts[0].script, attempts[0].violation) if attempts else None
        reading = reader.read(request, program, broken)
        try:
            clauses = parse(reading.script)
            check_grounding(clauses, words)
            outcome = resolve(program, clauses, memory, fitter)
        except Violation as violation:
            attempts.append(Attempt(reading.script, reading.confidence, violation.condition))
            violations.append(violation)
            continue
        attempts.append(Attempt(reading.script, reading.confidence))
        if violations and (reading.doubtful or isinstance(outcome, Reply)):
            break  # the first violation explains more than a second guess would
        result = _presented(program, outcome)
        if reading.doubtful and isinstance(outcome, ResolvedEdit):
            result = _offered(result, replace(memory, offer=clauses))
        return replace(result, attempts=tuple(attempts))
    return Compilation("question", str(violations[0]), memory, attempts=tuple(attempts))


def check_request(request: str) -> str:
    """The request in its normal form. Refuses one that is empty or too long."""
    if len(request) > MAX_REQUEST_CHARS:
        raise Refusal(
            f"The request has {len(request)} characters, and the most is {MAX_REQUEST_CHARS}. "
            "Ask for a few edits at a time."
        )
    if not request.strip():
        raise Refusal(f"The request is empty. Say what should change: {CHOICES}")
    return normalize(request)


def _is_latin(words: str) -> bool:
    """Whether the request is mostly in the alphabet of English, the only language that is read."""
    letters = [char for char in words if char.isalnum()]
    return sum(char.isascii() for char in letters) > 0.7 * len(letters)


def _presented(program: Program, outcome: ResolvedEdit | Reply) -> Compilation:
    if isinstance(outcome, Reply):
        return Compilation("question", outcome.message, outcome.memory, topic=outcome.topic)
    count = len(outcome.operations)
    return Compilation(
        "ok",
        f"The request compiles to {count} operation{'s' * (count != 1)}.",
        outcome.memory,
        outcome.operations,
        diff(program, outcome.change),
        outcome.change.program,
    )


def _offered(edit: Compilation, memory: Memory) -> Compilation:
    message = f"I am not sure what you mean. Is it this?\n{edit.diff}\nIf not, say it another way."
    return Compilation("question", message, memory)
