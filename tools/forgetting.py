"""Bounding the room that one song's renders take."""

from ..library import FIRST_REVISION, SOURCE_ARRAY, Library, Song
from ..renderer import Render

_SONG_SHARE = 0.25  # of the cache's limit
_NEWEST_KEPT = 3  # another client may be about to read them


def forget_older_renders(library: Library, song: Song) -> None:
    """Past the bound the older half goes. Those revisions stay, and render again on request."""
    if library.audio.patch_bytes(song) <= _SONG_SHARE * library.cache.limit_bytes:
        return
    with library.database.transaction():
        renders, current = library.renders(song), library.current_number(song)
        older = renders[: max(0, min(len(renders) // 2, len(renders) - _NEWEST_KEPT))]
        for revision, engine, _ in older:
            if revision not in (FIRST_REVISION, current):
                library.forget_render(song, revision, engine)
        spare = _arrays(older) - _arrays(library.renders(song))
    for name in spare:
        library.audio.patch_path(song, name).unlink(missing_ok=True)


def _arrays(renders: list[tuple[int, str, str]]) -> set[str]:
    pieces = (piece for *_, data in renders for piece in Render.model_validate_json(data).pieces)
    return {piece.array for piece in pieces if piece.array} - {SOURCE_ARRAY}
