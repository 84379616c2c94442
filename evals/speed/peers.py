"""The other programs that do the same jobs."""

import json
import subprocess
import sys
import time
from pathlib import Path

from ...audio.io.decode import decoded_blocks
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


def ffmpeg_fade_s(recording: Path, start_s: float, length_s: float, output: Path) -> float:
    fade = f"afade=t=out:st={start_s}:d={length_s}"
    return run_s("ffmpeg", "-y", "-i", recording, "-vn", "-af", fade, output)


def ffmpeg_loudnorm_s(recording: Path, lufs: float, output: Path) -> float:
    """One pass measures and one writes. The wide range lets it use a plain gain, its quick way."""
    _, rate = next(decoded_blocks(recording))  # Left alone, it may write 192 kHz.
    began = time.perf_counter()
    reading, aim = ("ffmpeg", "-y", "-i", recording, "-vn"), f"loudnorm=I={lufs}:TP=-1:LRA=20"
    log = _run(*reading, "-af", f"{aim}:print_format=json", "-f", "null", "-")
    found = json.loads(log[log.rindex("{") : log.rindex("}") + 1])
    measured = (
        f"measured_I={found['input_i']}:measured_TP={found['input_tp']}:"
        f"measured_LRA={found['input_lra']}:measured_thresh={found['input_thresh']}:"
        f"offset={found['target_offset']}:linear=true"
    )
    _run(*reading, "-af", f"{aim}:{measured}", "-ar", str(rate), output)
    return time.perf_counter() - began


def run_s(*command: str | Path) -> float:
    began = time.perf_counter()
    _run(*command)
    return time.perf_counter() - began


def _run(*command: str | Path) -> str:
    """Gives its log."""
    run = subprocess.run(command, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    return run.stderr.decode(errors="replace")
