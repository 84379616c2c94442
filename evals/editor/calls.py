"""Whether an edited program is the one that a reading's tool calls give."""

from collections.abc import Sequence
from typing import Any

from ...errors import Refusal
from ...program import Playback, Program, parse_harmony
from ...tools.edits.steps import Step, apply_steps
from .cases import Call

TOLERANCE = 0.3


def matches_calls(before: Program, after: Program, calls: Sequence[Call], *, labels: bool) -> bool:
    """Sections count only with `labels`. A reading that the tools refuse matches nothing."""
    steps = ({"op" if name == "tool" else name: value for name, value in c.items()} for c in calls)
    try:
        expected = apply_steps(before, [Step.model_validate(step) for step in steps]).program
    except Refusal:
        return False
    return (not labels or expected.sections == after.sections) and _is_close(
        _sound_of(expected), _sound_of(after)
    )


def _sound_of(program: Program) -> list[Any]:
    """Levels are put in seconds, which is what the tolerance is for."""
    playback = Playback(program)
    levels = sorted(
        (
            *playback.span_s(level.start, level.end),
            level.stem or "",
            level.db or 0,
            level.mute,
            level.beep,
        )
        for level in program.mix.levels
    )
    bars = [
        [*bar.model_dump(exclude={"harmony", "source"}).values(), parse_harmony(bar.harmony)]
        for bar in program.bars
    ]
    mix = program.mix
    return [program.lead_in_s, program.tail_s, mix.fade_in_s, mix.fade_out_s, levels, bars]


def _is_close(this: Any, that: Any) -> bool:
    if isinstance(this, list | tuple) and isinstance(that, list | tuple):
        return len(this) == len(that) and all(map(_is_close, this, that))
    if isinstance(this, int | float) and isinstance(that, int | float):
        return abs(this - that) <= TOLERANCE
    return this == that
