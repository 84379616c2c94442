"""The crash test and the load test, on a library of their own."""

import tempfile
from pathlib import Path

from ... import Workspace, open_recording
from ...progress import Progress, part_of, silent
from ...tools.demo import write_demo_song
from ..client import Figures
from .crashes import after_kills
from .load import under_load


def evaluate(kills: int, load_s: float, progress: Progress = silent) -> Figures:
    figures: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        recording = write_demo_song(home)
        with Workspace(home) as workspace:
            songs = [open_recording(workspace, str(recording)).song for _ in range(5)]
        if kills:
            figures |= after_kills(home, songs[0], recording, kills, part_of(progress, 0, 0.6))
        if load_s:
            progress(0.6, "Putting the server under load")
            figures |= under_load(home, songs[1:], load_s)
    return Figures.of(figures)
