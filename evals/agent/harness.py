"""Running the tasks. Each gets a server, a library and a folder of its own."""

import json
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import anyio

from ... import Workspace
from ...atomic import replacing
from ...errors import Refusal
from ...program import Value
from ...progress import Progress, silent
from ...tools.core.result import Result
from ..client import client_of
from .chat_loop import Conversation, ResultForm, converse
from .chat_model import ChatModel
from .checks import Unmet
from .composing_tasks import COMPOSING_TASKS
from .editing_tasks import EDITING_TASKS
from .finishing_tasks import FINISHING_TASKS
from .media import provided
from .medley_task import MEDLEY_TASK
from .outcome import Outcome
from .task import Task

TASKS = {
    task.name: task for task in (*EDITING_TASKS, *FINISHING_TASKS, MEDLEY_TASK, *COMPOSING_TASKS)
}


class Trial(Value):
    task: str
    user: str
    passed: bool
    reason: str | None
    """Why it did not pass."""
    calls: int
    refused_calls: int


class Report(Result):
    model: str
    results: ResultForm
    passed: int
    trials: tuple[Trial, ...]


def evaluate(
    model: ChatModel,
    names: Sequence[str],
    transcripts: Path,
    progress: Progress = silent,
    *,
    results: ResultForm = "text",
) -> Report:
    """Run the tasks that are named, or else all, and write a transcript as each one ends."""
    if unknown := [name for name in names if name not in TASKS]:
        raise Refusal(f"There is no task {unknown[0]!r:.60}. The tasks are: {', '.join(TASKS)}.")
    tasks, trials = [TASKS[name] for name in dict.fromkeys(names or TASKS)], []
    with tempfile.TemporaryDirectory() as media:
        for index, task in enumerate(tasks):
            progress(index / len(tasks), task.name)
            talk, unmet = _attempt(task, model, Path(media), results)
            if talk.fault and not trials and not talk.calls:
                raise Refusal(talk.fault)  # It has never answered, so it would fail them all.
            trial = Trial(
                task=task.name,
                user=task.user,
                passed=unmet is None,
                reason=unmet and (talk.fault or unmet),
                calls=talk.calls,
                refused_calls=talk.refused_calls,
            )
            trials.append(trial)
            with replacing(transcripts / f"{task.name}.json") as scratch:
                record = {
                    "model": model.name,
                    "results": results,
                    **dict(trial),
                    "messages": talk.messages,
                }
                scratch.write_text(json.dumps(record, indent=1), encoding="utf-8")
    passed = sum(trial.passed for trial in trials)
    lines = [
        f"{'pass' if t.passed else 'FAIL'} {t.task:16}{t.calls:3} calls,{t.refused_calls:2} refused"
        + (f": {t.reason}" if t.reason else "")
        for t in trials
    ]
    lines.append(f"{passed} of {len(trials)} done. The transcripts are in {transcripts}")
    return Report(
        model=model.name,
        results=results,
        passed=passed,
        trials=tuple(trials),
        text="\n".join(lines),
    )


def set_up(task: Task, outcome: Outcome, media: Path) -> str:
    """Lay out what the user has before they ask, and give their request."""
    outcome.folder.mkdir()
    for name in filter(None, (task.file, *task.more_files)):
        shutil.copy(provided(name, media), outcome.folder)
    if task.prepare:
        task.prepare(outcome.workspace, outcome.folder)
    return task.request.format(folder=outcome.folder)


def shortfall(task: Task, outcome: Outcome) -> str | None:
    """How the outcome falls short of the request, if it does."""
    try:
        task.check(outcome)
    except Unmet as unmet:
        return str(unmet)
    return None


def _attempt(
    task: Task, model: ChatModel, media: Path, results: ResultForm
) -> tuple[Conversation, str | None]:
    with tempfile.TemporaryDirectory() as root, Workspace(Path(root, "library")) as workspace:
        outcome = Outcome(workspace, Path(root, "music").resolve())
        request = set_up(task, outcome, media)

        async def connected() -> Conversation:
            async with client_of(workspace.home, outcome.folder) as client:
                return await converse(client, model, request, results)

        return anyio.run(connected), shortfall(task, outcome)
