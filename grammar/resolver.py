"""The validator: replays a script against the real program, and gives operations or a reason.

Whatever a model wrote, the outcome is a whole sequence that the algebra has accepted, a `Violation`
or a `Question`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ..errors import Refusal
from ..program import GROOVES, Change, Operation, Program, duration_s, section_names
from . import bar_edits, form_edits
from .conversation import Memory, OpenQuestion, expand_references, trend_of
from .draft import Draft
from .errors import Question, Violation
from .language import Clause, Slots
from .normalize import clock_seconds

Fitter = Callable[[Program, float, Sequence[Operation]], Sequence[Operation]]
"""Takes a program, a length in seconds and the operations that led to that program, and gives the
operations that reach the length. It comes from above, because choosing cuts takes the audio."""

_EDITS: Mapping[str, Callable[[Draft, Slots], None]] = {
    "delete": form_edits.delete,
    "insert": form_edits.insert,
    "replace": form_edits.replace,
    "retag": form_edits.retag,
    "repeat": form_edits.repeat,
    "move": form_edits.move,
    "swap": form_edits.swap,
    "resize": form_edits.resize,
    "relabel": form_edits.relabel,
    "split": form_edits.split,
    "merge": form_edits.merge,
    "energy": bar_edits.level_edit("energy"),
    "density": bar_edits.level_edit("density"),
    "variation": bar_edits.level_edit("variation"),
    "tempo": bar_edits.tempo,
    "groove": bar_edits.groove,
    "chords": bar_edits.chords,
    "transpose": bar_edits.pitch,
}

CHOICES = (
    "I can cut, add, move, repeat or replace sections, give them other material, fit the song to "
    "a length, or change energy, density, variation, tempo, key, chords or groove "
    f"({', '.join(GROOVES)})."
)
_REPLIES = {
    "vague": f"What should change{{where}}? {CHOICES}",
    "sound": "Instruments, vocals, lyrics, style and mixing are beyond these edits. The tools "
    "fade, set_level and insert_pause make fades, levels in dB and pauses; set_level with `stem` "
    f"turns down the vocals, drums or bass. {CHOICES}",
    "meter": f"The meter of a song cannot be changed. {CHOICES}",
    "mode": "Major and minor cannot be exchanged in one step. Give the chords that you want "
    '("Am F C G in the bridge"), or transpose ("up a tone").',
    "other": f"I read requests in English for edits to this song, and see none there. {CHOICES}",
    "nothing": "That asks for no change, so the song stays as it is.",
    "undo": "That is not an edit: use `undo` to go back.",
    "redo": "That is not an edit: use `redo` to bring back what was undone.",
    "render": "That is not an edit: use `render_song` to make the audio.",
    "show": "That is not an edit: use `describe_song` to see the song.",
}


@dataclass(frozen=True)
class ResolvedEdit:
    operations: tuple[Operation, ...]
    change: Change
    memory: Memory


@dataclass(frozen=True)
class Reply:
    """No edit: a question or an explanation. `topic` is set where the model itself declined."""

    message: str
    memory: Memory
    topic: str = ""


def resolve(
    program: Program, clauses: Sequence[Clause], memory: Memory, fitter: Fitter | None = None
) -> ResolvedEdit | Reply:
    """Raises `Violation` if any clause breaks a condition; no part of the script is kept then."""
    try:
        script = expand_references(clauses, program, memory)
    except Question as question:
        return Reply(str(question), memory)
    draft = Draft(program, memory.focus)
    if declined := next((clause for clause in script if clause.verb == "ask"), None):
        return _declined(draft, declined, memory)
    for index, clause in enumerate(script):
        try:
            _run(draft, clause, fitter)
        except Question as question:
            focus = memory.focus if draft.operations else draft.finder.focus
            waiting = OpenQuestion(script, index, question)
            return Reply(str(question), replace(memory, focus=focus, open_question=waiting))
        except Refusal as refusal:
            raise Violation(str(refusal)) from None

    change, focus = draft.change, draft.finder.focus
    if change.program == program and change.trace.bar_map == tuple(range(1, len(program.bars) + 1)):
        message = "The song is already like that, or at the limit, so nothing would change."
        return Reply(message, replace(memory, focus=focus, open_question=None))
    nudged = all(clause.verb in ("more", "less") for clause in clauses)
    trend = memory.trend if nudged else trend_of(program, change, focus)
    return ResolvedEdit(tuple(draft.operations), change, Memory(focus, script, trend))


def _run(draft: Draft, clause: Clause, fitter: Fitter | None) -> None:
    if clause.verb != "fit":
        _EDITS[clause.verb](draft, clause.slots)
        return
    if fitter is None:
        raise Question(
            "Fitting to a length is not available here. Name the sections to cut or add."
        )
    direction, _, time = clause.slots["value"].rpartition(" ")
    length_s, given_s = duration_s(draft.program), clock_seconds(time)
    target_s = {"": given_s, "up": length_s + given_s, "down": length_s - given_s}[direction]
    draft.apply(fitter(draft.program, target_s, tuple(draft.operations)))
    draft.focus = []


def _declined(draft: Draft, clause: Clause, memory: Memory) -> Reply:
    topic, names = clause.slots["topic"], section_names(draft.program)
    where, focus = f", and where ({', '.join(names)})", memory.focus
    if clause.slots.get("place", "unclear") != "unclear":
        try:
            place = draft.find(clause.slots["place"])
        except Question:
            pass
        else:
            focus = place.spans
            where = f" in {', '.join(names[n - 1] for n in draft.finder.sections(place))}"
    message = _REPLIES[topic].replace("{where}", where)
    return Reply(message, replace(memory, focus=focus, open_question=None), topic)
