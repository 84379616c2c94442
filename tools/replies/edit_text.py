"""An edit in a few lines, for a reader who sees nothing else."""

from collections.abc import Sequence

from ...library import Revision
from ...program import (
    Change,
    Operation,
    Program,
    SplitSection,
    bar_times,
    clock,
    section_names,
)
from ...program.energy import energy_gain_db
from ..core.result import listed

_MOST_DIFF_LINES = 20
_MOST_LISTED = 24


def shortened(changes: str, most_lines: int = _MOST_DIFF_LINES) -> str:
    """The last line stays, since it gives the new length."""
    lines = changes.splitlines()
    if len(lines) <= most_lines + 1:
        return changes
    return "\n".join([*lines[: most_lines - 1], f"… {len(lines) - most_lines} more", lines[-1]])


def edit_summary(
    before: Program, operations: Sequence[Operation], change: Change, changes: str
) -> str:
    """The diff. Cuts inside sections make a long one that says little, so they become a route."""
    after, bar_map = change.program, change.trace.bar_map
    origins = [origin for bar in after.music_bars if (origin := bar_map[bar - 1])]
    rearranged = len(origins) == len(after.music_bars) and origins != before.music_bars
    if not (rearranged and any(isinstance(op, SplitSection) for op in operations)):
        return changes
    # The diff's lines about whole sections are those that show a [motif].
    others = [line for line in changes.splitlines() if "[" not in line]
    return "\n".join([_route(before, after, [bar for bar in bar_map if bar]), *others])


def sections_if_changed(before: Program, after: Program) -> list[str]:
    """The next edit needs the new names and numbers, and this spares it a describe_song."""
    old, new = _outline(before), _outline(after)
    if len(old) == len(new) and len(set(new) - set(old)) <= 1:  # The diff has said it all.
        return []
    if len(after.sections) > _MOST_LISTED:
        return [f"There are {len(after.sections)} sections now. Call describe_song to see them."]
    return [f"Sections now (bars): {', '.join(new)}"]


def loudness_if_changed(recorded: Program, base: Revision, change: Change) -> list[str]:
    """Energy in decibels, which is how editors think of it. `recorded` is the song as opened."""
    gains_db = {
        round(energy_gain_db(bar.energy - recorded.bars[origin - 1].energy), 1)
        for bar, old in zip(change.program.bars, change.trace.bar_map, strict=True)
        if old and bar.energy != base.program.bars[old - 1].energy
        if (origin := bar.origin)
    }
    if not gains_db:
        return []
    extremes = dict.fromkeys(f"{gain_db:+g}" for gain_db in (min(gains_db), max(gains_db)))
    return [f"That is {' to '.join(extremes)} dB against the recording."]


def _outline(program: Program) -> list[str]:
    named = zip(section_names(program), program.spans, strict=True)
    return [f"{n} = {name} ({span[0]}-{span[-1]})" for n, (name, span) in enumerate(named, 1)]


def _route(before: Program, after: Program, origins: list[int]) -> str:
    lines_s = bar_times(before)
    runs: list[list[int]] = []
    for origin in origins:
        if runs and runs[-1][1] == origin - 1:
            runs[-1][1] = origin
        else:
            runs.append([origin - 1, origin])
    edges_s = [[lines_s[start], lines_s[stop]] for start, stop in runs]
    first, last = after.outer_bars
    if runs[0][0] == 0 or after.lead_in_s < 0:
        edges_s[0][0] -= after.lead_in_s
    else:
        edges_s[0][0] -= min(after.lead_in_s, (after.pickup or 0) * first.beat_s)
    if runs[-1][1] == len(before.bars) or after.tail_s < 0:
        edges_s[-1][1] += after.tail_s
    else:
        edges_s[-1][1] += (after.overhang or 0) * last.beat_s
    spans = [f"{clock(start_s, 1)}-{clock(stop_s, 1)}" for start_s, stop_s in edges_s]
    return f"Parts played, by their times before the edit: {listed(spans, _MOST_LISTED)}"
