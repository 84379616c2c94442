"""Keeping the files that can be made again within bounds."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..errors import Refusal

_DEFAULT_LIMIT_MB = 4096
_SWEPT_TO = 0.9  # of the limit, so that the next few files need no sweep
_NEWEST_KEPT = 3  # another client may be about to read them
_ABANDONED_S = 24 * 3600
_TALLY_TRUSTED_S = 3600


class Cache:
    """Decoded sources and written renders, the oldest of which go first; and a day's uploads.

    A tally of their size spares most writes a walk through every song's files. Processes that
    write at once can miscount, which the next sweep puts right.
    """

    def __init__(self, home: Path) -> None:
        self.decoded = home / "decoded"
        self.renders = home / "renders"
        self.uploads = home / "uploads"
        self.limit_bytes = _limit_bytes()
        self._tally = home / "cache_tally"

    def note(self, path: Path) -> None:
        """Count a file that was just written, if it is one of ours, and sweep if that is due."""
        try:
            total, swept_at_s = map(int, self._tally.read_text().split())
            if path.is_relative_to(self.decoded) or path.is_relative_to(self.renders):
                total += path.stat().st_size
        except (OSError, ValueError):
            total = swept_at_s = 0
        if total > self.limit_bytes or abs(time.time() - swept_at_s) > _TALLY_TRUSTED_S:
            total, swept_at_s = self._sweep(), int(time.time())
        with suppress(OSError):
            self._tally.write_text(f"{total} {swept_at_s}")

    def _sweep(self) -> int:
        """Gives the bytes that are left."""
        abandoned_s, files = time.time() - _ABANDONED_S, []
        for folder in (self.decoded, self.renders, self.uploads):
            for path, facts in _entries(folder):
                if path.is_dir() or path.name.startswith(".") or folder == self.uploads:
                    if facts.st_mtime < abandoned_s:
                        _remove(path)
                else:
                    files.append((facts.st_mtime, facts.st_size, path))
        total = sum(size for _, size, _ in files)
        if total > self.limit_bytes:
            for _, size, path in sorted(files)[:-_NEWEST_KEPT]:
                if total > _SWEPT_TO * self.limit_bytes:
                    _remove(path)
                    total -= size
        return total


def _entries(folder: Path) -> Iterator[tuple[Path, os.stat_result]]:
    for parent, folders, files in os.walk(folder):
        for path in (Path(parent, name) for name in (*folders, *files)):
            with suppress(FileNotFoundError):
                yield path, path.stat()


def _remove(path: Path) -> None:
    with suppress(OSError):  # a folder that is in use, or on Windows a file that is being played
        path.rmdir() if path.is_dir() else path.unlink()


def _limit_bytes() -> int:
    setting = os.environ.get("MUSICWEAVER_CACHE_MB") or str(_DEFAULT_LIMIT_MB)
    if not setting.isdecimal():
        raise Refusal(
            f"MUSICWEAVER_CACHE_MB is {setting!r}. Set it to a whole number of megabytes."
        )
    return int(setting) * 2**20
