"""`apply_edits`, and the steps that it takes: one for each edit of the catalog."""

from collections.abc import Sequence
from types import UnionType
from typing import TYPE_CHECKING, Annotated, Any, Literal, Optional, Union, get_args, get_origin

from pydantic import BeforeValidator, ConfigDict, Field, create_model

from ...errors import Refusal
from ...program import (
    BarField,
    FieldValue,
    Operation,
    Program,
    SectionType,
    Value,
)
from ..catalog import entries
from ..core.arguments import Seconds
from ..core.leniency import LenientModel, from_json_text
from .context import EditContext
from .declare import edit, step_of

MAX_OPERATIONS = 1000

_EDITS = {name: step_of(entry.load()) for name, entry in entries("op").items()}


class _Step(Value, LenientModel):
    """An edit tool's name, and the arguments that it takes after `song`."""

    model_config = ConfigDict(from_attributes=True)

    op: str
    # The arguments that several edits share, in a form that is wide enough for all of them.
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
        Field(description="For set_lead_in and set_tail: the audio around the bars."),
    ] = None


def _other_arguments() -> dict[str, Any]:
    """Bare of their descriptions and bounds, which the edit's own tool gives and checks."""
    return {
        name: (Optional[_unbounded(field.rebuild_annotation())], None)  # noqa: UP045 (a value)
        for tool in _EDITS.values()
        for name, field in tool.arguments.model_fields.items()
        if name not in _Step.model_fields
    }


def _unbounded(annotation: Any) -> Any:
    """Two edits may bound an argument of one name differently."""
    if get_origin(annotation) in (Union, UnionType):
        return Union[*map(_unbounded, get_args(annotation))]
    if get_origin(annotation) is not Annotated:
        return annotation
    kind, *marks = get_args(annotation)
    readers = [mark for mark in marks if isinstance(mark, BeforeValidator)]
    return Annotated[_unbounded(kind), *readers] if readers else _unbounded(kind)


if TYPE_CHECKING:

    class Step(_Step):
        def __init__(self, *, op: str, **arguments: Any) -> None: ...
else:
    Step = create_model(
        "Step",
        __base__=_Step,
        __doc__=_Step.__doc__,
        __module__=__name__,
        op=(Literal[*_EDITS], ...),
        **_other_arguments(),
    )


@edit(slow=True)
def apply_edits(
    context: EditContext,
    operations: Annotated[
        list[Annotated[Step, BeforeValidator(from_json_text)]],
        Field(min_length=1, max_length=MAX_OPERATIONS, description="The edits, in order."),
    ],
) -> list[Operation]:
    """Make several edits as one revision, all or none.

    Each names and numbers the song as the one before left it. For example: [{"op":
    "delete_section", "section": "verse 2"}, {"op": "insert_section", "before": "last chorus",
    "copy_of": "last chorus"}].
    """
    _apply_steps(context, operations)
    return []  # Each was applied in its turn, for the next to read.


def apply_steps(program: Program, steps: Sequence[Step]) -> EditContext:
    """What `steps` make of a program that is not in a library."""
    context = EditContext.of_program(program)
    _apply_steps(context, steps)
    return context


def _apply_steps(context: EditContext, steps: Sequence[Step]) -> None:
    for number, step in enumerate(steps, 1):
        tool, arguments = _EDITS[step.op], step.model_dump(exclude={"op"}, exclude_none=True)
        try:
            context.apply(tool.function(context, **tool.checked(arguments)))
        except Refusal as error:
            raise Refusal(f"Operation {number} ({step.op}): {error} None was applied.") from None
