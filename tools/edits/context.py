"""An edit under way."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Self

from ...audio import Samples
from ...errors import Refusal
from ...library import Revision, Song
from ...program import (
    Change,
    Editing,
    InsertFrom,
    Operation,
    Playback,
    Program,
    SetLeadIn,
    SetTail,
    Trace,
)
from ...program.lyrics import Word
from ...progress import Progress, silent
from ..core.workspace import Workspace
from ..songs.backends import recording_of
from ..songs.borrowed import with_borrowed
from ..songs.lyrics import sung_after
from ..songs.outlines import playback_of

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
    owner: tuple[Workspace, Song] | None = None
    new_audio: dict[str, Samples] = field(default_factory=dict)
    """What the edit has borrowed, which is stored if the edit is."""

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
        context = cls(editing, base.lineage, load, playback, not load, progress, revisions, sung)
        context.owner = workspace, song
        return context

    @classmethod
    def of_program(cls, program: Program) -> Self:
        """For a program that is not in a library."""
        return cls(Editing(program), Trace.identity(len(program.bars)))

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
        own = self.load_recording() if self.load_recording else None
        return (
            with_borrowed(*self.owner, own, self.program, self.progress)
            if own and self.owner
            else own
        )

    def own_audio(self, samples: Samples) -> str:
        """The name under which the song will have `samples`."""
        assert self.owner
        name = self.owner[0].library.audio.hold(samples)
        self.new_audio[name] = samples
        return name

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
            if isinstance(operation, InsertFrom):
                vars(self).pop("recording", None)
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
