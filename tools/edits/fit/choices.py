"""What every way to fit needs in order to choose."""

from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from ....errors import Refusal
from ..context import EditContext

if TYPE_CHECKING:
    from ....renderer.retarget import JumpCosts

T = TypeVar("T")
Bars = frozenset[int]


def cost_model(context: EditContext) -> "JumpCosts":
    from ....renderer.recording import Splicer
    from ....renderer.retarget import JumpCosts, RecordingJumpCosts

    if not context.recording:
        return JumpCosts(context.program)
    return RecordingJumpCosts(Splicer(context.recording, context.program, context.lineage))


def nth_take(answers: Iterable[T], take: int) -> T | None:
    """None if there is no answer at all."""
    found = list(islice(answers, take))
    if 0 < len(found) < take:
        raise Refusal(f"There is no take {take}: take {len(found)} is the last that differs.")
    return found[-1] if found else None
