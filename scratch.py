"""Scratch files and folders that do not outlive their process for long, even if it is killed.

Each has a lock file beside it, which the system frees when its owner dies. Whoever next needs
scratch space in that folder removes those whose locks are free.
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

_NAME = re.compile(r"\.([0-9a-f]{8,16})\.(?:partial|lock)")
_IDLE_S = 3600  # one without a lock has been abandoned if it was not written to for this long
_PATIENCE_S = 5


@contextmanager
def claimed(folder: Path) -> Iterator[Path]:
    """A free path in `folder`. Whatever is there when the block ends is removed."""
    sweep(folder)
    path = folder / f".{secrets.token_hex(8)}.partial"
    lock = FileLock(path.with_suffix(".lock"), thread_local=False)
    try:
        lock.acquire(_PATIENCE_S)
    except (OSError, NotImplementedError):  # Some network drives have no locks.
        remove(Path(lock.lock_file))
    try:
        yield path
    finally:
        remove(path)
        lock.release()
        remove(Path(lock.lock_file))


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """In `parent`, or by default among the system's temporary files."""
    with claimed(parent or Path(tempfile.gettempdir())) as path:
        path.mkdir(0o700)
        yield path


def sweep(folder: Path) -> bool:
    """Remove what dead processes left in `folder`, and say whether there was any."""
    try:
        tokens = {found[1] for name in os.listdir(folder) if (found := _NAME.fullmatch(name))}  # noqa: PTH208
    except OSError:
        return False
    return sum(_removed_if_abandoned(folder / f".{token}.partial") for token in tokens) > 0


def is_idle(path: Path) -> bool:
    return time.time() - path.lstat().st_mtime > _IDLE_S


def remove(path: Path) -> None:
    """A file or a folder, as far as the system lets us."""
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _removed_if_abandoned(path: Path) -> bool:
    lock_path = path.with_suffix(".lock")
    with suppress(OSError, NotImplementedError):
        if lock_path.exists() or is_idle(path):
            with FileLock(lock_path, timeout=0):
                remove(path)
            remove(lock_path)
            return True
    return False
