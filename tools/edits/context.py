"""An edit under way."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Self

from ...library import Revision, Song
from ...program import Change, Editing, Operation, Program, Trace
from ...progress import Progress, silent
from ..core.workspace import Workspace
from ..songs.renders import recording_of

if TYPE_CHECKING:
    from ...renderer.recording import Recording, Splicer


@dataclass
class EditContext:
    """A song as the operations so far have left it. Nothing is stored yet."""

    editing: Editing
    base_lineage: Trace
    recording: "Callable[[], Recording] | None" = None
    """Loads it, which most edits have no need of."""
    composed: bool = False
    progress: Progress = silent
    operations: list[Operation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Lines for the reply."""

    @classmethod
    def of(cls, workspace: Workspace, song: Song, base: Revision, progress: Progress) -> Self:
        recording = partial(recording_of, workspace, song) if song.recording else None
        return cls(Editing(base.program), base.lineage, recording, not recording, progress)

    @property
    def change(self) -> Change:
        return self.editing.change

    @property
    def program(self) -> Program:
        return self.change.program

    def splicer(self) -> "Splicer | None":
        """How the program as it stands is made from the recording, if there is one."""
        if not self.recording:
            return None
        from ...renderer.recording import Splicer

        return Splicer(self.recording(), self.program, self.base_lineage.then(self.change.trace))

    def apply(self, operations: Iterable[Operation]) -> None:
        for operation in operations:
            self.editing.apply([operation])
            self.operations.append(operation)
