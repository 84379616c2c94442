"""Songs, revisions and audio on disk."""

from .archive import read_archive, write_archive
from .records import FIRST_REVISION, HistoryEntry, Revision, Song, SourceFile
from .songs import Library, MovedOn, require_revision
from .store import SOURCE_ARRAY, identify

__all__ = [
    "FIRST_REVISION",
    "SOURCE_ARRAY",
    "HistoryEntry",
    "Library",
    "MovedOn",
    "Revision",
    "Song",
    "SourceFile",
    "identify",
    "read_archive",
    "require_revision",
    "write_archive",
]
