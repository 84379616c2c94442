"""The bars that a section gets when an edit makes it: a return of a motif, or new material."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import ceil, floor
from statistics import fmean, median, median_low
from typing import NamedTuple, TypeVar

from ..energy import overall_energy
from ..harmony import Chord, parse_key
from ..model import MAX_TEMPO, MIN_TEMPO, Bar, Pause, Program, SectionType, bounded_level
from ..names import section_kinds

T = TypeVar("T")

# Tempos this close pass for the same, so a return keeps its own and its audio needs no stretching.
SAME_TEMPO_SHARE = 0.04


class TypeDefaults(NamedTuple):
    bars: int
    lift: int
    """Steps of energy and density above the song's middle."""
    drums: bool
    degrees: tuple[int, ...]
    """The progression, as degrees of the scale."""


DEFAULTS: dict[SectionType, TypeDefaults] = {
    "intro": TypeDefaults(4, -2, False, (1, 4, 1, 5)),
    "verse": TypeDefaults(8, -1, True, (1, 6, 4, 5)),
    "prechorus": TypeDefaults(4, 0, True, (4, 5, 6, 5)),
    "chorus": TypeDefaults(8, 2, True, (1, 5, 6, 4)),
    "bridge": TypeDefaults(8, -1, True, (6, 4, 3, 5)),
    "solo": TypeDefaults(8, 1, True, (6, 5, 4, 5)),
    "break": TypeDefaults(4, -3, False, (6, 6, 4, 4)),
    "outro": TypeDefaults(4, -2, False, (4, 1, 5, 1)),
}


def return_sources(program: Program, section: int, bar_count: int) -> list[int]:
    """The bars of `section`, cut short or looped to make `bar_count`."""
    span = program.span(section)
    return [span[index % len(span)] for index in range(bar_count)]


def new_bars(
    program: Program, kind: SectionType, bar_count: int, replacing: int | None = None
) -> list[Bar]:
    """Defaults for a type: like this song's sections of that type, or else set off from its middle.

    Bars that replace a section get other chords than it had, and its level if they keep its type.
    """
    defaults = DEFAULTS[kind]
    alike = [n for n, name in enumerate(section_kinds(program), 1) if name == kind]
    peers = [
        bar for n in ([replacing] if replacing in alike else alike) for bar in program.bars_of(n)
    ]
    models, lift = (peers, 0) if peers else (program.bars, defaults.lift)

    def level(values: Iterable[int]) -> int:
        return bounded_level(median_low(values) + lift)

    energies = [bar.energy for bar in models]
    template = Bar(
        beats=commonest(bar.beats for bar in program.bars),
        tempo=median(bar.tempo for bar in program.bars),
        harmony="N",
        groove=commonest(bar.groove for bar in models) if peers or defaults.drums else "none",
        energy=overall_energy(energies) if replacing in alike else level(energies),
        density=level(bar.density for bar in models),
        variation=0,
    )
    chords = _progression(program, defaults.degrees)
    old_chords = [bar.harmony for bar in program.bars_of(replacing)] if replacing else []
    if old_chords and all(old == new for old, new in zip(old_chords, chords, strict=False)):
        chords = chords[2:] + chords[:2]
    return [template.but(harmony=chords[index % len(chords)]) for index in range(bar_count)]


def with_bridging_tempo(bars: Sequence[Bar], program: Program, before_bar: int) -> list[Bar]:
    """`bars` with a tempo that glides from the bar before `before_bar` to that bar."""
    left = program.bars[max(before_bar - 2, 0)].tempo
    right = program.bars[min(before_bar, len(program.bars)) - 1].tempo
    step = (right - left) / (len(bars) + 1)
    return [bar.but(tempo=round(left + step * n, 2)) for n, bar in enumerate(bars, 1)]


def same_tempo(these: Sequence[Bar], those: Sequence[Bar]) -> bool:
    ratio = fmean(bar.tempo for bar in these) / fmean(bar.tempo for bar in those)
    return abs(ratio - 1) <= SAME_TEMPO_SHARE


def commonest(values: Iterable[T]) -> T:
    return Counter(values).most_common(1)[0][0]


def _progression(program: Program, degrees: Sequence[int]) -> list[str]:
    key = parse_key(program.key)
    scale = key.scale

    def triad(degree: int) -> Chord:
        root, third = scale[degree - 1], scale[(degree + 1) % 7]
        return Chord(root, "m" if (third - root) % 12 == 3 else "")

    return [triad(degree).name(key) for degree in degrees]


def new_pause_bars(program: Program, before_bar: int, length_s: float, pause: Pause) -> list[Bar]:
    """Bars that last exactly `length_s`, at about the tempo of the music that follows."""
    model = next((bar for bar in program.bars[before_bar - 1 :] if not bar.pause), None)
    model = model or program.outer_bars[1]
    fewest, most = ceil(length_s * MIN_TEMPO / 60), floor(length_s * MAX_TEMPO / 60 + 1e-9)
    beats = min(max(round(length_s / model.beat_s), fewest), most)
    template = Bar(
        beats=model.beats,
        tempo=min(MAX_TEMPO, max(MIN_TEMPO, round(beats * 60 / length_s, 6))),
        harmony="N",
        groove="none",
        energy=0,
        density=0,
        variation=0,
        pause=pause,
    )
    whole, left = divmod(beats, model.beats)
    return ([template.but(beats=left)] if left else []) + [template] * whole
