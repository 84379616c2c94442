"""Twenty clients describe, edit and render four songs through one HTTP server on loopback."""

import os
import random
import re
import subprocess
import time
from pathlib import Path

import anyio
import numpy as np
from mcp import Client

from ... import Workspace, history
from ...errors import Refusal
from ..client import COMMAND, Session

_CLIENTS = 20
_LONGEST_PAUSE_S = 0.5  # between one client's calls; far less than any assistant takes


def under_load(home: Path, songs: list[str], seconds: float) -> dict[str, float]:
    edits: list[tuple[str, int]] = []
    describing_s: list[float] = []

    async def work(url: str, number: int, until: float) -> None:
        rng, song = random.Random(number), songs[number % len(songs)]
        async with Client(url) as client:
            session = Session(client)
            while time.monotonic() < until:
                await anyio.sleep(rng.uniform(0, _LONGEST_PAUSE_S))
                if (draw := rng.random()) < 0.5:
                    describing_s.append(await session.seconds("describe_song", song=song))
                elif draw < 0.95:
                    bars = {"first_bar": 5, "last_bar": 8, "field": "energy"}
                    edit = await session.call(
                        "set_attribute", song=song, value=rng.randrange(11), **bars
                    )
                    edits.append((song, edit["revision"]))
                else:
                    await session.call("render_song", song=song)

    async def run_clients(url: str) -> None:
        async with anyio.create_task_group() as group:
            for number in range(_CLIENTS):
                group.start_soon(work, url, number, time.monotonic() + seconds)

    environment = {**os.environ, "MUSICWEAVER_HOME": str(home), "MUSICWEAVER_TOKEN": ""}
    command = [COMMAND, "serve", "--http", "--port", "0"]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            first_line = server.stderr.readline() if server.stderr else ""
            if not (address := re.search(r"http://\S+/mcp", first_line)):
                raise Refusal(f"The server did not start: {first_line}")
            anyio.run(run_clients, address[0])
        finally:
            server.kill()

    with Workspace(home) as workspace:
        kept = {
            (s, r.revision) for s in songs for r in history(workspace, s).revisions if not r.undone
        }
    return {
        f"edits by {_CLIENTS} clients": len(edits),
        "of those, lost or overwritten": len(edits) - len(kept.intersection(edits)),
        "describe_song meanwhile, 95th percentile (ms)": 1000
        * float(np.percentile(describing_s, 95)),
    }
