"""The validator: replays a script against the real program, and gives operations or a reason.

Whatever a model wrote, the outcome is a whole sequence that the algebra has accepted, a `Violation`
or a `Question`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..errors import Refusal
from ..program import Change, Operation, Program, section_names
from .conversation import Memory, OpenQuestion, expand_references, trend_of
from .draft import Draft
from .edits import bars, form, length, mix, ranges
from .errors import Question, Violation
from .language import Clause, Slots
from .replies import FOR_TOPIC, in_plain_words
from .tools import EditTools

_EDITS: Mapping[str, Callable[[Draft, Slots], None]] = {
    "delete": ranges.delete,
    "keep": ranges.keep,
    "trim": ranges.trim,
    "borrow": ranges.borrow,
    "fit": length.fit,
    "fade": mix.fade,
    "level": mix.level,
    "pause": mix.pause,
    "insert": form.insert,
    "replace": form.replace,
    "retag": form.retag,
    "repeat": form.repeat,
    "move": form.move,
    "swap": form.swap,
    "resize": form.resize,
    "relabel": form.relabel,
    "mark": form.mark,
    "split": form.split,
    "merge": form.merge,
    "energy": bars.level_edit("energy"),
    "density": bars.level_edit("density"),
    "variation": bars.level_edit("variation"),
    "tempo": bars.tempo,
    "groove": bars.groove,
    "chords": bars.chords,
    "transpose": bars.pitch,
    "correct": bars.correct,
    "style": bars.style,
}


@dataclass(frozen=True)
class ResolvedEdit:
    operations: tuple[Operation, ...]
    change: Change
    memory: Memory
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reply:
    """No edit: a question or an explanation. `topic` is set where the model itself declined."""

    message: str
    memory: Memory
    topic: str = ""


def resolve(
    program: Program,
    clauses: Sequence[Clause],
    memory: Memory,
    tools: EditTools | None = None,
) -> ResolvedEdit | Reply:
    """Raises `Violation` if any clause breaks a condition; no part of the script is kept then."""
    try:
        script = expand_references(clauses, program, memory)
    except Question as question:
        return Reply(str(question), memory)
    draft = Draft(program, memory.focus, tools, memory.mentions, memory.words)
    if declined := next((clause for clause in script if clause.verb == "ask"), None):
        return _declined(draft, declined, memory)
    for index, clause in length.in_working_order(script):
        try:
            _EDITS[clause.verb](draft, clause.slots)
        except Question as question:
            focus = memory.focus if draft.operations else draft.finder.focus
            waiting = OpenQuestion(script, index, question)
            return Reply(str(question), replace(memory, focus=focus, open_question=waiting))
        except Refusal as refusal:
            raise Violation(in_plain_words(str(refusal))) from None

    change, focus = draft.change, draft.finder.focus
    if change.program == program and change.trace.bar_map == tuple(range(1, len(program.bars) + 1)):
        message = "The song is already like that, or at the limit, so nothing would change."
        return Reply(message, replace(memory, focus=focus, open_question=None))
    nudged = all(clause.verb in ("more", "less") for clause in clauses)
    trend = memory.trend if nudged else trend_of(program, change, focus)
    warnings = tuple(dict.fromkeys(map(in_plain_words, draft.warnings)))
    return ResolvedEdit(tuple(draft.operations), change, Memory(focus, script, trend), warnings)


def _declined(draft: Draft, clause: Clause, memory: Memory) -> Reply:
    topic, names = clause.slots["topic"], section_names(draft.program)
    where, focus = ", and where", memory.focus
    if topic == "vague" and clause.slots.get("place", "unclear") not in ("unclear", "song"):
        try:
            place = draft.find(clause.slots["place"])
        except (Question, Violation):
            pass
        else:
            focus = place.spans
            where = f" in {', '.join(names[n - 1] for n in draft.finder.sections(place))}"
    message = FOR_TOPIC[topic].replace("{where}", where)
    return Reply(message, replace(memory, focus=focus, open_question=None), topic)
