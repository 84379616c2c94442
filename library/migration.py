"""Bringing what an older format stored up to date. It is done on reading, so that no stored row is
ever rewritten, and a process that is killed can lose none."""

from ..program import with_sources
from .records import Revision, Song


def migrated(song: Song, revision: Revision) -> Revision:
    """In format 1, only the lineage said which bar of the recording each bar plays."""
    if not song.recording or any(bar.source for bar in revision.program.bars):
        return revision
    return revision.but(program=with_sources(revision.program, revision.lineage.bar_map))
