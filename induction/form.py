"""Sections, their motifs and their types."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..program import Section, motif_id
from .dynamics import as_levels, loudness_db
from .frames import SPECTRUM_FPS, Frames
from .grid import Grid
from .pooling import centred, means, unit
from .spectra import rise


@dataclass(frozen=True)
class Form:
    sections: list[Section]
    variations: list[int]
    boundary_confidences: list[float]
    type_confidences: list[float]


def find_form(frames: Frames, grid: Grid) -> Form:
    count = len(grid.beats)
    slots = means(rise(frames.notes), SPECTRUM_FPS, centred(grid.slots_s(8, range(count))))
    bars = slots.reshape(count, -1)
    bars = unit(bars - bars.mean(axis=0))
    alike = bars @ bars.T
    sums = np.zeros((count + 1, count + 1))
    for bar in range(count):
        sums[bar + 1, 1:] = sums[bar, :-1] + alike[bar]
    best: list[tuple[float, int]] = [(0.0, 0)]
    for stop in range(1, count + 1):
        options = []
        for size in range(1, min(stop, 16) + 1):
            stripes = sums[stop, size:] - sums[stop - size, :-size]
            stripes[max(0, stop - 2 * size + 1) : stop] = 0
            bonus = {4: 0.3, 8: 0.6}.get(size, 0)
            options.append((best[stop - size][0] + stripes.max() + bonus - 1, stop - size))
        best.append(max(options))
    edges = [count]
    while edges[0]:
        edges.insert(0, best[edges[0]][1])
    spans = list(pairwise(edges))
    firsts, variations = [], []
    for a, b in spans:
        matches = [np.diagonal(alike[a:b, c:d]).mean() for c, d in spans[: len(firsts)]]
        firsts.append(firsts[np.argmax(matches)] if max(matches, default=0) > 0.35 else len(firsts))
        c, d = spans[firsts[-1]]
        variations += [8 * (1 - alike[n, c + (n - a) % (d - c)]) for n in range(a, b)]
    level = loudness_db(frames, grid)
    repeated = {f: level[slice(*spans[f])].mean() for f in firsts if firsts.count(f) > 1}
    chorus = max(repeated, key=lambda f: repeated[f], default=None)
    sections = []
    for n, ((a, b), first) in enumerate(zip(spans, firsts, strict=True)):
        kind = "chorus" if first == chorus else "verse" if first in repeated else "bridge"
        if first not in repeated and n in (0, len(spans) - 1):
            kind = "verse" if len(spans) == 1 else "outro" if n else "intro"
        motif = motif_id(sorted(set(firsts)).index(first))
        sections.append(Section(type=kind, bars=b - a, motif=motif))
    return Form(sections, as_levels(np.array(variations)), [0.5] * len(spans), [0.5] * len(spans))
