"""What stock madmom finds in renders of unseen programs: beat F and chords right, in percent.

The score engine's audio, and its round trip through the VAE and the vocoder, show what there is to
reach. A render from shuffled controls, scored against the true program, shows what chance gives.
"""

import random
from collections import defaultdict

import numpy as np

from ...program import Program
from ...progress import Progress, silent
from ...renderer.diffusion import Model
from ..madmom_reference import Accuracy, accuracy_of
from .conditions import round_trip, sampled, score_render, unseen_programs


def faithfulness(
    model: Model, count: int, seed: int = 0, progress: Progress = silent
) -> dict[str, dict[str, Accuracy]]:
    """The mean over `count` programs, by kind of audio and then by meter."""
    programs = unseen_programs(count, seed)
    scores: dict[str, dict[str, list[Accuracy]]] = defaultdict(lambda: defaultdict(list))
    for done, program in enumerate(programs):
        progress(done / count, "Analysing renders")
        source = score_render(program)
        kinds = {
            "score engine": source,
            "round trip": round_trip(source, model),
            "diffusion": sampled(program, model),
            "shuffled controls": sampled(shuffled(program, programs[done - 1]), model),
        }
        for kind, audio in kinds.items():
            scores[kind][program.meter].append(accuracy_of(program, audio))
    return {
        kind: {meter: Accuracy(*np.mean(rows, 0).tolist()) for meter, rows in by_meter.items()}
        for kind, by_meter in scores.items()
    }


def shuffled(program: Program, other: Program) -> Program:
    """`program` with its bars in a random order, at the tempo of `other`."""
    bars = random.Random(program.seed).sample(program.bars, len(program.bars))
    return program.but(bars=[bar.but(tempo=other.bars[0].tempo) for bar in bars])
