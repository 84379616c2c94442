"""Scratch files and folders that do not outlive their process for long, even if it is killed.

Each has a lock file beside it, which the system frees when its owner dies, and a note in the user's
cache that says where it is. Those whose locks are free are removed by whoever next needs scratch
space in that folder, or opens a library.
"""

import os
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

_NAME = re.compile(r"\.([0-9a-f]{16})\.(?:partial|lock)")
_IDLE_S = 3600  # one without a lock has been abandoned if it was not written to for this long
_PATIENCE_S = 5


@contextmanager
def claimed(folder: Path) -> Iterator[Path]:
    """A free path in `folder`. Whatever is there when the block ends is removed."""
    sweep(folder)
    path = folder / f".{secrets.token_hex(8)}.partial"
    lock, note = FileLock(path.with_suffix(".lock"), thread_local=False), _notes() / path.name
    try:
        lock.acquire(_PATIENCE_S)
    except (OSError, NotImplementedError):  # Some network drives have no locks.
        remove(Path(lock.lock_file))
    try:
        with suppress(OSError):
            note.parent.mkdir(parents=True, exist_ok=True)
            note.write_bytes(os.fsencode(folder.absolute()))
        yield path
    finally:
        is_gone = remove(path)
        lock.release()
        if is_gone:
            remove(Path(lock.lock_file))
            remove(note)


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """In `parent`, or by default among the system's temporary files."""
    with claimed(parent or Path(tempfile.gettempdir())) as path:
        path.mkdir(0o700)
        yield path


def sweep(folder: Path) -> None:
    """Remove what dead processes left in `folder`."""
    with suppress(OSError):
        names = os.listdir(folder)  # noqa: PTH208 (a Path for each is slow in a large folder)
        for token in {found[1] for name in names if (found := _NAME.fullmatch(name))}:
            _remove_if_abandoned(folder / f".{token}.partial")


def sweep_everywhere() -> None:
    """Remove what this user's dead processes left, in any folder."""
    notes = []
    with suppress(OSError):
        notes = list(_notes().glob(".*.partial"))
    for note in notes:
        with suppress(OSError):
            # An empty note is still being written.
            if (folder := os.fsdecode(note.read_bytes())) or is_idle(note):
                path = Path(folder, note.name)
                _remove_if_abandoned(path)
                if not (path.exists() or path.with_suffix(".lock").exists()):
                    note.unlink()


def is_idle(path: Path) -> bool:
    return time.time() - path.lstat().st_mtime > _IDLE_S


def remove(path: Path) -> bool:
    """A file or a folder. Gives whether it is gone: Windows keeps a file that is mapped."""
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()
    return not os.path.lexists(path)


def _notes() -> Path:
    return user_cache_path("musicweaver", False) / "scratch"


def _remove_if_abandoned(path: Path) -> None:
    lock_path = path.with_suffix(".lock")
    with suppress(OSError, NotImplementedError):
        if lock_path.exists() or is_idle(path):
            with FileLock(lock_path, timeout=0):
                is_gone = remove(path)
            if is_gone:
                remove(lock_path)
