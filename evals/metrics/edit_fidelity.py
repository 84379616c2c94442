"""Edit Fidelity Score (EFS): whether an edit was made, and only where it was asked for.

EFS is the mean of `realized` and `local`. All figures are from 0 to 100. The region is the edit's
footprint with no band, and both files are scaled by the gain that normalizes the earlier one.

realized  The mean of the constraints that the edit sets, which `constraints.py` defines.
local     The region's share of all the change, or 0 if nothing changed. Change is the absolute
          difference of log mels, summed over time. The region is compared with what would have
          played there without the edit, and kept bars with themselves, wherever they have moved.
cra       CRA of the region, against the edited program.
pch, ioi  PCH and IOI of the region, against the whole of the earlier file.

Source: Wang, Wang and Cai, "MusicWeaver". It leaves the weight, the features, the constraints and
the formula of `local` open. These are ours.
"""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from ...audio import Audio
from ...errors import Refusal
from ...program import Operation, Program, apply_all, as_spans
from .alignment import change_db_s, in_one_format, kept_excerpts
from .consistency import onset_interval_overlap, pitch_class_overlap
from .constraints import constraints_met
from .prepared_audio import PreparedAudio, checked
from .region import EditPair, Region


class EditFidelity(NamedTuple):
    efs: float
    realized: float
    local: float
    cra: float
    pch: float
    ioi: float
    constraints: dict[str, float]


def edit_fidelity(
    before: PreparedAudio, after: Audio, program: Program, operations: Sequence[Operation]
) -> EditFidelity:
    """`program` describes `before`, and `operations` lead from it to `after`."""
    change = apply_all(program, operations)
    footprint = change.trace.footprint
    if not footprint:
        raise Refusal("These operations change no bar's sound. Give at least one edit that does.")
    old, new = in_one_format(before.audio, checked(after))
    pair = EditPair(before, old, new, program, change)
    regions = [Region(pair, range(first, last + 1)) for first, last in as_spans(footprint)]

    inside = sum(region.change_db_s for region in regions)
    kept = kept_excerpts(old, new, program, change, footprint)
    outside = sum(change_db_s(was, now, old.rate, before.gain) for was, now in kept)
    local = 100 * inside / (inside + outside) if inside else 0
    constraints = {name: 100 * share for name, share in constraints_met(pair, regions).items()}
    realized = fmean(constraints.values())

    weights = [len(region.bars) for region in regions]
    return EditFidelity(
        efs=fmean((realized, local)),
        realized=realized,
        local=local,
        cra=fmean([100 * region.compared(region.bars).harmony for region in regions], weights),
        pch=fmean([pitch_class_overlap(region.prepared, before) for region in regions], weights),
        ioi=fmean([onset_interval_overlap(region.prepared, before) for region in regions], weights),
        constraints=constraints,
    )
