"""A motif's tune: eight bars of rhythm and contour, before they meet any chord.

A tune is built as a songwriter would build it. A call and its response are repeated or moved up
and down the scale, a contrasting idea leads to a half cadence or a peak, and the last bar comes
to rest on the tonic.
"""

import random
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from .patterns import hits
from .style import Feel

TUNE_BARS = 8


class TuneNote(NamedTuple):
    degree: int  # steps of the scale above the tonic
    start_beats: float
    length_beats: float


TuneBar = tuple[TuneNote, ...]

_CALLS: dict[Feel, tuple[str, ...]] = {
    "lyrical": (
        "x--- x--- x--- x---",
        "x--- --x- x--- x---",
        "x--- x-x- x--- x---",
        "x--- ---- x--- x-x-",
        "x--- x--- x--- x-x-",
        "x--- --x- x--- x-x-",
        "x--- x--- ---- x---",
    ),
    "pop": (
        "x--- x-x- --x- x---",
        "..x- x-x- x--- x---",
        "x-x- --x- --x- x---",
        "x--- --x- x-x- x---",
        ".... x-x- x-x- x-x-",
        "x-x- x--- x-x- x---",
        "x--- --x- ---- x-x-",
        "x--- x--- x-x- --x-",
    ),
    "riff": (
        "x--x --x- x--- x-x-",
        "x-.x -.x- ..x- x---",
        "x-x- ..x- x-.x -.x-",
        "..x- x-.x --x- x---",
        "x--x --x- --x- x-x-",
        "x-x- x-.. x-x- x-x-",
    ),
    "swing": (
        "..x- x-x- x-x- x---",
        "x--- --x- x-x- x-x-",
        "x-x- x-x- ---- x---",
        ".... x-x- x--- x-x-",
        "x--- x-x- --x- x-x-",
    ),
}
_SYNCOPATED_RESPONSES = (
    "x--- x-x- ---- ....",
    "x-x- --x- ---- --..",
    "x-x- x--- ---- ....",
    "x--- --x- ---- ..x-",
    "x-x- x-x- ---- --..",
)
_RESPONSES: dict[Feel, tuple[str, ...]] = {
    "lyrical": ("x--- x--- ---- --..", "x--- ---- ---- x---", "x-x- x--- ---- --.."),
    "pop": _SYNCOPATED_RESPONSES,
    "riff": ("x--x --x- ---- ....", "x-x- ..x- x--- ....", "x-.x -.x- ---- ..x-"),
    "swing": _SYNCOPATED_RESPONSES,
}
_HALF_CADENCES = ("x--- x--- ---- ....", "x--- ---- ---- ....", "x-x- x--- ---- ....")
_FULL_CADENCES = ("x--- ---- ---- --..", "x--- ---- ---- --..", "x-x- ---- ---- --..")

# Two lines of three bars, each followed by its cadence. A bar is an idea (a: the call, b: the
# response, c: the contrast) and the steps that it is moved by.
_FORMS = (
    ("a+0 b+0 c+0", "a+0 b+0 c+1"),  # period
    ("a+0 b+0 a+1", "c+2 c+1 a+0"),  # sentence
    ("a+0 b+0 a+0", "c+2 b+2 a+0"),  # hook, lift, hook
    ("a+1 a+0 c+0", "a+1 a+0 c-1"),  # falling sequence
    ("a+0 b+0 c+0", "a+2 b+2 c+0"),  # answered a third higher
)
_TONICS, _TRIAD, _DOMINANT = (0, 7), (-3, 0, 2, 4, 7), (-3, 1, 4, 8)
_MAX_STRAY = 3  # steps that an idea may stray from the middle of the range, before it is moved
_DRAFTS = 10


@lru_cache(maxsize=256)
def tune(seed: int, motif: str, feel: Feel, beats: int, middle: int) -> tuple[TuneBar, ...]:
    """`middle` is the degree of the scale, from 0 to 6, that the tune moves around."""
    rng = random.Random(repr((seed, motif, "tune")))
    form = rng.choice(_FORMS)
    call, contrast = rng.sample(_CALLS[feel], 2)
    first_degree = rng.choice([degree for degree in _TRIAD if abs(degree - middle) <= 2])
    ideas: dict[str, TuneBar] = {}
    for name, pattern in zip("abc", (call, rng.choice(_RESPONSES[feel]), contrast), strict=True):
        ideas[name] = _idea(pattern, beats, first_degree, middle, rng)
        first_degree = _step_on(ideas[name][-1].degree, middle, rng)

    bars: list[TuneBar] = []
    cadences = ((_HALF_CADENCES, _DOMINANT), (_FULL_CADENCES, _TONICS))
    for line, (rhythms, goals) in zip(form, cadences, strict=True):
        bars += [_moved(ideas[word[0]], int(word[1:])) for word in line.split()]
        bars.append(_cadence(rng.choice(rhythms), beats, bars[-1][-1].degree, goals))
    return tuple(bars)


def _rhythm(pattern: str, beats: int) -> list[tuple[float, float]]:
    return [(hit.start_beats, hit.length_beats) for hit in hits(pattern, beats)] or [(0.0, 1.0)]


def _idea(pattern: str, beats: int, first_degree: int, middle: int, rng: random.Random) -> TuneBar:
    """The most singable of a few contours for this rhythm."""
    rhythm = _rhythm(pattern, beats)
    drafts = [_contour(len(rhythm), first_degree, rng) for _ in range(_DRAFTS)]
    degrees = min(drafts, key=lambda draft: _awkwardness(draft, middle))
    return tuple(TuneNote(degree, *time) for degree, time in zip(degrees, rhythm, strict=True))


def _contour(count: int, first_degree: int, rng: random.Random) -> list[int]:
    """Mostly steps that keep their direction. A leap is answered by a step back."""
    moves: list[int] = []
    direction = rng.choice((-1, 1))
    for _ in range(count - 1):
        if moves and abs(moves[-1]) > 1:
            direction, size = -direction, 1
        else:
            direction *= rng.choices((1, -1), (7, 3))[0]
            size = rng.choices((0, 1, 2, 3), (2, 9, 4, 1))[0]
        moves.append(direction * size)
    return list(accumulate(moves, initial=first_degree))


def _awkwardness(degrees: list[int], middle: int) -> float:
    span = max(degrees) - min(degrees)
    out_of_range = max(0, max(abs(degree - middle) for degree in degrees) - _MAX_STRAY)
    too_flat_or_wide = max(0, min(2, len(degrees) - 1) - span) + max(0, span - 4)
    leaps = sum(abs(after - before) > 1 for before, after in pairwise(degrees))
    far_from_start = max(0, abs(degrees[-1] - degrees[0]) - 2)  # the idea must be repeatable
    return 2 * out_of_range + 2 * too_flat_or_wide + max(0, leaps - 1) + far_from_start


def _step_on(degree: int, middle: int, rng: random.Random) -> int:
    """A neighbour of `degree`: towards the middle, if it has strayed."""
    return degree + (1 if degree < middle - 1 else -1 if degree > middle else rng.choice((-1, 1)))


def _moved(idea: TuneBar, steps: int) -> TuneBar:
    return tuple(note._replace(degree=note.degree + steps) for note in idea)


def _cadence(pattern: str, beats: int, from_degree: int, goals: tuple[int, ...]) -> TuneBar:
    """Steps down, or up, to the nearer of the goals."""
    goal = min(goals, key=lambda degree: abs(degree - from_degree))
    side = 1 if from_degree >= goal else -1
    rhythm = _rhythm(pattern, beats)
    return tuple(
        TuneNote(goal + side * (len(rhythm) - 1 - index), *time)
        for index, time in enumerate(rhythm)
    )
