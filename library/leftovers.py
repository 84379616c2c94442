"""Removing files that no row of the library claims.

A kill can come between a file and its row, and Windows cannot remove a file that is mapped. Either
leaves a mark, and only a mark starts a search, so a database that was mislaid takes no audio along.
"""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from ..errors import Refusal
from ..scratch import is_idle, remove, sweep, sweep_everywhere
from .database import Database
from .store import AudioStore

_PATCH = re.compile(r"([0-9a-f]{16})\.npy")
_DIGEST = re.compile(r"[0-9a-f]{64}")
_UNPACKED_BY_FORMAT_1 = re.compile(r"tmp\w{8}")


class Leftovers:
    def __init__(self, home: Path, database: Database, audio: AudioStore) -> None:
        self._home, self._database, self._audio = home, database, audio
        self._marks = home / "unfinished"

    @contextmanager
    def possible(self) -> Iterator[None]:
        """Around a change to both files and rows. If it does not end well, its mark stays."""
        mark = self._marks / secrets.token_hex(8)
        lock = FileLock(mark, timeout=0)
        with suppress(OSError):  # On a full disk a song must still be deleted.
            lock.acquire()
        try:
            yield
        except BaseException:
            self._mark()
            raise
        finally:
            lock.release()
            remove(mark)

    def discard(self, *paths: Path) -> None:
        """Now, or else when the library is next opened."""
        if not all(list(map(remove, paths))):
            self._mark()

    def clear(self) -> None:
        sweep_everywhere()
        self._sweep_folders()
        with suppress(OSError, Refusal):
            if marks := [mark for mark in _entries(self._marks) if _is_free(mark)]:
                with self._database.transaction():
                    self.discard(*self._unclaimed())
                for mark in marks:
                    remove(mark)

    def _mark(self) -> None:
        with suppress(OSError):
            self._marks.mkdir(exist_ok=True)
            (self._marks / secrets.token_hex(8)).touch()

    def _sweep_folders(self) -> None:
        """For scratch files that no note of this user's leads to."""
        for folder in _folders(self._home):
            inner = _folders(folder)
            for each in (folder, *inner):
                sweep(each)
            is_archive = inner and {each.name for each in inner} <= {"sources", "patches"}
            with suppress(OSError):
                if _UNPACKED_BY_FORMAT_1.fullmatch(folder.name) and is_archive and is_idle(folder):
                    remove(folder)
        sweep(self._home)

    def _unclaimed(self) -> Iterator[Path]:
        rows, audio = self._database.rows, self._audio
        songs = {row[0] for row in rows("SELECT id FROM songs")}
        yield from (folder for folder in _folders(audio.borrowed) if folder.name not in songs)
        for folder in _folders(audio.patches):
            if folder.name not in songs:
                yield folder
                continue
            data = "".join(
                r[0] for r in rows("SELECT data FROM renders WHERE song = ?", folder.name)
            )
            patches = (_PATCH.fullmatch(path.name) for path in _entries(folder))
            yield from (folder / patch[0] for patch in patches if patch and patch[1] not in data)
        digests = {row[0] for row in rows("SELECT digest FROM sources")}
        for path in (*_entries(audio.sources), *_entries(audio.decoded)):
            if (digest := _DIGEST.search(path.name)) and digest[0] not in digests:
                yield path


def _is_free(mark: Path) -> bool:
    with suppress(OSError), FileLock(mark, timeout=0):
        return True
    return False


def _folders(parent: Path) -> list[Path]:
    return [path for path in _entries(parent, folders=True) if not path.name.startswith(".")]


def _entries(folder: Path, *, folders: bool = False) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            return [Path(entry) for entry in entries if not folders or entry.is_dir()]
    except OSError:
        return []
