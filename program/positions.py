"""Bars as people point at them: by number, by time, or by the section that they open or close."""

import re

from ..errors import Refusal
from .model import Program
from .names import Inadmissible, find_section, section_names
from .timing import clock, duration_s, line_nearest

_NUMBER = re.compile(r"(?:bar ?)?(-?[0-9]{1,9})")
_TIME = re.compile(r"([0-9]{1,3}:){1,2}[0-5][0-9](\.[0-9]+)?|[0-9]{1,6}(\.[0-9]+)? ?s")
_ROUNDING_S = 1.0  # times are shown in whole seconds, so the one shown for the end may lie past it


def seconds_in(text: str) -> float | None:
    """The time that `text` gives as "1:30" or "90s", if it does."""
    if not _TIME.fullmatch(text := text.strip()):
        return None
    parts = reversed(text.rstrip("s").split(":"))
    return sum(float(part) * 60**place for place, part in enumerate(parts))


def bar_starting(program: Program, position: int | str) -> int:
    return _bars_at(program, position)[0]


def bar_span(program: Program, first: int | str, last: int | str) -> tuple[int, int]:
    first_bar, last_bar = _bars_at(program, first)[0], _bars_at(program, last)[1]
    if last_bar + 1 == first_bar and ":" in str(last):
        raise Refusal("Both times are nearest to the same bar line. Give a longer span.")
    return first_bar, last_bar


def bar_starting_near(program: Program, time_s: float) -> int:
    if time_s > duration_s(program) + _ROUNDING_S:
        raise Refusal(
            f"The song ends at {clock(duration_s(program), 1)}, before {clock(time_s)}. "
            "Give a time within it."
        )
    return line_nearest(program, time_s)


def _bars_at(program: Program, position: int | str) -> tuple[int, int]:
    """The bar that is meant if a span starts at `position`, and the one if it ends there."""
    text = str(position).strip().lower()
    if number := _NUMBER.fullmatch(text):
        return int(number[1]), int(number[1])
    if text in ("start", "end"):
        bar = 1 if text == "start" else len(program.bars)
        return bar, bar
    if (time_s := seconds_in(text)) is not None:
        bar = bar_starting_near(program, time_s)
        return bar, bar - 1
    try:
        span = program.span(find_section(program, text))
    except Inadmissible:
        raise Refusal(
            f'{position!r:.60} is not a bar number, a time such as "0:52", or one section. '
            f"The sections are {', '.join(section_names(program))}."
        ) from None
    return span[0], span[-1]
