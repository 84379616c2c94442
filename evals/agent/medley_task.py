"""The task that draws on three recordings. It is model-written."""

from itertools import groupby, pairwise

from ...audio import Audio
from ...program import Bar, bar_times, clock
from .checks import expect, expect_near
from .listening import lufs
from .media import PIECES, SONG
from .outcome import Outcome, Version
from .task import Task

_MEDLEY_S, _LEAST_SHARE_S, _EXACT_S = 150, 30, 0.1
_SHORT_TERM_S, _HEARD_STEP_LU = 3, 3
_SAME_TEMPO = 0.03


def _medley(outcome: Outcome) -> None:
    version = outcome.written_to("medley.wav")
    expect_near("the length", version.duration_s, _MEDLEY_S, _EXACT_S)
    timed = zip(version.program.bars, bar_times(version.program), strict=False)
    runs = [(name, [*run]) for name, run in groupby(timed, lambda t: _file_of(version, t[0]))]
    order = [name for name, _ in runs]
    expect(order == [*PIECES], f"it plays {', '.join(order)}")
    for name, run in runs:
        share_s = sum(bar.duration_s for bar, _ in run)
        expect(share_s >= _LEAST_SHARE_S, f"{name} plays for {share_s:.0f} s only")
    for (_, leaving), (_, entering) in pairwise(runs):
        (last, _), (first, at_s) = leaving[-1], entering[0]
        expect_near(
            f"the tempo at {clock(at_s)}", first.tempo, last.tempo, _SAME_TEMPO * last.tempo
        )
        before, after = (
            lufs(Audio(version.samples(s, s + _SHORT_TERM_S), version.song.rate, "FLOAT"))
            for s in (at_s - _SHORT_TERM_S, at_s)
        )
        expect_near(f"the loudness at {clock(at_s)}", after, before, _HEARD_STEP_LU)


def _file_of(version: Version, bar: Bar) -> str:
    """Told by the tempo that it was recorded at, since the model may name the songs as it likes."""
    part = version.program.part_of(bar)
    tempo = part.bars[0].tempo if part else version.original.tempo
    return min(PIECES, key=lambda name: abs(PIECES[name].bars[0].tempo - tempo))


MEDLEY_TASK = Task(
    "medley",
    "skating coach",
    "My skater's program is 2:30 on the dot. In {folder} are lanterns.flac, embers.flac and "
    "comet.flac. Use them in that order, at least half a minute of each, with no jump in tempo or "
    "volume where they change. Save it there as medley.wav.",
    _medley,
    SONG,
    more_files=tuple(name for name in PIECES if name != SONG),
)
