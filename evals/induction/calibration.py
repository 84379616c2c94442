"""Calibration: each confidence that induction states, beside whether its estimate was right."""

from itertools import pairwise
from typing import NamedTuple

import mir_eval
import numpy as np

from ...induction import Induction
from ...program import bar_times
from ...training.datasets.labelled_songs import Span
from .scores import BOUNDARY_WINDOW_S, chord_spans, section_spans

_RIGHT_GRID = 0.8  # both F-measures
_POINTS_A_BAR = 8


class Claim(NamedTuple):
    about: str
    confidence: float
    right: bool


def grid_claims(found: Induction, beat: float, downbeat: float) -> list[Claim]:
    return [Claim("grid", found.confidence.grid, min(beat, downbeat) >= _RIGHT_GRID)]


def boundary_claims(found: Induction, true: list[Span]) -> list[Claim]:
    true_s = np.array([span.start_s for span in true])
    pairs = zip(section_spans(found.program), found.confidence.boundaries, strict=True)
    return [
        Claim("boundaries", confidence, np.abs(true_s - span.start_s).min() <= BOUNDARY_WINDOW_S)
        for span, confidence in list(pairs)[1:]
    ]


def chord_claims(found: Induction, true: list[Span]) -> list[Claim]:
    """A bar is right when most of it is. Bars with no major or minor chord are left out."""
    stated = chord_spans(found.program)
    claims = []
    for bar_s, confidence in zip(
        pairwise(bar_times(found.program)), found.confidence.chords, strict=True
    ):
        points_s = np.linspace(*bar_s, 2 * _POINTS_A_BAR + 1)[1::2]
        marks = mir_eval.chord.majmin(_labels_at(true, points_s), _labels_at(stated, points_s))
        if (marks >= 0).any():
            claims.append(Claim("chords", confidence, marks[marks >= 0].mean() > 0.5))
    return claims


def type_claims(found: Induction, lines_s: np.ndarray, repeated: np.ndarray) -> list[Claim]:
    """A sung section is right when it is a chorus just if most of its words come again."""
    claims = []
    for section, span, confidence in zip(
        found.program.sections, section_spans(found.program), found.confidence.types, strict=True
    ):
        inside = repeated[(span.start_s <= lines_s) & (lines_s < span.end_s)]
        if len(inside):
            right = (inside.mean() > 0.5) == (section.type == "chorus")
            claims.append(Claim("types", confidence, right))
    return claims


def _labels_at(spans: list[Span], times_s: np.ndarray) -> list[str]:
    indices = np.searchsorted([span.start_s for span in spans], times_s, "right") - 1
    return [spans[max(0, index)].label for index in indices]
