"""An edit under way."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Self

from ...errors import Refusal
from ...library import Revision, Song
from ...program import Change, Editing, Operation, Playback, Program, SetLeadIn, SetTail, Trace
from ...program.lyrics import Word
from ...progress import Progress, silent
from ..core.workspace import Workspace
from ..songs.lyrics import sung_after
from ..songs.renders import playback_of, recording_of

if TYPE_CHECKING:
    from ...renderer.recording import Recording


@dataclass
class EditContext:
    """A song as the operations so far have left it. Nothing is stored yet."""

    editing: Editing
    base_lineage: Trace
    load_recording: "Callable[[], Recording] | None" = None
    """Most edits have no need of it."""
    playback_of: Callable[[Change], Playback] = lambda change: Playback(change.program)
    composed: bool = False
    progress: Progress = silent
    load_revisions: Callable[[], list[Revision]] = list
    """Those that led to the song as it was, the oldest first."""
    sung_after: Callable[[Change], tuple[Playback, list[Word]]] | None = None
    operations: list[Operation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Lines for the reply."""

    def __post_init__(self) -> None:
        self.lead_in_for, self.tail_for = (bar.source for bar in self.program.outer_bars)
        """The sources of the outer bars when the lead-in and the tail were last set."""

    @classmethod
    def of(cls, workspace: Workspace, song: Song, base: Revision, progress: Progress) -> Self:
        load = partial(recording_of, workspace, song) if song.recording else None
        playback = partial(playback_of, workspace, song, base)
        revisions = partial(_revisions_to, workspace, song, base)
        sung = partial(sung_after, workspace, song, base, progress=progress)
        editing = Editing(base.program)
        return cls(editing, base.lineage, load, playback, not load, progress, revisions, sung)

    @property
    def change(self) -> Change:
        return self.editing.change

    @property
    def program(self) -> Program:
        return self.change.program

    @property
    def lineage(self) -> Trace:
        return self.base_lineage.then(self.change.trace)

    @cached_property
    def recording(self) -> "Recording | None":
        return self.load_recording() if self.load_recording else None

    def history(self) -> list[tuple[Trace, Sequence[Operation]]]:
        """Every change so far, this edit's included."""
        earlier = [(revision.trace, revision.operations) for revision in self.load_revisions()]
        return [*earlier, (self.change.trace, self.operations)]

    def playback(self) -> Playback:
        """The song's times as a file of it has them, which is where users read them."""
        return self.playback_of(self.change)

    def sung(self) -> tuple[Playback, list[Word]]:
        """For places that are words. They are transcribed now if they are not known yet."""
        if not self.sung_after:
            raise Refusal("A program alone has no sung words. Give a section, a bar or a time.")
        found = self.sung_after(self.change)
        vars(self).pop("recording", None)  # It may have been loaded before its words were known.
        return found

    def apply(self, operations: Iterable[Operation]) -> None:
        for operation in operations:
            self.editing.apply([operation])
            self.operations.append(operation)
            first, last = self.program.outer_bars
            # A tail without an overhang is set for an exact length, which a pickup would spoil.
            if isinstance(operation, SetLeadIn) or (
                isinstance(operation, SetTail) and operation.overhang is None
            ):
                self.lead_in_for = first.source
            if isinstance(operation, SetTail):
                self.tail_for = last.source


def _revisions_to(workspace: Workspace, song: Song, last: Revision) -> list[Revision]:
    revisions = [last]
    while revisions[-1].parent:
        revisions.append(workspace.library.revision(song, revisions[-1].parent))
    return revisions[-2::-1]
