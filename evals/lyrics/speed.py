"""Opening and transcribing one recording, in a fresh process and an empty library."""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from ... import Workspace, lyrics, open_recording
from ...program import Value
from ..memory import peak_mb


class Speed(Value):
    length_s: float
    open_s: float
    opening_loads_torch: bool
    transcribe_s: float
    transcribe_cpu_s: float
    peak_gb: float | None


def speed_of(path: Path) -> Speed:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measured, path).result()


def _measured(path: Path) -> Speed:
    with tempfile.TemporaryDirectory() as home, Workspace(home) as workspace:
        began = time.perf_counter()
        opened = open_recording(workspace, str(path))
        has_torch, opened_at, cpu_s = (
            "torch" in sys.modules,
            time.perf_counter(),
            time.process_time(),
        )
        lyrics(workspace, opened.song)
        return Speed(
            length_s=opened.duration,
            open_s=opened_at - began,
            opening_loads_torch=has_torch,
            transcribe_s=time.perf_counter() - opened_at,
            transcribe_cpu_s=time.process_time() - cpu_s,
            peak_gb=(peak := peak_mb()) and peak * 2**20 / 1e9,
        )
