"""Making a song exactly as long as it needs to be."""

from collections.abc import Collection
from typing import Annotated

from pydantic import Field

from ...program import Operation, apply_all, pause_bars
from ...program.places import section_at
from ..core.arguments import Seconds
from .context import EditContext
from .declare import edit
from .ends import mend_ends


@edit(slow=True)
def fit_duration(
    context: EditContext,
    seconds: Annotated[Seconds, Field(description="The length of the whole file.")],
    *,
    keep: Annotated[
        int | str | None,
        Field(description='A section, such as "last chorus", to keep as much of as fits.'),
    ] = None,
) -> list[Operation]:
    """Shorten or lengthen a song to an exact time, keeping its opening and its real ending.

    It picks the cuts and repeats that will be heard least, so prefer it to cutting by hand. The
    last fraction comes from the end: up to 2 s of silence or a shorter ring-out, and then a slight
    change of tempo. It works on the song as it stands: for a second length, render and undo.
    """
    mend_ends(context)
    program = context.program
    kept = range(0) if keep is None else program.span(section_at(program, keep))
    operations = fit_operations(context, seconds, kept)
    played = set(kept).intersection(apply_all(program, operations).trace.bar_map)
    if len(played) < len(kept):
        context.notes.append(
            f"Warning: there was room for {len(played)} of the {len(kept)} bars to keep."
        )
    return operations


def fit_operations(
    context: EditContext, seconds: float, kept_bars: Collection[int] = ()
) -> list[Operation]:
    from ...renderer.recording import Splicer
    from ...renderer.retarget import JumpCosts, RecordingJumpCosts, fit

    program, costs = context.program, JumpCosts(context.program)
    if context.recording:
        costs = RecordingJumpCosts(Splicer(context.recording, program, context.lineage))
    return fit(program, seconds, costs, context.progress, keep={*kept_bars, *pause_bars(program)})
