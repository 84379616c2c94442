"""A process that edits, renders, opens and deletes is killed at random moments."""

import random
import time
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import soundfile

from ... import (
    Workspace,
    delete_song,
    describe_song,
    history,
    list_songs,
    open_recording,
    render_song,
    set_attribute,
)
from ...progress import Progress

_LONGEST_LIFE_S = 0.4
_LENGTH_ERROR_S = 0.02


def after_kills(
    home: Path, song: str, recording: Path, kills: int, progress: Progress
) -> dict[str, float]:
    # Forking from a loaded process puts the kills among the writes, not among the imports.
    context = get_context("forkserver")
    context.set_forkserver_preload([__name__, "musicweaver.renderer.recording"])
    rng, acknowledged = random.Random(0), dict[int, str]()
    lost = broken = 0
    for kill in range(kills):
        progress(kill / kills, "Killing")
        ours, theirs = context.Pipe(duplex=False)
        writer = context.Process(target=_write, args=(home, song, recording, kill, theirs))
        writer.start()
        theirs.close()
        ours.recv()
        time.sleep(rng.uniform(0, _LONGEST_LIFE_S))
        writer.kill()
        writer.join()
        acknowledged |= _received(ours)
        with Workspace(home) as workspace:
            stored = {row.revision: row.diff for row in history(workspace, song).revisions}
            lost += sum(stored.get(number) != diff for number, diff in acknowledged.items())
            broken += _broken_files(workspace, song)
    return {
        "kills": kills,
        "edits acknowledged before a kill": len(acknowledged),
        "of those, lost": lost,
        "broken files, songs or databases": broken,
    }


def _write(home: Path, song: str, recording: Path, seed: int, parent: Connection) -> None:
    rng = random.Random(seed)
    parent.send(None)
    with Workspace(home) as workspace:
        while True:
            if rng.random() < 0.1:
                delete_song(workspace, open_recording(workspace, str(recording), name="spare").song)
            edit = set_attribute(workspace, song, 5, 6, "energy", rng.randrange(11))
            parent.send((edit.revision, edit.diff))
            if rng.random() < 0.3:
                render_song(workspace, song, path=str(home / "out.wav"))


def _received(connection: Connection) -> dict[int, str]:
    messages = []
    try:
        while True:
            messages.append(connection.recv())
    except (EOFError, OSError):
        return dict(messages)


def _broken_files(workspace: Workspace, song: str) -> int:
    """What the writer left must be whole, and every song must still render."""
    duration_s = describe_song(workspace, song).duration
    paths = list(workspace.home.glob("out.wav"))
    for row in list_songs(workspace).songs:
        if row.song == song or row.name == "spare":
            paths.append(Path(render_song(workspace, row.song).path))
    broken = sum(abs(soundfile.info(p).duration - duration_s) > _LENGTH_ERROR_S for p in paths)
    for row in list_songs(workspace, containing="spare").songs:
        delete_song(workspace, row.song)
    for patch in workspace.library.audio.patch_paths(workspace.library.song(song)):
        np.load(patch, mmap_mode="r")
    return broken + (workspace.library.database.rows("PRAGMA quick_check")[0][0] != "ok")
