"""The scores, each from 0 to 1. All but the last are mir_eval's (Raffel et al., 2014).

beat, downbeat  F-measure within 70 ms
chord           share of the time with the right major or minor triad
boundary        F-measure within 3 s, the song's two ends left out
motif           F-measure over pairs of moments, of being the same material
chorus          F-measure over sung lines, of lying in a chorus against being sung more than once
"""

import warnings
from collections.abc import Sequence
from itertools import pairwise

import mir_eval
import numpy as np

from ...program import Chord, Program, bar_times, parse_harmony
from ...training.datasets.labelled_songs import Span

BOUNDARY_WINDOW_S = 3.0
_HARTE_DEGREES = ("1", "b2", "2", "b3", "3", "4", "b5", "5", "#5", "6", "b7", "7")
_USEFUL_REPEATED_SHARE = (0.15, 0.75)  # outside it, repeated words do not mark a chorus


def chord_spans(program: Program) -> list[Span]:
    """The chords as the program states them, in Harte's notation."""
    spans = []
    for bar, (start_s, end_s) in zip(program.bars, pairwise(bar_times(program)), strict=True):
        chords = parse_harmony(bar.harmony)
        edges_s = np.linspace(start_s, end_s, len(chords) + 1).tolist()
        spans += [Span(*s, _harte(c)) for s, c in zip(pairwise(edges_s), chords, strict=True)]
    return spans


def section_spans(program: Program) -> list[Span]:
    """Labelled with their motifs."""
    times_s = bar_times(program)
    return [
        Span(times_s[bars.start - 1], times_s[bars.stop - 1], section.motif)
        for section, bars in zip(program.sections, program.spans, strict=True)
    ]


def beat_score(true_s: np.ndarray, found_s: Sequence[float]) -> float:
    return float(mir_eval.beat.f_measure(true_s, np.asarray(found_s)))


def chord_score(true: list[Span], found: list[Span]) -> float:
    with warnings.catch_warnings(action="ignore"):
        return float(mir_eval.chord.evaluate(*_columns(true), *_columns(found))["majmin"])


def form_scores(true: list[Span], found: list[Span]) -> dict[str, float]:
    """`boundary` and `motif`, against one person's phrases."""
    end_s = true[-1].end_s

    def whole(spans: list[Span]) -> tuple[np.ndarray, list[str]]:
        # mir_eval ignores case, and here "a" is not "A".
        times_s, labels = _columns(spans)
        codes = [label.encode().hex() for label in labels]
        times_s, codes = mir_eval.util.adjust_intervals(times_s, codes, 0, end_s)
        lasting = times_s[:, 1] > times_s[:, 0]
        return times_s[lasting], np.array(codes)[lasting].tolist()

    with warnings.catch_warnings(action="ignore"):
        boundary = mir_eval.segment.detection(
            _columns(true)[0], _columns(found)[0], window=BOUNDARY_WINDOW_S, trim=True
        )
        motif = mir_eval.segment.pairwise(*whole(true), *whole(found), frame_size=0.5)
    return {"boundary": float(boundary[2]), "motif": float(motif[2])}


def chorus_score(lines_s: np.ndarray, repeated: np.ndarray, program: Program) -> float | None:
    """None for a song in which nearly all lines are repeated, or nearly none."""
    if not _USEFUL_REPEATED_SHARE[0] < repeated.mean() < _USEFUL_REPEATED_SHARE[1]:
        return None
    called = np.zeros(len(lines_s), bool)
    for section, span in zip(program.sections, section_spans(program), strict=True):
        if section.type == "chorus":
            called |= (span.start_s <= lines_s) & (lines_s < span.end_s)
    return float(2 * (called & repeated).sum() / (called.sum() + repeated.sum()))


def _columns(spans: list[Span]) -> tuple[np.ndarray, list[str]]:
    return np.array([span[:2] for span in spans]), [span.label for span in spans]


def _harte(chord: Chord | None) -> str:
    if chord is None:
        return "N"
    degrees = ",".join(_HARTE_DEGREES[step] for step in chord.intervals if step < 12)
    return f"{Chord(chord.root).name()}:({degrees})"
