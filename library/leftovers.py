"""Removing what a process that was killed left in the library."""

import os
import re
from contextlib import suppress
from pathlib import Path

from ..errors import Refusal
from ..scratch import is_idle, remove, sweep
from .database import Database
from .store import AudioStore

_RENDERED_PATCH = re.compile(r"([0-9a-f]{16})\.npy")
_SOURCE = re.compile(r"[0-9a-f]{64}")
_UNPACKED_BY_FORMAT_1 = re.compile(r"tmp\w{8}")


def remove_leftovers(home: Path, database: Database, audio: AudioStore) -> None:
    parents = [home / name for name in ("sources", "decoded", "patches", "renders", "uploads")]
    folders = [home, home / "jobs", *parents, *(f for parent in parents for f in _folders(parent))]
    with suppress(OSError, Refusal):
        for folder in _folders(home):
            is_ours = set(_names(folder)) in ({"sources"}, {"patches"}, {"sources", "patches"})
            if _UNPACKED_BY_FORMAT_1.fullmatch(folder.name) and is_ours and is_idle(folder):
                remove(folder)
        # Whole files go only after a kill, so a database that was mislaid takes none with it.
        if swept := [folder for folder in folders if sweep(folder)]:
            with database.transaction():
                _remove_unclaimed(database, audio, swept)


def _remove_unclaimed(database: Database, audio: AudioStore, swept: list[Path]) -> None:
    songs = {row[0] for row in database.rows("SELECT id FROM songs")}
    for folder in _folders(audio.patches):
        if folder.name not in songs:
            remove(folder)
        elif folder in swept:
            rows = database.rows("SELECT data FROM renders WHERE song = ?", folder.name)
            renders = "".join(row[0] for row in rows)
            for name in _names(folder):
                if (patch := _RENDERED_PATCH.fullmatch(name)) and patch[1] not in renders:
                    remove(folder / name)
    digests = {row[0] for row in database.rows("SELECT digest FROM sources")}
    for name in set(filter(_SOURCE.fullmatch, _names(audio.sources))) - digests:
        remove(audio.sources / name)


def _names(folder: Path) -> list[str]:
    return [entry.name for entry in _entries(folder)]


def _folders(parent: Path) -> list[Path]:
    return [Path(e) for e in _entries(parent) if e.is_dir() and not e.name.startswith(".")]


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        return list(os.scandir(folder))
    except OSError:
        return []
