"""Whether sections start on the cuts of synthetic videos, and energy follows motion."""

import tempfile
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

import av
import numpy as np

from ...planner import MAX_SECONDS
from ...planner.plan import CUT_TOLERANCE_S, plan
from ...planner.video_analysis import analyse_video
from ...program import bar_at, bar_times
from .held_out_prompts import REQUESTS

_HEIGHT, _WIDTH, _SCENE_PIXELS = 96, 160, 512
_SPEEDS = (0, 10, 40, 160)  # pixels a second


def write_video(
    path: Path, shots: Sequence[tuple[float, float]], rng: np.random.Generator, fps: int = 24
) -> list[float]:
    """A silent video of shots, each (seconds, speed): pans over drawn scenes. Gives its cuts."""
    frame_counts = [round(length_s * fps) for length_s, _ in shots]
    with av.open(str(path), "w") as container:
        stream = container.add_stream("mpeg4", rate=fps)
        stream.width, stream.height, stream.bit_rate = _WIDTH, _HEIGHT, 400_000
        for count, (_, speed) in zip(frame_counts, shots, strict=True):
            scene = _scene(rng)
            for index in range(count):
                view = np.roll(scene, round(speed * index / fps), axis=1)[:, :_WIDTH]
                frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(view), format="rgb24")
                container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return [frames / fps for frames in accumulate(frame_counts[:-1])]


def _scene(rng: np.random.Generator) -> np.ndarray:
    """Boxes in shades of one colour, so that two scenes can be much alike."""
    colour = rng.uniform(40, 215, 3)
    scene = np.full((_HEIGHT, _SCENE_PIXELS, 3), colour)
    for _ in range(60):
        y, x, height, width = rng.integers((0, 0, 5, 5), (_HEIGHT, _SCENE_PIXELS, 50, 70))
        scene[y : y + height, x : x + width] = colour + rng.normal(0, 35) + rng.normal(0, 15, 3)
    return np.clip(scene, 0, 255).astype(np.uint8)


def on_synthetic_videos(count: int) -> dict[str, float]:
    """Each has 3 to 8 shots of 2 to 12 s. Every second one comes with a text prompt too."""
    rng = np.random.default_rng(0)
    met, agreements = [], []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            path = Path(folder, f"{seed}.mp4")
            speeds = rng.choice(_SPEEDS, rng.integers(3, 9)).tolist()
            shots = [(rng.uniform(2, 12), speed) for speed in speeds]
            cuts_s = write_video(path, shots, rng, fps=int(rng.choice((24, 25, 30))))
            text = list(REQUESTS)[seed % len(REQUESTS)] * (seed % 2)
            program = plan(text, footage=analyse_video(path, MAX_SECONDS), seed=seed).program

            starts_s = np.array(bar_times(program))[[span.start - 1 for span in program.spans]]
            met += [np.abs(starts_s - cut_s).min() <= CUT_TOLERANCE_S for cut_s in cuts_s]
            energies = [program.bars[bar_at(program, at_s + 1) - 1].energy for at_s in (0, *cuts_s)]
            faster = np.subtract.outer(speeds, speeds) > 0
            agreements += (np.subtract.outer(energies, energies)[faster] > 0).tolist()
    return {
        "cuts": len(met),
        "% within 0.1 s of a boundary": 100 * float(np.mean(met)),
        "% of shot pairs where the faster has more energy": 100 * float(np.mean(agreements)),
    }
