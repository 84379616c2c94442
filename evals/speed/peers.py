"""The other programs that do the same jobs."""

import subprocess
import sys
import time
from pathlib import Path

from ...errors import Refusal

# The shell ends at once and leaves the script to run, so its memory is not taken for the server's.
_DETACHED = ("sh", "-c", '"$@" &', "sh")


def analysis_s(script: Path, recording: Path) -> float:
    """The seconds that `python script recording` prints, which may leave out its imports."""
    command = [*_DETACHED, sys.executable, script.resolve(), recording]
    run = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    try:
        return float(run.stdout.split()[-1])
    except (IndexError, ValueError):
        raise Refusal(
            f"{script} must end by printing the seconds that it took. It said: "
            f"{(run.stdout + run.stderr).strip()[-300:] or 'nothing'}"
        ) from None


def ffmpeg_delete_s(recording: Path, start_s: float, end_s: float, output: Path) -> float:
    graph = f"[0:a]atrim=end={start_s}[a];[0:a]atrim=start={end_s}[b];[a][b]acrossfade=d=0.02"
    return run_s("ffmpeg", "-y", "-i", recording, "-filter_complex", graph, output)


def run_s(*command: str | Path) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    return time.perf_counter() - began
