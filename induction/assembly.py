"""From features to a program, coarse to fine: beat grid, form, then the bars' attributes."""

import numpy as np

from ..program import Bar, Program, bar_times, fit_grid
from ..progress import Progress
from .analysis import Confidence, Induction
from .attributes.chords_and_key import find_harmony
from .attributes.dynamics import densities, energies
from .attributes.groove import grooves
from .beats.grid import BeatGrid, find_grid
from .beats.hints import Hints
from .features.frames import Features
from .form.sections import find_form


def assemble(
    features: Features, hints: Hints, rate: int, length_samples: int, progress: Progress
) -> Induction:
    progress(0, "Finding the bars")
    grid = find_grid(features, hints)
    progress(0.4, "Finding the sections")
    form = find_form(features, grid)
    progress(0.8, "Describing each bar")
    harmony = find_harmony(features, grid)
    timeline = fit_grid(grid.bar_edges_s.tolist(), grid.beats.tolist(), rate, length_samples)
    columns = {
        "beats": grid.beats.tolist(),
        "tempo": timeline.tempos,
        "harmony": harmony.bars,
        "groove": grooves(features.onsets, grid),
        "energy": energies(features, grid),
        "density": densities(features, grid),
        "variation": form.variations,
    }
    rows = zip(*columns.values(), strict=True)
    program = Program(
        meter=grid.meter,
        key=str(harmony.key),
        sections=tuple(form.sections),
        bars=tuple(Bar.model_validate(dict(zip(columns, row, strict=True))) for row in rows),
        lead_in_s=timeline.lead_in_s,
        tail_s=timeline.tail_s,
    )
    confidence = Confidence(
        grid=round(grid.confidence, 3),
        boundaries=_rounded(form.boundary_confidences),
        types=_rounded(form.type_confidences),
        chords=_rounded(harmony.confidences),
    )
    progress(1, "Done")
    return Induction(
        program=program,
        beat_times=_beat_times(grid, program),
        confidence=confidence,
        sung=tuple(form.sung),
    )


def _beat_times(grid: BeatGrid, program: Program) -> tuple[float, ...]:
    """The beats, moved with their bar lines to where the program's rounded tempos put those."""
    return tuple(np.interp(grid.edges_s[:-1], grid.bar_edges_s, bar_times(program)).tolist())


def _rounded(probabilities: list[float]) -> tuple[float, ...]:
    return tuple(round(probability, 3) for probability in probabilities)
