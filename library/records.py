"""What the library stores."""

from typing import Annotated, NamedTuple

from pydantic import Field

from ..audio import Depth
from ..audio.stems import StemChoice
from ..program import Operation, Program, Trace, Value
from ..program.lyrics import Word

FIRST_REVISION = 1


class SourceFile(Value):
    """A user's file, of which the library keeps a copy under its digest."""

    digest: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    size: int
    path: str
    """Where it was when it was opened."""
    track: Annotated[int, Field(ge=1)] | None = None
    """The audio track that is played, by its timestamps. None is the first, with its packets end to
    end: that is all that a plain audio file has, and how format 1 read every file."""

    @property
    def sound_key(self) -> str:
        """What is decoded or learned of its sound is stored under this."""
        return f"{self.digest}-{self.track}" if self.track else self.digest


class StemFile(Value):
    holds: StemChoice
    file: SourceFile
    gain: float = 1.0
    """Its level in the recording."""


class OwnStems(Value):
    files: tuple[StemFile, ...]
    are_complete: bool
    """Whether the song has none of a stem for which there is no file."""


class Song(Value):
    """What never changes about a song."""

    id: str
    name: str
    rate: int = 44_100
    channels: int = 2
    depth: Depth = "PCM_16"
    tags: dict[str, str] = {}
    recording: SourceFile | None = None
    video: SourceFile | None = None
    analysis: str | None = None
    """The key of induction's analysis of the recording."""
    stems: OwnStems | None = None
    remarks: tuple[str, ...] = ()
    """What its user was told of how the recording was decoded."""

    @property
    def source_files(self) -> dict[str, SourceFile]:
        stems = [stem.file for stem in self.stems.files] if self.stems else []
        return {file.digest: file for file in (*stems, self.recording, self.video) if file}


class Revision(Value):
    number: int
    parent: int | None
    program: Program
    operations: tuple[Operation, ...]
    diff: str
    trace: Trace
    """From the parent to this revision."""
    lineage: Trace
    """From the first revision to this one."""
    words: tuple[Word, ...] = ()
    """The recording's, as they were known when the edit was made. Its joins keep clear of them."""


class SongEntry(NamedTuple):
    song: Song
    revision: int
    duration_s: float


class HistoryEntry(NamedTuple):
    revision: int
    parent: int | None
    created: str
    diff: str
