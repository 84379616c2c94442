"""A process is killed as it opens a library of format 1, and makes its first edit there."""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from ... import Workspace, delete_bars, fade, history, render_song
from ...progress import Progress
from .victim import Killer, Step

_EDITS = 3
_NEWER_FIELDS = {"source", "words", "edges", "remarks", "join_bars"}


def after_killed_migrations(
    folder: Path, home: Path, song: str, kills: int, progress: Progress
) -> dict[str, float]:
    """`home` has the song unedited, and is left as it is."""
    old, trial, killer = folder / "format 1", folder / "trial", Killer()
    with Workspace(shutil.copytree(home, old)) as workspace:
        for bar in range(5, 5 + _EDITS):
            delete_bars(workspace, song, bar, bar)
        before = _contents(workspace, song)
    _as_format_1(old)

    unfinished = damaged = 0
    for kill in range(kills):
        progress(kill / kills, "Killing a migration")
        shutil.copytree(old, trial)
        killer.kill(partial(_steps, trial, song), after_steps=int(kill % 4 == 0))
        with closing(sqlite3.connect(trial / "library.sqlite")) as connection:
            unfinished += connection.execute("PRAGMA user_version").fetchone()[0] == 1
        with Workspace(trial) as workspace:
            damaged += _contents(workspace, song) != before
        shutil.rmtree(trial)
    return {
        "kills as a library of format 1 is opened and edited": kills,
        "  before its format had changed": unfinished,
        "of those, with any change to its history or samples": damaged,
    }


def _steps(home: Path, song: str) -> Iterator[Step]:
    opened: list[Workspace] = []
    yield Step("migration", lambda: opened.append(Workspace(home)))
    yield Step("first edit", lambda: fade(opened[0], song, "out").revision)


def _contents(workspace: Workspace, song: str) -> tuple[list[str], bytes]:
    last, path = 1 + _EDITS, workspace.home / "out.wav"
    render_song(workspace, song, revision=last, path=str(path))
    samples = path.read_bytes()
    path.unlink()
    return [row.diff for row in history(workspace, song).revisions if row.revision <= last], samples


def _as_format_1(home: Path) -> None:
    """It had the same tables, without the lyrics, and fewer fields."""

    def older(data: str) -> str:
        def kept(fields: dict[str, object]) -> dict[str, object]:
            return {name: value for name, value in fields.items() if name not in _NEWER_FIELDS}

        return json.dumps(json.loads(data, object_hook=kept))

    with closing(sqlite3.connect(home / "library.sqlite")) as connection:
        connection.create_function("older", 1, older)
        connection.executescript(
            """UPDATE revisions SET data = older(data); UPDATE renders SET data = older(data);
            DROP TABLE lyrics; PRAGMA user_version = 1"""
        )
