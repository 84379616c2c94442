"""One edit as a client words it, compiled into operations. Every edit tool is one step."""

import re
from collections.abc import Callable, Sequence
from inspect import signature
from typing import Annotated, Literal

from pydantic import ConfigDict, Field, ValidationError

from ..errors import Refusal
from ..program import (
    LEVEL_FIELDS,
    BarField,
    DeleteSection,
    FieldValue,
    InsertSection,
    MergeSections,
    Operation,
    Program,
    RelabelBars,
    RelabelSection,
    ReplaceSection,
    RetagSection,
    SectionType,
    SetAttribute,
    SetTail,
    SplitSection,
    Value,
    adjust,
    apply_all,
    explain,
    find_place,
    find_section,
    move,
    scale_tempo,
    transpose,
)

_RELATIVE = re.compile(r"\s*([+-][0-9]{1,4}(?:\.[0-9]+)?)\s*(%?)\s*")


class Step(Value):
    """An edit tool's name, and the arguments that it takes after `song`."""

    model_config = ConfigDict(from_attributes=True)

    op: Literal[
        "replace_section",
        "insert_section",
        "delete_section",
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
    bar: int | None = None
    first_bar: int | None = None
    last_bar: int | None = None
    field: BarField | None = None
    value: FieldValue | tuple[FieldValue, ...] | None = None
    semitones: int | None = None
    seconds: Annotated[
        float | None, Field(description="For set_tail: how much audio follows the last bar.")
    ] = None


_DIRECT: dict[str, Callable[..., Operation]] = {
    "replace_section": ReplaceSection,
    "insert_section": InsertSection,
    "delete_section": DeleteSection,
    "retag_section": RetagSection,
    "split_section": SplitSection,
    "merge_sections": MergeSections,
    "relabel_section": RelabelSection,
    "relabel_bars": RelabelBars,
    "set_tail": SetTail,
}


def compile_steps(program: Program, steps: Sequence[Step]) -> list[Operation]:
    """Each step's names and numbers are read in the song as the steps before it left it."""
    operations: list[Operation] = []
    for number, step in enumerate(steps, 1):
        try:
            compiled = compile_step(program, step)
            program = apply_all(program, compiled).program
        except Refusal as error:
            raise Refusal(f"Operation {number} ({step.op}): {error} None was applied.") from None
        operations += compiled
    return operations


def compile_step(program: Program, step: Step) -> list[Operation]:
    arguments = step.model_dump(exclude={"op"}, exclude_none=True)
    for name, find in (
        ("section", find_section),
        ("copy_of", find_section),
        ("before", find_place),
    ):
        if name in arguments:
            arguments[name] = find(program, arguments[name])
    if step.op in _DIRECT:
        try:
            return [_DIRECT[step.op](**arguments)]
        except ValidationError as error:
            raise Refusal(f"Bad argument {explain(error)}.") from None
    macro = {"set_attribute": _set, "move_section": move, "transpose": transpose}[step.op]
    needed = list(signature(macro).parameters)[1:]
    if set(arguments) != set(needed):
        raise Refusal(f"{step.op} takes exactly: {', '.join(needed)}.")
    return macro(program, **arguments)


def _set(
    program: Program,
    first_bar: int,
    last_bar: int,
    field: BarField,
    value: FieldValue | tuple[FieldValue, ...],
) -> list[Operation]:
    """Text with a sign moves a level or a tempo instead of setting it."""
    relative = _RELATIVE.fullmatch(value.replace("−", "-")) if isinstance(value, str) else None
    if relative and field == "tempo" and relative[2]:
        return scale_tempo(program, first_bar, last_bar, 1 + float(relative[1]) / 100)
    if relative and field in (*LEVEL_FIELDS, "tempo") and not relative[2]:
        return adjust(program, first_bar, last_bar, field, float(relative[1]))
    return [SetAttribute(first_bar=first_bar, last_bar=last_bar, field=field, value=value)]
