"""Which parts of a song a short version should hold."""

from statistics import fmean

import numpy as np

from ...program import Program
from .routes import Costs
from .search import Bars

PHRASE_BARS = 4

_BAR_COSTS = {"chorus": -0.05, "intro": 0.03, "outro": 0.01, "break": 0.02}
_FULL_WEIGHT_S = 45  # in a longer version, what a bar is counts for less
_HOOK_SHARE = 0.6  # of the version, which leaves room for a way in and an ending


def type_costs(program: Program, seconds: float) -> Costs:
    costs = np.array([_BAR_COSTS.get(s.type, 0.0) for s in program.sections for _ in range(s.bars)])
    return costs * min(1, _FULL_WEIGHT_S / seconds)


def best_parts(program: Program, spans: list[range] | None = None) -> list[range]:
    """Of those sections, or of all: the choruses, or else the one that is played hardest."""
    spans = spans or program.spans
    kinds = {span: s.type for span, s in zip(program.spans, program.sections, strict=True)}
    choruses = [span for span in spans if kinds[span] == "chorus"]
    parts = choruses or spans
    parts = [span for span in parts if len(span) >= PHRASE_BARS] or parts
    hardest = max(parts, key=lambda span: fmean(program.bars[bar - 1].energy for bar in span))
    return parts if choruses else [hardest]


def hooks(program: Program, parts: list[range], seconds: float) -> list[list[Bars]]:
    """As wishes: as many phrases from the start of a part as there is room for, or else one."""
    long = [Bars(_most_of(program, part, seconds)) for part in parts]
    short = [Bars(part[:PHRASE_BARS]) for part in parts]
    return [long] if long == short else [long, short]


def song_hooks(program: Program, seconds: float) -> list[list[Bars]]:
    """The hooks of the song's best parts. A medley's first wish is one of each of its songs."""
    by_song: dict[str | None, list[range]] = {}
    for span in program.spans:
        part = program.part_of(program.bars[span.start - 1])
        by_song.setdefault(part and part.song, []).append(span)
    wishes = hooks(program, best_parts(program), seconds)
    if len(by_song) == 1:
        return wishes
    bests = [best_parts(program, spans)[0] for spans in by_song.values()]
    of_each = hooks(program, bests, seconds / len(bests))
    return [*([Bars().union(*wish)] for wish in of_each), *wishes]


def _most_of(program: Program, span: range, seconds: float) -> range:
    lengths_s = np.cumsum([program.bars[bar - 1].duration_s for bar in span])
    count = int(np.searchsorted(lengths_s, _HOOK_SHARE * seconds))
    return span if count == len(span) else span[: max(PHRASE_BARS, count - count % PHRASE_BARS)]


def phrase_starts(program: Program) -> list[int]:
    return [bar for span in program.spans for bar in span[::PHRASE_BARS]]


def best_excerpts(program: Program, seconds: float, faint_s: Costs, kept: Bars) -> list[int]:
    """The bars that an unbroken stretch could start with, the best first."""
    lengths_s = np.array([bar.duration_s for bar in program.bars])
    lines_s = np.r_[0, np.cumsum(lengths_s)]
    parts = best_parts(program)
    worth = np.array([bar.energy / 10 for bar in program.bars]) - 2 * faint_s / lengths_s
    worth[[bar - 1 for span in parts for bar in span]] += 1
    total = np.r_[0, np.cumsum(worth * lengths_s)]
    openings = {span.start: 0.2 for span in program.spans} | {span.start: 0.6 for span in parts}

    def score(bar: int) -> float:
        held = np.interp(lines_s[bar - 1] + seconds, lines_s, total) - total[bar - 1]
        return held / seconds + openings.get(bar, 0)

    starts = [
        bar
        for bar in phrase_starts(program)
        if bar <= min(kept, default=bar)
        and lines_s[max(kept, default=0)] <= lines_s[bar - 1] + seconds
        and lines_s[bar - 1] + seconds
        <= lines_s[-1] + program.tail_s + program.lead_in_s * (bar == 1)
    ]
    return sorted(starts, key=score, reverse=True)
