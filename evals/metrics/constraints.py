"""What an edit must achieve in its region: the constraints of EFS, each met from 0 to 1.

They follow from the two programs, so they hold for any operation. One that concerns no bar is left
out. All but `length` and `changed` are the share of the bars concerned that meet them.

length    The file's length changes as the program's does, within 0.1 s.
harmony   Induction finds the chords of bars that are new, moved, or given other chords.
groove    Likewise, their groove.
energy    A bar given another energy gets louder or softer, as asked, by 0.5 dB a step or more.
density   A bar given another density has more or less onset strength, as asked.
source    A bar that takes another's place is more like its own source than like that other, and
          their similarity is above 0.4, which a like timbre alone cannot reach.
new       New material is within 20 dB of the song's level, and copies no old bar: its similarity
          to each is under 0.9.
changed   Where nothing else is asked, as for `variation`: the region's sound changes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from ...program import duration_s
from .features import SpectralFeatures, means_between
from .region import EditPair, Region

_LENGTH_ERROR_S = 0.1
_MIN_STEP_DB = 0.5
_INAUDIBLE_DB = -20
_MIN_SIMILARITY, _COPY_SIMILARITY = 0.4, 0.9


def constraints_met(pair: EditPair, regions: Sequence[Region]) -> dict[str, float]:
    met: dict[str, list[float]] = defaultdict(list)
    longer_s = duration_s(pair.change.program) - duration_s(pair.program)
    if abs(longer_s) > _LENGTH_ERROR_S:
        error_s = pair.new.duration_s - pair.old.duration_s - longer_s
        met["length"].append(abs(error_s) <= _LENGTH_ERROR_S)
    for region in regions:
        for bar in region.bars:
            for check in (_attributes_induced, _levels_moved, _material_right):
                for name, share in check(region, bar):
                    met[name].append(share)
    met = met or {"changed": [region.change_db_s > 0 for region in regions]}
    return {name: fmean(shares) for name, shares in met.items()}


def _attributes_induced(region: Region, bar: int) -> Iterator[tuple[str, float]]:
    pair = region.pair
    wanted, source = pair.change.program.bars[bar - 1], pair.change.trace.bar_map[bar - 1]
    was = pair.program.bars[source - 1] if source and bar not in pair.change.trace.placed else None
    if not was or was.harmony != wanted.harmony:
        yield "harmony", region.compared([bar]).harmony
    if not was or was.groove != wanted.groove:
        yield "groove", region.compared([bar]).groove


def _levels_moved(region: Region, bar: int) -> Iterator[tuple[str, float]]:
    pair = region.pair
    if not (source := pair.change.trace.bar_map[bar - 1]):
        return
    wanted, was = pair.change.program.bars[bar - 1], pair.program.bars[source - 1]
    now = region.prepared.features, region.window_s(bar)
    then = pair.before.features, np.array(pair.old_lines_s[source - 1 : source + 1])
    if steps := wanted.energy - was.energy:
        yield "energy", (_level_db(*now) - _level_db(*then)) / steps >= _MIN_STEP_DB
    if steps := wanted.density - was.density:
        yield "density", (_onset_strength_db(*now) - _onset_strength_db(*then)) / steps > 0


def _material_right(region: Region, bar: int) -> Iterator[tuple[str, float]]:
    pair = region.pair
    source, displaced = pair.change.trace.bar_map[bar - 1], region.displaced(bar)
    if source == displaced:
        return
    similarities = pair.old_embeddings @ region.embedding(bar)
    song_db = _level_db(pair.before.features, np.array([0, pair.old.duration_s]))
    level_db = _level_db(region.prepared.features, region.window_s(bar))
    if source is None:
        yield "new", level_db > song_db + _INAUDIBLE_DB and similarities.max() < _COPY_SIMILARITY
    elif displaced <= len(similarities):
        yield "source", similarities[source - 1] > max(_MIN_SIMILARITY, similarities[displaced - 1])


def _level_db(features: SpectralFeatures, window_s: np.ndarray) -> float:
    return 10 * np.log10(means_between(features.mel_power, window_s).sum() + 1e-12)


def _onset_strength_db(features: SpectralFeatures, window_s: np.ndarray) -> float:
    times_s, strengths_db = features.onsets
    return strengths_db[(window_s[0] <= times_s) & (times_s < window_s[1])].sum()
