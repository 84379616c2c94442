"""A process that makes every kind of edit, renders, opens, imports and deletes is killed."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import soundfile

from ... import (
    Refusal,
    Workspace,
    arrange,
    delete_bars,
    delete_song,
    describe_song,
    export_song,
    fade,
    fit_duration,
    history,
    import_song,
    insert_from,
    insert_pause,
    open_recording,
    preview_song,
    render_song,
    set_attribute,
    set_level,
    undo,
)
from ...progress import Progress
from ...tools.edits.commit import EditResult
from ...tools.health import losses
from ...tools.songs.renders import patches_of
from .victim import Killer, Step

_MOST_STEPS = 3
_RENDER_SHARE = 0.25
_LENGTH_ERROR_S = 0.02
_SHORTEST_S, _LONGEST_S = 30, 150
_SPARE = "spare"


def after_kills(
    home: Path, song: str, lender: str, recording: Path, kills: int, progress: Progress
) -> dict[str, float]:
    killer, rng, acknowledged = Killer(), random.Random(0), dict[int, str]()
    kinds, faults = Counter[str](), Counter[str]()
    for kill in range(kills):
        progress(kill / kills, "Killing")
        steps = partial(_steps, home, song, lender, recording, kill)
        death = killer.kill(steps, rng.randint(0, _MOST_STEPS))
        kinds[death.during or "no step"] += 1
        for edits in death.acknowledged:
            acknowledged |= edits if isinstance(edits, dict) else {}
        with Workspace(home) as workspace:
            stored = {row.revision: row.diff for row in history(workspace, song).revisions}
            faults["lost"] += sum(stored.get(n) != diff for n, diff in acknowledged.items())
            faults["left"] += len(_left_over(workspace))
            faults["broken"] += _broken_files(workspace, song)
    return {
        "kills": kills,
        **{f"  during {kind}": count for kind, count in sorted(kinds.items())},
        "edits acknowledged before a kill": len(acknowledged),
        "of those, lost": faults["lost"],
        "broken files, songs or databases": faults["broken"],
        "files left over": faults["left"],
    }


def _steps(home: Path, song: str, lender: str, recording: Path, seed: int) -> Iterator[Step]:
    rng, workspace = random.Random(seed), Workspace(home)

    def call(tool: Callable[..., Any], *arguments: object, **options: object) -> Step:
        def run() -> dict[int, str]:
            with suppress(Refusal):  # Earlier edits may have left no room for this one.
                if isinstance(result := tool(workspace, *arguments, **options), EditResult):
                    stored = workspace.library.revision(workspace.library.song(song))
                    return {result.revision: stored.diff}
            return {}

        return Step(tool.__name__, run)

    archive = home / "lender.zip"
    while True:
        now = describe_song(workspace, song)
        bar = rng.randint(2, 9)
        place, later = f"bar {bar}", f"bar {bar + 2}"
        if not _SHORTEST_S < now.duration < _LONGEST_S:
            yield call(undo, song, to_revision=1)
        elif rng.random() < _RENDER_SHARE:
            yield call(render_song, song, path=str(home / f"out-{now.revision}.wav"))
        else:
            yield from rng.choice(
                [
                    [call(set_attribute, song, bar, bar + 1, "energy", rng.randrange(11))],
                    [call(delete_bars, song, bar, bar)],
                    [call(set_level, song, place, later, db=-rng.randint(1, 12))],
                    [call(fade, song, rng.choice(["in", "out"]), rng.randint(1, 4))],
                    [call(insert_pause, song, place, seconds=1)],
                    [call(arrange, song, [f"start to {later}", f"{place} to end"])],
                    [call(insert_from, song, lender, "end", start=place, end=later)],
                    [call(fit_duration, song, round(now.duration * rng.uniform(0.7, 1.1)))],
                    [
                        call(open_recording, str(recording), name=_SPARE),
                        call(delete_song, _SPARE),
                    ],
                    [
                        call(export_song, lender, path=str(archive)),
                        call(import_song, archive),
                    ],
                ]
            )


def _left_over(workspace: Workspace) -> list[Path]:
    """Scratch files, and audio that no song has."""
    library = workspace.library
    songs = [entry.song for entry in library.songs(library.song_count())]
    claimed = {digest for song in songs for digest in song.source_files}.union(
        *(patches_of(data) for song in songs for *_, data in library.renders(song))
    )
    audio = [*library.audio.sources.glob("*"), *library.audio.patches.glob("*/*")]
    return [*workspace.home.rglob(".*"), *(path for path in audio if path.stem not in claimed)]


def _broken_files(workspace: Workspace, song: str) -> int:
    """What the writer left must be whole, and every song must still render."""
    library, broken = workspace.library, 0
    for entry in library.songs(library.song_count()):
        broken += len(list(losses(workspace, entry.song)))
        if entry.song.id.startswith((_SPARE, "lender-")):
            preview_song(workspace, entry.song.id, around=1)
            delete_song(workspace, entry.song.id)
    preview_song(workspace, song, around=1)
    for path in workspace.home.glob("out-*.wav"):
        revision = int(path.stem.removeprefix("out-"))
        duration_s = describe_song(workspace, song, revision=revision).duration
        broken += abs(soundfile.info(path).duration - duration_s) > _LENGTH_ERROR_S
        path.unlink()
    return broken + (library.database.rows("PRAGMA quick_check")[0][0] != "ok")
