"""Bounding the room that one song's renders take."""

from collections.abc import Callable

from .records import FIRST_REVISION, Song
from .songs import Library

_SONG_SHARE = 0.25  # of the cache's limit
_NEWEST_KEPT = 3  # another client may be about to read them


def evict_older_renders(
    library: Library, song: Song, patches_of: Callable[[str], set[str]]
) -> None:
    """Past the bound the older half goes. Those revisions stay, and render again on request."""
    if library.audio.patch_bytes(song) <= _SONG_SHARE * library.cache.limit_bytes:
        return

    def patches(renders: list[tuple[int, str, str]]) -> set[str]:
        return {name for *_, data in renders for name in patches_of(data)}

    with library.database.transaction():
        renders, current = library.renders(song), library.current_number(song)
        older = renders[: max(0, min(len(renders) // 2, len(renders) - _NEWEST_KEPT))]
        for revision, engine, _ in older:
            if revision not in (FIRST_REVISION, current):
                library.forget_render(song, revision, engine)
        spare = patches(older) - patches(library.renders(song))
    for name in spare:
        library.audio.patch_path(song, name).unlink(missing_ok=True)
