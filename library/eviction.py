"""Bounding the room that one song's renders take."""

from collections.abc import Callable
from contextlib import suppress

from ..errors import Refusal
from .records import FIRST_REVISION, Song
from .songs import Library

_SONG_SHARE = 0.25  # of the cache's limit
_NEWEST_KEPT = 3  # another client may be about to read them


def evict_older_renders(
    library: Library,
    song: Song,
    patches_of: Callable[[str], set[str]],
    can_be_remade: Callable[[str, str], bool],
) -> None:
    """Past the bound the older half goes, of those whose engine and data say that they can."""
    if library.audio.patch_bytes(song) <= _SONG_SHARE * library.cache.limit_bytes:
        return
    with suppress(Refusal):  # The caller's file is written, and a later call can evict.
        renders = [row for row in library.renders(song) if can_be_remade(*row[1:])]
        older = renders[: max(0, min(len(renders) // 2, len(renders) - _NEWEST_KEPT))]
        kept = FIRST_REVISION, library.current_number(song)
        forget_renders(library, song, [row for row in older if row[0] not in kept], patches_of)


def forget_renders(
    library: Library,
    song: Song,
    renders: list[tuple[int, str, str]],
    patches_of: Callable[[str], set[str]],
) -> None:
    """With the patches that no other needs. Their revisions stay, and render again on request."""

    def patches(renders: list[tuple[int, str, str]]) -> set[str]:
        return {name for *_, data in renders for name in patches_of(data)}

    with library.database.transaction():
        for render in renders:
            library.forget_render(song, *render)
        spare = patches(renders) - patches(library.renders(song))
    library.leftovers.discard(*(library.audio.patch_path(song, name) for name in spare))
