"""Keeping what can be made again within bounds."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..atomic import PARTIAL_SUFFIX
from ..errors import Refusal
from ..library import FIRST_REVISION, SOURCE_ARRAY, Song
from ..renderer import Render
from .workspace import Workspace

_DEFAULT_CACHE_MB = 4096
_SONG_SHARE = 4  # one song's patches may take a quarter as much again
_NEWEST_KEPT = 3  # another client may be about to read them
_ABANDONED_S = 24 * 3600


def trim_cache(workspace: Workspace, song: Song | None = None) -> None:
    """Clear the oldest written files, uploads and decoded sources, and `song`'s oldest renders."""
    limit = _limit_bytes()
    store = workspace.library.audio
    files = sorted(_files(workspace.renders, workspace.uploads, store.decoded), reverse=True)
    total = 0
    for index, (changed, size, path) in enumerate(files):
        total += size
        if path.suffix == PARTIAL_SUFFIX or path.is_relative_to(workspace.uploads):
            expired = changed < time.time() - _ABANDONED_S
        else:
            expired = total > limit and index >= _NEWEST_KEPT
        if expired:
            with suppress(OSError):  # on Windows, a file that is being played
                path.unlink()
    if song and sum(size for _, size, _ in _files(store.patches / song.id)) > limit // _SONG_SHARE:
        _forget_older_renders(workspace, song)


def _forget_older_renders(workspace: Workspace, song: Song) -> None:
    """The older half goes. Those revisions stay, and render again if they are asked for."""
    library = workspace.library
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


def _files(*folders: Path) -> Iterator[tuple[float, int, Path]]:
    for folder in folders:
        for parent, _, names in os.walk(folder):
            for path in (Path(parent, name) for name in names):
                with suppress(FileNotFoundError):
                    facts = path.stat()
                    yield facts.st_mtime, facts.st_size, path


def _limit_bytes() -> int:
    setting = os.environ.get("MUSICWEAVER_CACHE_MB") or str(_DEFAULT_CACHE_MB)
    if not setting.isdecimal():
        raise Refusal(
            f"MUSICWEAVER_CACHE_MB is {setting!r}. Set it to a whole number of megabytes."
        )
    return int(setting) * 2**20
