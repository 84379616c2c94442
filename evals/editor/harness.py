"""Runs cases through the compiler, and judges each outcome."""

import time
from collections.abc import Sequence
from functools import partial
from typing import Literal

from pydantic import BaseModel

from ...errors import Refusal
from ...grammar import Attempt, Compilation, Reader, Setting, check_request, compile_request
from ...program import Program, apply_all, duration_s
from ...progress import Progress, silent
from ...tools.edits.context import EditContext
from ...tools.edits.for_editor import ToolsForEditor
from .calls import matches_calls
from .cases import Case
from .judge import matches

Verdict = Literal["right", "wrong_edit", "asked_needlessly"]


class Trial(BaseModel):
    song: str
    category: str
    text: str
    answerable: bool
    verdict: Verdict
    valid_at_first: bool
    """The first reading gave operations that the validator accepted."""
    valid_after_repair: bool
    replays: bool
    """The operations, applied afresh, give the program that was reported."""
    attempts: tuple[Attempt, ...]
    reply: str
    latency_s: float


def run_cases(
    cases: Sequence[Case], reader: Reader, *, repair: bool = True, progress: Progress = silent
) -> list[Trial]:
    trials = []
    for index, case in enumerate(cases):
        progress(index / len(cases), "Compiling requests")
        start_s = time.perf_counter()
        result = _compiled(case, reader, repair)
        trials.append(_judged(case, result, time.perf_counter() - start_s))
    return trials


def _compiled(case: Case, reader: Reader, repair: bool) -> Compilation:
    try:
        check_request(case.text)
    except Refusal as refusal:  # of this case alone; one from the model ends the run
        return Compilation("question", str(refusal))
    setting = Setting(ToolsForEditor(partial(EditContext.of_program, case.program)))
    return compile_request(case.program, case.text, reader, setting=setting, repair=repair)


def is_right(case: Case, after: Program) -> bool:
    if case.seconds and case.seconds[0] <= duration_s(after) <= case.seconds[1]:
        return True
    for reading in case.accept:
        calls = [step for step in reading if isinstance(step, dict)]
        steps = [step for step in reading if isinstance(step, tuple)]
        if (
            matches_calls(case.program, after, calls, labels=case.category == "correct")
            if calls
            else matches(case.program, after, steps)
        ):
            return True
    return False


def _judged(case: Case, result: Compilation, latency_s: float) -> Trial:
    before, after = case.program, result.program
    if after is None:
        verdict = "asked_needlessly" if case.is_answerable else "right"
    else:
        verdict = "right" if is_right(case, after) else "wrong_edit"
    return Trial(
        song=case.song,
        category=case.category,
        text=case.text,
        answerable=case.is_answerable,
        verdict=verdict,
        valid_at_first=after is not None and len(result.attempts) == 1,
        valid_after_repair=after is not None,
        replays=after is None or apply_all(before, result.operations).program == after,
        attempts=result.attempts,
        reply=result.diff or result.message,
        latency_s=latency_s,
    )
