"""Plan Faithfulness (PF): how well the program induced from some audio agrees with a given one.

PF is the mean of form, motif and attributes. All are from 0 to 100. The two programs are compared
at the middle of each beat of the given one, and a beat that the other lacks counts as wrong.

form        The mean of three: the smaller count of sections over the larger; the F-measure of the
            boundaries, within 1 s; and the share of beats with the right section type.
motif       Among pairs of beats in different sections: the share of those with one motif that are
            induced with one, times the share of those with two that are induced with two. The
            second factor is ours. Without it, audio that never changes would be perfect.
attributes  The mean of five. Harmony is the share of beats with the right root and third, and
            groove the share with the right groove. Energy, density and variation score 1 at the
            right level and 0 from five steps off. The loudness has been normalized, so energies
            are compared after taking off their median difference.

Source: Wang, Wang and Cai, "MusicWeaver", which names the parts. Their formulas are ours.
"""

from statistics import fmean
from typing import NamedTuple

import numpy as np
from mir_eval.util import match_events

from ...program import Program, bar_times
from .comparison import Comparison
from .prepared_audio import PreparedAudio

_BOUNDARY_WINDOW_S = 1.0
_WRONG_STEPS = 5


class Faithfulness(NamedTuple):
    pf: float
    form: float
    motif: float
    attributes: float
    harmony: float
    groove: float
    energy: float
    density: float
    variation: float


def plan_faithfulness(prepared: PreparedAudio, program: Program) -> Faithfulness:
    induced = prepared.induced and prepared.induced.program
    beats = Comparison(program, induced)
    if induced is None or not beats.pairs:
        return Faithfulness(*[0] * len(Faithfulness._fields))
    levels = [_level(beats, field) for field in ("energy", "density", "variation")]
    attributes = [beats.harmony, beats.groove, *levels]
    parts = [_form(beats, program, induced), _motif(beats, program, induced), fmean(attributes)]
    return Faithfulness(*(100 * share for share in (fmean(parts), *parts, *attributes)))


def _form(beats: Comparison, program: Program, induced: Program) -> float:
    fewer, more = sorted((len(program.sections), len(induced.sections)))
    wanted_s, found_s = _boundaries_s(program), _boundaries_s(induced)
    matches = len(match_events(wanted_s, found_s, _BOUNDARY_WINDOW_S))
    boundary_f = 2 * matches / (len(wanted_s) + len(found_s)) if more > 1 else 1
    types = beats.share(
        program.sections[wanted.section - 1].type == induced.sections[found.section - 1].type
        for wanted, found in beats.pairs
    )
    return fmean((fewer / more, boundary_f, types))


def _boundaries_s(program: Program) -> np.ndarray:
    return np.array(bar_times(program))[[span.start - 1 for span in program.spans[1:]]]


def _motif(beats: Comparison, program: Program, induced: Program) -> float:
    counts = np.zeros((len(program.sections), len(induced.motifs)))
    for wanted, found in beats.pairs:
        motif = induced.sections[found.section - 1].motif
        counts[wanted.section - 1, induced.motifs.index(motif)] += 1
    lengths = [sum(program.bars[bar - 1].beats for bar in span) for span in program.spans]
    # For each two sections: their pairs of beats, and those induced with one motif and with two.
    pairs, as_one = np.outer(lengths, lengths), counts @ counts.T
    as_two = np.outer(counts.sum(1), counts.sum(1)) - as_one

    def share(right: np.ndarray, among: np.ndarray) -> float:
        return float(right[among].sum() / pairs[among].sum()) if among.any() else 1

    motifs = np.array([section.motif for section in program.sections])
    shared = motifs[:, None] == motifs
    return share(as_one, np.triu(shared, 1)) * share(as_two, ~shared)


def _level(beats: Comparison, field: str) -> float:
    errors = np.array([getattr(b.bar, field) - getattr(a.bar, field) for a, b in beats.pairs])
    if field == "energy":
        errors = errors - np.median(errors)
    return beats.share(np.maximum(0, 1 - np.abs(errors) / _WRONG_STEPS))
