"""Songs, revisions and audio on disk."""

from .archive import read_archive, write_archive
from .drafts import Draft
from .eviction import evict_older_renders, forget_renders
from .ids import printable
from .records import FIRST_REVISION, HistoryEntry, OwnStems, Revision, Song, SourceFile, StemFile
from .songs import Library, MovedOn, require_revision
from .store import SOURCE_ARRAY, identify
