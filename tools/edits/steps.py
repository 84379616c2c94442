"""One edit as a client words it, compiled into operations. Every edit tool is one step."""

from collections.abc import Callable, Sequence
from inspect import signature
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import ConfigDict, Field, ValidationError

from ...errors import Refusal
from ...program import (
    BarField,
    Change,
    DeleteSection,
    Editing,
    FieldValue,
    InsertSection,
    MergeSections,
    Operation,
    Program,
    RelabelBars,
    ReplaceSection,
    RetagSection,
    SectionType,
    SetTail,
    Value,
    apply_all,
    explain,
    find_place,
    find_section,
    macros,
    move,
    transpose,
)
from ...program.positions import bar_ending, bar_starting
from ..core.arguments import Seconds


class Step(Value):
    """An edit tool's name, and the arguments that it takes after `song`."""

    model_config = ConfigDict(from_attributes=True)

    op: Literal[
        "replace_section",
        "insert_section",
        "delete_section",
        "delete_bars",
        "retag_section",
        "set_attribute",
        "move_section",
        "transpose",
        "split_section",
        "merge_sections",
        "relabel_section",
        "relabel_bars",
        "set_tail",
    ]
    section: int | str | None = None
    before: int | str | None = None
    copy_of: int | str | None = None
    type: SectionType | None = None
    motif: str | None = None
    bars: int | None = None
    bar: int | str | None = None
    first_bar: int | str | None = None
    last_bar: int | str | None = None
    field: BarField | None = None
    value: FieldValue | tuple[FieldValue, ...] | None = None
    semitones: int | None = None
    seconds: Annotated[
        Seconds | None,
        Field(description="For set_tail (an op only): how much audio follows the last bar."),
    ] = None


_FINDERS: dict[str, Callable[[Program, int | str], int]] = {
    "section": find_section,
    "copy_of": find_section,
    "before": find_place,
    "bar": bar_starting,
    "first_bar": bar_starting,
    "last_bar": bar_ending,
}
_OPERATIONS: dict[str, Callable[..., Operation]] = {
    "replace_section": ReplaceSection,
    "insert_section": InsertSection,
    "delete_section": DeleteSection,
    "retag_section": RetagSection,
    "merge_sections": MergeSections,
    "relabel_bars": RelabelBars,
    "set_tail": SetTail,
}
_MACROS: dict[str, Callable[..., list[Operation]]] = {
    "delete_bars": macros.delete_bars,
    "move_section": move,
    "relabel_section": macros.relabel,
    "set_attribute": macros.set_or_adjust,
    "split_section": macros.split,
    "transpose": transpose,
}


class AppliedEdit(NamedTuple):
    operations: tuple[Operation, ...]
    change: Change

    @classmethod
    def of(cls, program: Program, operations: Sequence[Operation]) -> Self:
        return cls(tuple(operations), apply_all(program, operations))


def apply_steps(program: Program, steps: Sequence[Step]) -> AppliedEdit:
    """Each step's names and numbers are read in the song as the steps before it left it."""
    editing, operations = Editing(program), list[Operation]()
    for number, step in enumerate(steps, 1):
        try:
            compiled = compile_step(editing.change.program, step)
            editing.apply(compiled)
        except Refusal as error:
            raise Refusal(f"Operation {number} ({step.op}): {error} None was applied.") from None
        operations += compiled
    return AppliedEdit(tuple(operations), editing.change)


def compile_step(program: Program, step: Step) -> list[Operation]:
    arguments = step.model_dump(exclude={"op"}, exclude_none=True)
    arguments |= {n: find(program, arguments[n]) for n, find in _FINDERS.items() if n in arguments}
    if arguments.get("last_bar", 0) + 1 == arguments.get("first_bar") and ":" in str(step.last_bar):
        raise Refusal("Both times are nearest to the same bar line. Give a longer span.")
    if step.op in _OPERATIONS:
        try:
            return [_OPERATIONS[step.op](**arguments)]
        except ValidationError as error:
            raise Refusal(f"Bad argument {explain(error)}.") from None
    macro = signature(_MACROS[step.op])
    try:
        macro.bind(program, **arguments)
    except TypeError:
        _, *taken = macro.parameters.values()
        usage = ", ".join(p.name + "?" * (p.default is not p.empty) for p in taken)
        raise Refusal(f"{step.op} takes: {usage}.") from None
    return _MACROS[step.op](program, **arguments)
