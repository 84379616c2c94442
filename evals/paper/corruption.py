"""Wrong programs of the same length and tempo, which show whether an engine follows its program."""

import random
from itertools import pairwise

from ...program import (
    GROOVES,
    MAX_LEVEL,
    SECTION_TYPES,
    Change,
    Chord,
    Program,
    Section,
    Trace,
    motif_id,
)


def shuffled(program: Program, rng: random.Random) -> Change:
    """The sections in another order, and the bars of each motif in another order."""
    order = numbers = list(range(1, len(program.sections) + 1))
    while order == numbers and len(numbers) > 1:
        order = rng.sample(numbers, len(numbers))
    seeds = {motif: rng.random() for motif in program.motifs}
    sources: list[int] = []
    for number in order:
        span, motif = program.span(number), program.sections[number - 1].motif
        sources += random.Random(seeds[motif]).sample(span, len(span))
    everything = frozenset(range(1, len(sources) + 1))
    return Change(
        program=program.but(
            sections=[program.sections[number - 1] for number in order],
            bars=[program.bars[source - 1] for source in sources],
        ),
        trace=Trace(bar_map=tuple(sources), footprint=everything, placed=everything),
    )


def randomized(program: Program, rng: random.Random) -> Change:
    """As many sections, with random lengths, types, motifs, grooves and levels; random triads."""
    bar_count, section_count = len(program.bars), len(program.sections)
    lines = [0, *sorted(rng.sample(range(1, bar_count), section_count - 1)), bar_count]
    sections, bars = [], []
    for start, stop in pairwise(lines):
        kind, motif = rng.choice(SECTION_TYPES), motif_id(rng.randrange(section_count))
        sections.append(Section(type=kind, bars=stop - start, motif=motif))
        fields = {name: rng.randint(0, MAX_LEVEL) for name in ("energy", "density", "variation")}
        groove = rng.choice(GROOVES)
        for bar in program.bars[start:stop]:
            chord = Chord(rng.randrange(12), rng.choice(("", "m")))
            bars.append(bar.but(harmony=chord.name(), groove=groove, **fields))
    everything = frozenset(range(1, bar_count + 1))
    return Change(
        program=program.but(sections=sections, bars=bars),
        trace=Trace(
            bar_map=(None,) * bar_count, footprint=everything, remade=everything, placed=everything
        ),
    )
