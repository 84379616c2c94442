"""Structure analysis from end to end: phrases first, then their types, then whole sections."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...program import SECTION_TYPES, Section, motif_id
from ..analysis import is_sung
from ..attributes.dynamics import as_levels
from ..beats.grid import BeatGrid
from ..features.frames import Features
from ..features.pooling import span_means
from ..nn.layers import load_weights
from .boundaries import find_phrases
from .merge import section_starts, without_false_ending, without_slivers
from .motifs import best_lag, motif_numbers
from .section_types import CHORUS, section_types
from .similarity import SelfSimilarity, self_similarity
from .vocals import Vocals, find_vocals
from .vowel_net import estimate_singing

# Comparing all bars of a long mix would take quadratic time, so it goes window by window.
_WINDOW_BARS = 256
_OVERLAP_BARS = 32
_EXACT_REPEAT = 0.8  # of similarity


@dataclass
class Form:
    sections: list[Section] = field(default_factory=list)
    variations: list[int] = field(default_factory=list)
    boundary_confidences: list[float] = field(default_factory=list)
    type_confidences: list[float] = field(default_factory=list)
    sung: list[bool] = field(default_factory=list)


def find_form(features: Features, grid: BeatGrid) -> Form:
    form, count = Form(), len(grid.beats)
    singing = estimate_singing(features)
    while (start := len(form.variations)) < count:
        last = count - start <= _WINDOW_BARS + 2 * _OVERLAP_BARS
        bars = range(start, count if last else start + _WINDOW_BARS)
        ssm = self_similarity(features, grid, bars)
        vocals = find_vocals(features, grid, bars, singing)
        edges, confidence = find_phrases(ssm, vocals.unevenness(ssm))
        if vocals.sung:
            edges = without_slivers(edges, ssm.durations_s, confidence)
        if last:
            edges = without_false_ending(edges, ssm.durations_s, ssm.overall)
        else:
            edges = [edge for edge in edges if edge <= len(bars) - _OVERLAP_BARS]
        _extend(form, ssm, vocals, edges, confidence)
    return form


def _extend(
    form: Form, ssm: SelfSimilarity, vocals: Vocals, edges: list[int], confidence: np.ndarray
) -> None:
    """Add the phrases between `edges` to `form`, as sections."""
    phrases = _spans(edges)
    motifs = np.array(motif_numbers(ssm, phrases, vocals.affinity(ssm, phrases)))
    seconds = np.array([ssm.durations_s[phrase].sum() for phrase in phrases])
    voices, chorus = span_means(vocals.voices, phrases), span_means(vocals.chorus_scores, phrases)
    types, posteriors = section_types(load_weights("roles"), seconds, motifs, voices, chorus)

    starts = section_starts(seconds, motifs, types, vocals.sung)
    spans = _spans([edges[start] for start in starts] + edges[-1:])
    materials = motif_numbers(ssm, spans, vocals.affinity(ssm, spans))
    known = len({section.motif for section in form.sections})
    introductions: dict[tuple[int, bool], range] = {}
    for span, material, members in zip(
        spans, materials, _spans([*starts, len(phrases)]), strict=True
    ):
        kind = types[members.start]
        # Many a verse has the chords of its chorus, but another tune.
        motif = (material, vocals.sung and kind == CHORUS)
        introduction = introductions.setdefault(motif, span)
        name = motif_id(known + list(introductions).index(motif))
        sung, called = vocals.sung_bars[span].tolist(), SECTION_TYPES[kind]
        if called == "solo" and is_sung(sung):  # It is a contrast to the verse and the chorus.
            called = "bridge"
        form.sections.append(Section(type=called, bars=len(span), motif=name))
        form.sung += sung
        form.variations += _variations(ssm, span, introduction)
        form.boundary_confidences.append(float(confidence[span.start]))
        type_confidence = np.average(posteriors[members], weights=seconds[members])
        form.type_confidences.append(float(type_confidence))


def _variations(ssm: SelfSimilarity, span: range, introduction: range) -> list[int]:
    """How far each bar is from its counterpart in the section that introduced the motif."""
    if span == introduction:
        return [0] * len(span)
    block = ssm.overall[np.ix_(span, introduction)]
    bars = np.arange(len(span))
    alike = block[bars, (bars + best_lag(block)) % len(introduction)]
    return as_levels(10 * (1 - alike / _EXACT_REPEAT))


def _spans(edges: list[int]) -> list[range]:
    return [range(start, stop) for start, stop in pairwise(edges)]
