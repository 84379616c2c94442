"""Drift: how far the audio outside the masks has moved from the original, after a run of edits.

An edit's mask is its footprint, a bar on each side of each of its cuts, and a band of 0.25 s around
those. It is worked out from the programs, and no engine is asked. What lies outside every mask is
compared with the original, wherever the edits have moved it.

drift_db         The mean absolute difference of the log mels, in decibels.
changed_samples  How many samples are not identical. Files that differ in rate or channels are
                 compared in mono at 24 kHz, where few can be.
compared_s       How much audio lay outside the masks, in seconds.
compared_share   The same, in percent of the edited file.

Source: the "outside-region spectral distance" of Wang, Wang and Cai, "MusicWeaver", which gives no
formula or unit. These are ours.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ...audio import Audio
from ...errors import Refusal
from ...program import Change, Operation, Program, apply_all
from ...renderer import cuts
from .alignment import change_db_s, in_one_format, kept_excerpts
from .prepared_audio import PreparedAudio, checked

_BAND_S = 0.25


class Drift(NamedTuple):
    drift_db: float
    changed_samples: int
    compared_s: float
    compared_share: float


def drift(
    original: PreparedAudio, edited: Audio, program: Program, operations: Sequence[Operation]
) -> Drift:
    """`program` describes `original`, and `operations` lead from it to `edited`."""
    before, after = in_one_format(original.audio, checked(edited))
    change = _with_cuts_in_the_footprint(program, operations)
    total_db_s, changed_samples, compared_s = 0.0, 0, 0.0
    for was, now in kept_excerpts(before, after, program, change, change.trace.footprint, _BAND_S):
        if count := int((was != now).any(1).sum()):
            total_db_s += change_db_s(was, now, before.rate, original.gain)
        changed_samples += count
        compared_s += len(was) / before.rate
    if not compared_s:
        raise Refusal("The masks cover the whole song, so nothing can drift. Give fewer edits.")
    share = 100 * compared_s / max(compared_s, edited.duration_s)
    return Drift(total_db_s / compared_s, changed_samples, compared_s, share)


def _with_cuts_in_the_footprint(program: Program, operations: Sequence[Operation]) -> Change:
    """One operation at a time, since a later one may hide the cut that an earlier one made."""
    trace = apply_all(program, []).trace
    for operation in operations:
        step = apply_all(program, [operation])
        beside = {
            n for line in cuts(step.trace.bar_map, len(program.bars)) for n in (line, line + 1)
        }
        trace = trace.then(step.trace.but(footprint=step.trace.footprint | beside))
        program = step.program
    return Change(program=program, trace=trace)
