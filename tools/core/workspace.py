"""What every tool works in: a library, and the folders that it may read and write."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from platformdirs import user_data_path

from ...errors import Refusal
from ...library import Library
from .job_runner import Jobs
from .paths import pasted_path


class Workspace:
    """A library of songs.

    `home` defaults to `MUSICWEAVER_HOME`, then to the user's data folder. If `folders` is given,
    tools read and write users' files only inside them.
    """

    def __init__(
        self, home: str | Path | None = None, *, folders: Sequence[str | Path] | None = None
    ) -> None:
        home = home or os.environ.get("MUSICWEAVER_HOME") or user_data_path("musicweaver", False)
        self.home = _resolved(pasted_path(str(home)))
        if isinstance(folders, str | Path):  # Read letter by letter, "/music" would allow "/".
            folders = [folders]
        self._folders = (
            None if folders is None else [_resolved(pasted_path(str(f))) for f in folders]
        )
        self.library = Library(self.home)
        self.renders, self.uploads = self.library.cache.renders, self.library.cache.uploads
        self.jobs = Jobs(self.library)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self.jobs.cancel_all()
        self.library.database.close()

    def readable(self, path: str | Path) -> Path:
        """`path` with links resolved, if a tool may read it."""
        return self._allowed(path, [self.renders, self.uploads])

    def writable(self, path: str | Path) -> Path:
        """`path` with links resolved, if a tool may write it. No source recording may be."""
        resolved = self._allowed(path, [self.renders])
        if os.path.isdir(resolved):  # noqa: PTH112 (`Path.is_dir` raises on an overlong name)
            raise Refusal(f"{path} is a folder. Give the path of a file in it.")
        if any(resolved.is_relative_to(folder) for folder in self.library.audio.folders):
            raise Refusal(f"{path} is inside the library's own store. Give another path.")
        if song := self.library.song_made_from(resolved):
            raise Refusal(
                f"{path} is the source of the song {song}, and is never overwritten. "
                "Give another path, or none."
            )
        return resolved

    def _allowed(self, path: str | Path, own_folders: list[Path]) -> Path:
        if "://" in str(path):
            raise Refusal(f"{path!s:.200} is a URL. Give the path of a file on this machine.")
        resolved = _resolved(path)
        if self._folders is None:
            return resolved
        if not any(resolved.is_relative_to(folder) for folder in self._folders + own_folders):
            named = ", ".join(map(str, self._folders)) or "none (see `serve --folder`)"
            raise Refusal(f"{path} is outside the folders that this server may use: {named}.")
        return resolved


def _resolved(path: str | Path) -> Path:
    try:
        return Path(path).expanduser().resolve()
    except (OSError, RuntimeError, ValueError) as error:
        raise Refusal(f"{str(path)!r:.200} is not a usable path: {error}.") from error
