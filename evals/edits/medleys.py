"""A 2:30 routine of three recordings, in the eight calls that an agent would make."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyloudnorm

from ... import arrange, describe_song, fit_duration, insert_from
from ...audio import Audio, Samples
from ...program import Program, bar_times
from ...tools.describe import SectionRow
from ..madmom_reference import track_beats
from .check import Check
from .fits import exact_and_quick
from .opened_song import OpenedSong, RenderedEdit, found_near
from .worst_cases import Case

MEDLEY_S = 150
_SHARE_S = MEDLEY_S / 3
_TRACKED_S, _JUDGED_S, _SHORT_TERM_S = 8, 2, 3  # on each side of a change
_MOST_SLIP = 0.2  # of a beat; a skipped one is 1, and a change onto the offbeat 0.5


def medley_of(opened: OpenedSong, second: str, third: str) -> Iterator[Check]:
    """The start of `opened`, the second song from its first chorus, and the end of the third."""
    workspace, song = opened.workspace, opened.song
    middle, closing = (describe_song(workspace, other).sections for other in (second, third))
    middle = middle[next((n for n, row in enumerate(middle) if row.type == "chorus"), 0) :]
    arrange(workspace, song, [f"start to {_a_third(opened.sections).name}"])
    insert_from(workspace, song, second, "end", start=middle[0].name, end=_a_third(middle).name)
    insert_from(workspace, song, third, "end", start=_a_third(closing[::-1]).name, end="end")
    result = opened.try_edit(fit_duration, MEDLEY_S)
    yield from exact_and_quick(opened, result, MEDLEY_S)

    program, rate = result.program, opened.rate
    parts, lines_s = [program.part_of(bar) for bar in program.bars], bar_times(program)
    changes = [line for line, (a, b) in enumerate(pairwise(parts), 1) if a is not b]
    yield Check("medley: changes of song, 2", len(changes), len(changes) == 2)
    for line in changes:
        at = round(lines_s[line] * rate)
        around = result.samples[max(0, at - _TRACKED_S * rate) : at + _TRACKED_S * rate]
        change_s = min(_TRACKED_S, at / rate)
        slip, step_lu = _slip(Audio(around, rate, "FLOAT"), change_s), _step_lu(result, at, rate)
        case = Case.of("beats", slip, around, rate, [change_s])
        yield Check("medley: slip at a change (beats), under 0.2", slip, slip < _MOST_SLIP, case)
        case = case._replace(kind="levels", badness=step_lu)
        yield Check("medley: step at a change (LU), under 3", step_lu, step_lu < 3, case)
    is_own = _has_own_samples(opened, program, result.samples)
    yield Check("medley: first song identical beyond a bar of a join", is_own, is_own)


def _a_third(rows: Sequence[SectionRow]) -> SectionRow:
    """The last of as many sections as come nearest to one song's share."""
    lengths_s = np.cumsum([row.end - row.start for row in rows])
    return rows[int(np.abs(lengths_s - _SHARE_S).argmin())]


def _slip(audio: Audio, change_s: float) -> float:
    """How far from one beat the least regular gap near the change is, by stock madmom."""
    beats_s = track_beats(audio)
    gaps_s = np.diff(beats_s)
    is_near = (beats_s[1:] > change_s - _JUDGED_S) & (beats_s[:-1] < change_s + _JUDGED_S)
    if not is_near.any():
        return 1
    return float(np.abs(gaps_s[is_near] / np.median(gaps_s) - 1).max())


def _step_lu(result: RenderedEdit, at: int, rate: int) -> float:
    side, meter = _SHORT_TERM_S * rate, pyloudnorm.Meter(rate)
    before, after = result.samples[max(0, at - side) : at], result.samples[at : at + side]
    return abs(meter.integrated_loudness(after) - meter.integrated_loudness(before))


def _has_own_samples(opened: OpenedSong, program: Program, samples: Samples) -> bool:
    origins, lines_s = [bar.origin for bar in program.bars], bar_times(program)
    neighbours = zip([0, *origins], origins, origins[1:], strict=False)
    return all(
        found_near(opened.source[opened.window(own, own)], samples, start_s, opened.rate)[1]
        for start_s, (before, own, after) in zip(lines_s, neighbours, strict=False)
        if own and (before, after) == (own - 1, own + 1)
    )
