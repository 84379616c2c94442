"""Merging of phrases into sections: four lines in a row to one tune are one verse, not four."""

from itertools import groupby

import numpy as np

_SLIVER_S = 5.0
_PLAIN_REPEAT = 0.7
_SHORTEST_WHOLE_S = 16.0
_LONGEST_S = 48.0
_SHORT_PAIR_S = 18.0


def without_slivers(edges: list[int], durations_s: np.ndarray, confidence: np.ndarray) -> list[int]:
    """A bar or two between phrases is a turnaround or a pickup, and goes to a neighbour."""
    kept = edges[:2]
    for edge in edges[2:-1]:
        if durations_s[kept[-1] : edge].sum() > _SLIVER_S:
            kept.append(edge)
        elif confidence[edge] > confidence[kept[-1]] / 2:  # a turnaround is the likelier of the two
            kept[-1] = edge
    return kept + edges[2:][-1:]


def without_false_ending(edges: list[int], durations_s: np.ndarray, alike: np.ndarray) -> list[int]:
    """A last bar or two are no outro if the phrase before them went on so the time before.

    `alike` is the similarity of every two bars.
    """
    if len(edges) < 4 or durations_s[edges[-2] :].sum() > _SLIVER_S:
        return edges
    start, cut, stop = edges[-3:]
    bars = np.arange(start, stop)
    earlier = bars - np.arange(len(bars), start + 1)[:, None]
    repeats = alike[bars, earlier]
    phrase, ending = (part.mean(axis=1) for part in np.split(repeats, [cut - start], axis=1))
    goes_on = (np.minimum(phrase, ending) > _PLAIN_REPEAT).any()
    return [*edges[:-2], stop] if goes_on else edges


def section_starts(
    seconds: np.ndarray, motifs: np.ndarray, types: np.ndarray, sung: bool
) -> list[int]:
    """The phrases that start a section.

    Without a singer the types are too unsure to join by, so only short repeats are joined.
    """
    runs = [list(run) for _, run in groupby(range(len(types)), types.__getitem__)]
    starts = []
    for run in runs:
        # A chorus that is played twice is two, if it also stands alone elsewhere.
        alike = [r for r in runs if (types[r[0]], motifs[r[0]]) == (types[run[0]], motifs[run[0]])]
        whole_s = max(_SHORTEST_WHOLE_S, min(seconds[r].sum() for r in alike))
        starts.append(run[0])
        for phrase in run[1:]:
            so_far_s, left_s = (
                seconds[starts[-1] : phrase].sum(),
                seconds[phrase : run[-1] + 1].sum(),
            )
            again = motifs[phrase] == motifs[starts[-1]]
            if sung:
                complete = again and so_far_s > 0.85 * whole_s and left_s > 0.6 * whole_s
                apart = complete or so_far_s + seconds[phrase] > _LONGEST_S
            else:
                apart = not again or so_far_s + seconds[phrase] > _SHORT_PAIR_S
            if apart:
                starts.append(phrase)
    return starts
