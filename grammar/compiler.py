"""Request in, validated operations or a question out. The model proposes; the algebra decides."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ..errors import Refusal
from ..program import Operation, Program, diff
from ..program.places import Sung
from .checks.grounding import check_grounding
from .conversation import Memory
from .errors import Violation
from .language import CLOCK, parse
from .readers import Reader, Repair
from .replies import CHOICES, FOR_TOPIC, NOT_UNDERSTOOD
from .resolver import Reply, ResolvedEdit, resolve
from .text.mentions import Track, UnplacedQuote, with_occurrence, with_placeholders
from .text.normalize import normalize
from .tools import EditTools

MAX_REQUEST_CHARS = 500
_YES = re.compile(
    r"((y|yes|yeah|yep|yup|ok|okay|sure|right|correct|exactly|do it|go ahead|that's (it|right)"
    r"|please|thanks)[,.!]? ?)+"
)
_NO = re.compile(r"(no|nope|not that|cancel|never ?mind)(,? thanks)?")
_BARE_VALUE = re.compile(
    rf"((about|at|for|from|over|to|until|by) )*({CLOCK}|\d+ (beats|bars))\b.{{0,16}}"
)
_NOTHING_SAID_YET = Memory()


class Setting(NamedTuple):
    """What a song has beside its program."""

    tools: EditTools | None = None
    sung: Sung | None = None
    library: Sequence[Track] = ()


_PROGRAM_ALONE = Setting()


@dataclass(frozen=True)
class Attempt:
    """One reading by the model, and the condition that it broke, if any."""

    script: str
    confidence: float | None
    violation: str = ""


@dataclass(frozen=True)
class Compilation:
    """What a request would do. Nothing has been applied.

    A question has operations and a diff only where it offers a reading, and never a program.
    """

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
    setting: Setting = _PROGRAM_ALONE,
    repair: bool = True,
) -> Compilation:
    words = check_request(request)
    if memory.offer and _YES.fullmatch(words):
        accepted = resolve(program, memory.offer, replace(memory, offer=()), setting.tools)
        return _presented(program, accepted)
    if memory.request and _NO.fullmatch(words):
        return Compilation("question", FOR_TOPIC["nothing"], Memory(memory.focus, memory.last_edit))
    request = _completed(request, words, memory)
    memory = replace(memory, offer=(), request=request, unplaced_quote="")
    try:
        text, mentions = with_placeholders(request, program, setting.sung, setting.library)
    except UnplacedQuote as question:
        return Compilation(
            "question", str(question), replace(memory, unplaced_quote=question.blank)
        )
    # An answer such as "the second one" names nothing itself.
    mentions = memory.mentions if memory.open_question and not any(mentions) else mentions
    memory = replace(memory, words=normalize(text), mentions=mentions)
    if not _is_latin(memory.words):
        return _presented(program, resolve(program, parse("ask other"), memory))
    return _read(program, text, reader, memory, setting.tools, 2 if repair else 1)


def _completed(request: str, words: str, memory: Memory) -> str:
    """An answer that gives what the last request lacked is read together with that request."""
    if memory.unplaced_quote:
        return with_occurrence(memory.request, memory.unplaced_quote, words) or request
    waiting = memory.open_question
    if waiting and not waiting.question.choices and _BARE_VALUE.fullmatch(words):
        return f"{memory.request.rstrip('.?! ')}, {request}"
    return request


def _read(
    program: Program, text: str, reader: Reader, memory: Memory, tools: EditTools | None, tries: int
) -> Compilation:
    attempts: list[Attempt] = []
    objection = ""
    for _ in range(tries):
        broken = Repair(attempts[0].script, attempts[0].violation) if attempts else None
        reading = reader.read(text, program, broken)
        try:
            clauses = parse(reading.script)
            check_grounding(clauses, memory.words)
            outcome = resolve(program, clauses, memory, tools)
        except Violation as violation:
            attempts.append(Attempt(reading.script, reading.confidence, violation.condition))
            # What is wrong with a doubtful reading says nothing about the request.
            objection = objection or (NOT_UNDERSTOOD if reading.doubtful else str(violation))
            continue
        attempts.append(Attempt(reading.script, reading.confidence))
        if objection and (reading.doubtful or isinstance(outcome, Reply)):
            break  # the first violation explains more than a second guess would
        result = _presented(program, outcome)
        if reading.doubtful and isinstance(outcome, ResolvedEdit):
            result = _offered(result, replace(memory, offer=clauses))
        return replace(result, attempts=tuple(attempts))
    return Compilation("question", objection, memory, attempts=tuple(attempts))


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
        "\n".join(
            [f"The request compiles to {count} operation{'s' * (count != 1)}.", *outcome.warnings]
        ),
        outcome.memory,
        outcome.operations,
        diff(program, outcome.change),
        outcome.change.program,
    )


def _offered(edit: Compilation, memory: Memory) -> Compilation:
    message = f"Is it this?\n{edit.diff}\nIf not, say it another way."
    return Compilation("question", message, memory, edit.operations, edit.diff)
