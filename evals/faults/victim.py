"""A process that is killed in the middle of one of its steps."""

import multiprocessing
import random
import time
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import NamedTuple

_FIRST_GUESS_S = 0.05
_PRELOADED = (
    *("evals.faults.crashes", "evals.faults.migrations", "renderer.recording", "renderer.mix"),
    *("renderer.retarget", "tools.edits.matching", "tools.songs.writing"),
)


class Step(NamedTuple):
    kind: str
    run: Callable[[], object]
    """What it gives is acknowledged to the killer."""


class Death(NamedTuple):
    acknowledged: list[object]
    during: str | None
    """The kind of step that it was in."""


class Killer:
    """It learns how long each kind of step takes, so that its kills fall all through them."""

    def __init__(self) -> None:
        self._rng, self._lengths_s = random.Random(0), dict[str, float]()
        # Forking from a loaded process saves a second a kill. Windows can only spawn.
        can_fork = "forkserver" in multiprocessing.get_all_start_methods()
        self._context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
        if can_fork:
            self._context.set_forkserver_preload([f"musicweaver.{name}" for name in _PRELOADED])

    def kill(self, steps: Callable[[], Iterator[Step]], after_steps: int) -> Death:
        """Start a process on `steps`, which must pickle, and let it finish so many of them."""
        ours, theirs = self._context.Pipe(duplex=False)
        process = self._context.Process(target=_live, args=(steps, theirs))  # pyright: ignore[reportAttributeAccessIssue]
        process.start()
        theirs.close()
        acknowledged, during = [], None
        for count, (kind, outcome) in enumerate(_messages(ours)):
            if outcome:
                self._lengths_s[kind], during = outcome[0], None
                acknowledged.append(outcome[1])
            else:
                during = kind
                if count == 2 * after_steps:
                    time.sleep(self._rng.uniform(0, self._lengths_s.get(kind, _FIRST_GUESS_S)))
                    process.kill()
        process.join()
        if process.exitcode == 1:
            raise RuntimeError(f"the process failed by itself during {during}")
        return Death(acknowledged, during)


def _live(steps: Callable[[], Iterator[Step]], killer: Connection) -> None:
    for kind, run in steps():
        killer.send((kind, None))
        began = time.perf_counter()
        result = run()
        killer.send((kind, (time.perf_counter() - began, result)))


def _messages(connection: object) -> Iterator[tuple[str, tuple[float, object] | None]]:
    try:
        while True:
            yield connection.recv()  # pyright: ignore[reportAttributeAccessIssue]
    except (EOFError, OSError):
        return
