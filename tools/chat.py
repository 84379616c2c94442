"""A conversation about one song: requests are applied as they come, and lean on earlier ones."""

import re
from collections.abc import Callable

from ..grammar import Memory
from ..progress import Progress, silent
from .core.result import Result
from .core.workspace import Workspace
from .describe import describe_song
from .edits.steps import Step, apply_edits
from .instructions import compile_for
from .render import render_song
from .revisions import history, redo, undo

HELP = """\
Say what should change: "lose the second verse", "fade out at 2:10", "make it 1:30".
Then "a bit more", "less", "again" or "same for the outro", or answer my question.
show, history, undo, redo, render [FILE], help and quit do what they say."""

_RENDER_TO = re.compile(
    r"(?:render|export|save)(?: it)?(?: to| as)? ['\"]?(.+\.\w{3,4})['\"]?", re.I
)


class Chat:
    def __init__(self, workspace: Workspace, song: str) -> None:
        self._workspace = workspace
        self._song = workspace.library.song(song)
        self._memories: dict[int, Memory] = {}
        """By revision, since a memory's bar numbers hold in one program only."""

    def reply(self, line: str, progress: Progress = silent) -> Result:
        """Raises `Refusal` as the tools do. The conversation can go on after one."""
        workspace, song, line = self._workspace, self._song.id, line.strip()
        commands: dict[str, Callable[[], Result]] = {
            "help": lambda: Result(text=HELP),
            "show": lambda: describe_song(workspace, song),
            "history": lambda: history(workspace, song),
            "undo": lambda: undo(workspace, song),
            "redo": lambda: redo(workspace, song),
            "render": lambda: render_song(workspace, song, progress=progress),
        }
        if line.lower() in commands:
            return commands[line.lower()]()
        if target := _RENDER_TO.fullmatch(line):
            return render_song(workspace, song, path=target[1], progress=progress)

        base = workspace.library.revision(self._song)
        memory = self._memories.get(base.number, Memory())
        result = compile_for(workspace, self._song, base, line, memory, progress)
        if result.topic in commands:  # "take that back", "let me hear it"
            return commands[result.topic]()
        if result.status == "question":
            self._memories[base.number] = result.memory
            hint = ' Or say "yes".' if result.memory.offer else ""
            return Result(text=result.message + hint)
        steps = [Step.model_validate(operation) for operation in result.operations]
        edit = apply_edits(workspace, song, steps, base_revision=base.number, progress=progress)
        self._memories[edit.revision] = result.memory
        _, *warnings = result.message.splitlines()
        return edit.but(text="\n".join([edit.diff, *warnings, f"Revision {edit.revision}."]))
