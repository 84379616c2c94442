"""The form: phrases first, then their types, then the sections that a person would name."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...program import SECTION_TYPES, Section, motif_id
from ..attributes.dynamics import as_levels
from ..beats.grid import Grid
from ..features.frames import Frames
from ..features.pooling import span_means
from ..nn.layers import shipped
from .boundaries import find_phrases
from .merge import section_starts, without_false_ending, without_slivers
from .motifs import best_lag, motif_numbers
from .section_types import CHORUS, section_types
from .similarity import Likeness, likeness
from .vocals import Vocals, find_vocals
from .vowel_net import singing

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


def find_form(frames: Frames, grid: Grid) -> Form:
    form, count = Form(), len(grid.beats)
    heard = singing(frames)
    while (start := len(form.variations)) < count:
        last = count - start <= _WINDOW_BARS + 2 * _OVERLAP_BARS
        bars = range(start, count if last else start + _WINDOW_BARS)
        song = likeness(frames, grid, bars)
        vocals = find_vocals(frames, grid, bars, heard)
        edges, sureness = find_phrases(song, vocals.unevenness(song))
        if vocals.sung:
            edges = without_slivers(edges, song.durations_s, sureness)
        if last:
            edges = without_false_ending(edges, song.durations_s, song.overall)
        else:
            edges = [edge for edge in edges if edge <= len(bars) - _OVERLAP_BARS]
        _extend(form, song, vocals, edges, sureness)
    return form


def _extend(
    form: Form, song: Likeness, vocals: Vocals, edges: list[int], sureness: np.ndarray
) -> None:
    """Add the phrases between `edges` to `form`, as sections."""
    phrases = _spans(edges)
    motifs = np.array(motif_numbers(song, phrases, vocals.affinity(song, phrases)))
    seconds = np.array([song.durations_s[phrase].sum() for phrase in phrases])
    voices, lifts = span_means(vocals.voices, phrases), span_means(vocals.lifts, phrases)
    types, chances = section_types(shipped("roles"), seconds, motifs, voices, lifts)

    starts = section_starts(seconds, motifs, types, vocals.sung)
    spans = _spans([edges[start] for start in starts] + edges[-1:])
    materials = motif_numbers(song, spans, vocals.affinity(song, spans))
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
        form.sections.append(Section(type=SECTION_TYPES[kind], bars=len(span), motif=name))
        form.variations += _variations(song, span, introduction)
        form.boundary_confidences.append(float(sureness[span.start]))
        form.type_confidences.append(float(np.average(chances[members], weights=seconds[members])))


def _variations(song: Likeness, span: range, introduction: range) -> list[int]:
    """How far each bar is from its counterpart in the section that introduced the motif."""
    if span == introduction:
        return [0] * len(span)
    block = song.overall[np.ix_(span, introduction)]
    bars = np.arange(len(span))
    alike = block[bars, (bars + best_lag(block)) % len(introduction)]
    return as_levels(10 * (1 - alike / _EXACT_REPEAT))


def _spans(edges: list[int]) -> list[range]:
    return [range(start, stop) for start, stop in pairwise(edges)]
