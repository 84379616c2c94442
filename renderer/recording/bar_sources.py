"""Which bar of the recording each bar of the song is made from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil
from statistics import fmean
from typing import Literal

from ...program import Bar, Program, Trace, parse_harmony, transposed_harmony
from .source import Recording

_MOST_DONORS_CHECKED = 6  # each costs a run of the voice detector
_MOST_ENERGY_STEPS_APART = 2
_SUNG_SHARE = 0.12

Role = Literal["own", "first occurrence", "chord donor", "backing", "drum donor"]


@dataclass(frozen=True)
class BarSource:
    number: int
    """Of a bar of the recording."""
    recorded_as: Bar
    """What that bar sounds like, once transposed. Where the program differs, it is reworked."""
    role: Role
    """`backing` and `drum donor` bars lie under new material."""

    @property
    def is_new(self) -> bool:
        return self.role in ("backing", "drum donor")


def assign_sources(recording: Recording, program: Program, lineage: Trace) -> list[BarSource]:
    bar_sources: list[BarSource] = []
    numbered = enumerate(program.bars, 1)
    for is_new, group in groupby(numbered, lambda item: item[1].source is None):
        numbers = [number for number, _ in group]
        if is_new:
            bar_sources += _under_new_material(
                recording.own, [program.bars[n - 1] for n in numbers]
            )
        else:
            bar_sources += [_own_source(recording, program, lineage, number) for number in numbers]
    _follow_first_occurrences(program, bar_sources)
    _borrow_chords(recording.own, program, bar_sources)
    return bar_sources


def edited_runs(
    program: Program, bar_sources: Sequence[BarSource], field: str
) -> Iterator[tuple[range, float]]:
    """Spans of bars on which a level was edited, each with its mean change.

    Measured levels waver from bar to bar. Bars that were set to one level therefore move together,
    or the wavering would come back inverted, as pumping.
    """
    for span in program.spans:
        for _, group in groupby(span, lambda n: getattr(program.bars[n - 1], field)):
            changes = {
                n: getattr(program.bars[n - 1], field)
                - getattr(bar_sources[n - 1].recorded_as, field)
                for n in group
            }
            if edited := [n for n, change in changes.items() if change]:
                run = range(edited[0], edited[-1] + 1)
                yield run, fmean(changes[n] for n in run) or changes[edited[0]] / len(run)


def same_chords(bar: Bar, other: Bar) -> bool:
    return parse_harmony(bar.harmony) == parse_harmony(other.harmony)


def _own_source(recording: Recording, program: Program, lineage: Trace, number: int) -> BarSource:
    source = program.bars[number - 1].source
    assert source
    origin = recording.number_of(source)
    recorded_as = recording.program.bars[origin - 1]
    if number in lineage.relabelled:
        recorded_as = recorded_as.but(**lineage.relabelled[number])
    said_again = number in lineage.restated.get("groove", ())
    if said_again and recorded_as.groove == program.bars[number - 1].groove == "none":
        # Whoever takes the drums out of a bar that is said to have none is hearing some.
        recorded_as = recorded_as.but(groove="backbeat")
    if shift := program.bars[number - 1].transpose:
        recorded_as = recorded_as.but(
            transpose=shift, harmony=transposed_harmony(recorded_as.harmony, shift)
        )
    return BarSource(origin, recorded_as, "own")


def _follow_first_occurrences(program: Program, bar_sources: list[BarSource]) -> None:
    """A return with less variation opens with more of its motif's first occurrence."""
    for run, change in list(edited_runs(program, bar_sources, "variation")):
        section = program.section_at(run.start)
        first = program.occurrences(program.sections[section - 1].motif)[0]
        if change > 0 or first == section:
            continue
        share = -change / fmean(bar_sources[n - 1].recorded_as.variation for n in run)
        models = program.span(first)
        for number in run[: ceil(share * len(run) - 1e-9)]:
            model = models[(number - program.span(section).start) % len(models)]
            bar_source, own = bar_sources[model - 1], bar_sources[number - 1]
            if bar_source.recorded_as.beats == own.recorded_as.beats and not bar_source.is_new:
                bar_sources[number - 1] = replace(
                    own, number=bar_source.number, role="first occurrence"
                )


def _borrow_chords(recording: Recording, program: Program, bar_sources: list[BarSource]) -> None:
    """A bar with no singing can become one that has the chord. A sung one keeps its words."""
    for index, (bar, bar_source) in enumerate(zip(program.bars, bar_sources, strict=True)):
        if bar_source.number > len(recording.program.bars):
            continue  # It is another song's, and this one's bars would not pass for it.
        if same_chords(bar, bar_source.recorded_as) or is_sung(recording, bar_source.number):
            continue
        if donor := _chord_donor(recording, bar, bar_sources[index - 1].number if index else 0):
            energy = recording.program.bars[donor - 1].energy
            recorded_as = bar_source.recorded_as.but(harmony=bar.harmony, energy=energy)
            bar_sources[index] = BarSource(donor, recorded_as, "chord donor")


def _under_new_material(recording: Recording, bars: Sequence[Bar]) -> list[BarSource]:
    """The song's own instrumental bars if it has every chord; if not, bars to lend their drums."""
    donors: list[int] = []
    for bar in bars:
        donor = _chord_donor(recording, bar, donors[-1] if donors else 0)
        if donor is None:
            return _drum_donors(recording, bars)
        donors.append(donor)
    return [BarSource(donor, bar, "backing") for donor, bar in zip(donors, bars, strict=True)]


def _chord_donor(recording: Recording, bar: Bar, previous_source: int) -> int | None:
    wanted = parse_harmony(transposed_harmony(bar.harmony, -bar.transpose))
    distances = {
        number: abs(donor.energy - bar.energy) - (number == previous_source + 1)
        for number, donor in enumerate(recording.program.bars, 1)
        if parse_harmony(donor.harmony) == wanted
        and (donor.beats, donor.groove) == (bar.beats, bar.groove)
        and abs(donor.energy - bar.energy) <= _MOST_ENERGY_STEPS_APART
    }
    nearest = sorted(distances, key=distances.__getitem__)[:_MOST_DONORS_CHECKED]
    return next((number for number in nearest if not is_sung(recording, number)), None)


def _drum_donors(recording: Recording, bars: Sequence[Bar]) -> list[BarSource]:
    """The stretch of the recording that is most like `bars`, looped if it is shorter."""
    recorded = recording.program.bars
    count = min(len(bars), len(recorded))

    def distance(first: int) -> float:
        return sum(
            20 * (donor.beats != bar.beats)
            + 4 * (donor.groove != bar.groove)
            + 20 * abs(donor.tempo / bar.tempo - 1)
            + abs(donor.energy - bar.energy)
            for donor, bar in zip(recorded[first : first + count], bars, strict=False)
        )

    first = min(range(len(recorded) - count + 1), key=distance)
    return [BarSource(first + 1 + n % count, bar, "drum donor") for n, bar in enumerate(bars)]


def is_sung(recording: Recording, bar: int) -> bool:
    return float(recording.bar_frames(bar).voice.mean()) > _SUNG_SHARE
