"""Structure Coherence Score (SCS): how well music is organized, judged from the audio alone.

SCS is the mean of five sub-scores. Each is from 0 to 100, on the beats, sections and motifs that
induction estimates. Audio in which it finds no beat scores 0 on all.

beat        How closely onsets gather on the beat's halves, thirds or quarters, whichever is best:
            the length of the mean of their phases as unit vectors, weighted by strength.
tempo       A beat scores 1 at the median length of the nine around it, and 0 from 10% off it.
boundary    Among the four bars on each side of a boundary: the similarity of those on the same
            side, less that of those on opposite sides. 0 if there is no boundary.
recurrence  The similarity of each bar of a return to the same bar of its motif's introduction,
            which may lie up to two bars off. 0 if nothing returns.
cohesion    The similarity of each bar to the others of its section.

Similarities are those of `embeddings.py`. Source: Wang, Wang and Cai, "MusicWeaver", which names
the sub-scores and weighs them equally. Their formulas are ours.
"""

from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ...program import Program, bar_times
from .embeddings import bar_embeddings
from .features import Onsets
from .prepared_audio import PreparedAudio

_SUBDIVISIONS = (2, 3, 4)
_TEMPO_CURVE_BEATS = 9
_UNSTEADY_SHARE = 0.1
_BOUNDARY_CONTEXT_BARS = 4
_MAX_LAG_BARS = 2


class Coherence(NamedTuple):
    scs: float
    beat: float
    tempo: float
    boundary: float
    recurrence: float
    cohesion: float


def structure_coherence(prepared: PreparedAudio) -> Coherence:
    if (induced := prepared.induced) is None:
        return Coherence(0, 0, 0, 0, 0, 0)
    program, lines_s = induced.program, bar_times(induced.program)
    beats_s = np.array([*induced.beat_times, lines_s[-1]])
    bars = bar_embeddings(prepared.features, lines_s)
    similarity = bars @ bars.T
    shares = (
        _beat_coupling(prepared.features.onsets, beats_s),
        _tempo_stability(beats_s),
        _boundary_clarity(similarity, program),
        _recurrence(similarity, program),
        _cohesion(similarity, program),
    )
    scores = [100 * float(np.clip(share, 0, 1)) for share in shares]
    return Coherence(fmean(scores), *scores)


def return_similarity(prepared: PreparedAudio, program: Program) -> float:
    """The recurrence sub-score on a form that is given, and so free of errors of induction."""
    bars = bar_embeddings(prepared.features, bar_times(program))
    return 100 * float(np.clip(_recurrence(bars @ bars.T, program), 0, 1))


def _beat_coupling(onsets: Onsets, beats_s: np.ndarray) -> float:
    inside = (beats_s[0] <= onsets.times_s) & (onsets.times_s < beats_s[-1])
    if not inside.any():
        return 0
    positions_beats = np.interp(onsets.times_s[inside], beats_s, np.arange(len(beats_s)))
    phasors = np.exp(2j * np.pi * np.outer(_SUBDIVISIONS, positions_beats))
    return np.abs(np.average(phasors, axis=1, weights=onsets.strengths_db[inside])).max()


def _tempo_stability(beats_s: np.ndarray) -> float:
    lengths_s = np.diff(beats_s)
    errors = np.abs(lengths_s / median_filter(lengths_s, _TEMPO_CURVE_BEATS) - 1)
    return np.maximum(0, 1 - errors / _UNSTEADY_SHARE).mean()


def _boundary_clarity(similarity: np.ndarray, program: Program) -> float:
    contrasts = []
    for span in program.spans[1:]:
        line = span.start - 1
        before = slice(max(0, line - _BOUNDARY_CONTEXT_BARS), line)
        after = slice(line, line + _BOUNDARY_CONTEXT_BARS)
        within = np.r_[_pairs(similarity[before, before]), _pairs(similarity[after, after])]
        if len(within):
            contrasts.append(np.clip(within.mean() - similarity[before, after].mean(), 0, 1))
    return fmean(contrasts or [0])


def _recurrence(similarity: np.ndarray, program: Program) -> float:
    returns = []
    for section, span in zip(program.sections, program.spans, strict=True):
        introduction = program.span(program.occurrences(section.motif)[0])
        if span != introduction:
            block = similarity[_rows(span), _rows(introduction)]
            max_lag = min(_MAX_LAG_BARS, min(block.shape) // 4)
            returns.append(max(block.diagonal(lag).mean() for lag in range(-max_lag, max_lag + 1)))
    return fmean(returns or [0])


def _cohesion(similarity: np.ndarray, program: Program) -> float:
    spans = [span for span in program.spans if len(span) > 1]
    means = [_pairs(similarity[_rows(span), _rows(span)]).mean() for span in spans]
    return fmean(means, [len(span) for span in spans]) if spans else 0


def _rows(bars: range) -> slice:
    return slice(bars.start - 1, bars.stop - 1)


def _pairs(block: np.ndarray) -> np.ndarray:
    """The similarity of each pair of different bars."""
    return block[np.triu_indices(len(block), 1)]
