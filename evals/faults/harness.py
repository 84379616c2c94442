"""The crash tests and the load test, on a library of their own."""

from ... import Workspace, open_recording
from ...progress import Progress, part_of, silent
from ...scratch import scratch_folder
from ...tools.demo import demo_program, write_demo_song
from ..client import Figures
from .crashes import after_kills
from .load import under_load
from .migrations import after_killed_migrations

_KILLS_A_MIGRATION = 5


def evaluate(kills: int, load_s: float, progress: Progress = silent) -> Figures:
    figures: dict[str, float] = {}
    with scratch_folder() as folder:
        home = folder / "library"
        form = "intro", "verse", "chorus", "verse", "chorus", "outro"
        recording = write_demo_song(folder, demo_program(form))
        with Workspace(home) as workspace:
            song, lender, *shared = (
                open_recording(workspace, str(recording), name=name).song
                for name in ("edited", "lender", *["shared"] * 4)
            )
        if kills:
            migrations = -(-kills // _KILLS_A_MIGRATION)
            figures |= after_killed_migrations(
                folder, home, song, migrations, part_of(progress, 0, 0.1)
            )
            figures |= after_kills(
                home, song, lender, recording, kills, part_of(progress, 0.1, 0.8)
            )
        if load_s:
            progress(0.8, "Putting the server under load")
            figures |= under_load(home, shared, load_s)
    return Figures.of(figures)
