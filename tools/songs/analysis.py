"""Induction's analysis of a recording, carried over to the song as it now stands."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from statistics import fmean

from ...induction import DOUBTFUL, Induction
from ...library import Revision, Song
from ...program import bar_times, beat_shares
from ..core.workspace import Workspace


@dataclass(frozen=True)
class Doubts:
    grid: bool
    sections: list[tuple[str, ...]]


def analysis_of(workspace: Workspace, song: Song) -> Induction | None:
    return stored_analysis(workspace, song.analysis) if song.analysis else None


def stored_analysis(workspace: Workspace, key: str) -> Induction | None:
    data = workspace.library.analysis(key)
    return _parsed(data) if data else None


@lru_cache(maxsize=16)
def _parsed(data: str) -> Induction:
    return Induction.model_validate_json(data)


def recorded_shares(analysis: Induction) -> list[list[float]]:
    """For each bar of the recording, how far through it each of its beats falls."""
    lines = bar_times(analysis.program)
    firsts = accumulate((bar.beats for bar in analysis.program.bars), initial=0)
    return [
        [0.0]
        + [(t - start) / bar.duration_s for t in analysis.beat_times[first + 1 : first + bar.beats]]
        for bar, start, first in zip(analysis.program.bars, lines, firsts, strict=False)
    ]


def beat_times(revision: Revision, analysis: Induction | None) -> list[float]:
    """A recorded bar keeps its own timing; the beats of any other are even."""
    recorded = recorded_shares(analysis) if analysis else []
    times = []
    program, origins = revision.program, [bar.origin for bar in revision.program.bars]
    for bar, origin, start in zip(program.bars, origins, bar_times(program), strict=False):
        shares = beat_shares(bar, recorded[origin - 1] if recorded and origin else ())
        times += [start + share * bar.duration_s for share in shares]
    return times


def doubts(revision: Revision, analysis: Induction | None) -> Doubts:
    """A doubt stands for as long as the song still says what induction said, unconfirmed."""
    program, origins = revision.program, [bar.origin for bar in revision.program.bars]
    if analysis is None:
        return Doubts(False, [()] * len(program.sections))
    induced, confidence = analysis.program, analysis.confidence
    index_by_start = {span.start: index for index, span in enumerate(induced.spans)}
    sections = []
    for section, span in zip(program.sections, program.spans, strict=True):
        index = index_by_start.get(origins[span.start - 1] or 0)
        chords = [
            confidence.chords[origin - 1]
            if origin and induced.bars[origin - 1].harmony == program.bars[bar - 1].harmony
            else 1.0
            for bar, origin in ((bar, origins[bar - 1]) for bar in span)
        ]
        same_type = index is not None and induced.sections[index].type == section.type
        type_stands = same_type and span.start not in revision.lineage.restated.get("type", ())
        confidences = {
            "start": confidence.boundaries[index] if index else 1.0,
            "type": confidence.types[index or 0] if type_stands else 1.0,
            "chords": fmean(chords),
        }
        sections.append(tuple(part for part, value in confidences.items() if value < DOUBTFUL))
    return Doubts(confidence.grid < DOUBTFUL, sections)
