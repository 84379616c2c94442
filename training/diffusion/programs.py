"""Random programs, more varied than real songs so that no control can be guessed from another."""

import random
from collections.abc import Sequence

from ...program import GROOVES, MAX_LEVEL, SECTION_TYPES, Bar, Chord, Key, Program, Section

_FORMS = ("AABB", "ABAB", "ABA", "AAB", "ABBA", "ABCA")
_LONG_FORMS = (*_FORMS, "ABCBC", "ABCBCD", "ABABCB", "AABABB", "ABCBCDC", "ABBCBBCA")
_METERS = {"4/4": 12, "3/4": 7, "2/4": 1}
_TEMPOS, _WIDE_TEMPOS = (66, 160), (56, 180)
_MAJOR_TRIADS = ((0, ""), (2, "m"), (4, "m"), (5, ""), (7, ""), (9, "m"))
_MINOR_TRIADS = ((0, "m"), (3, ""), (5, "m"), (7, "m"), (7, ""), (8, ""), (10, ""))
_COLOURS = {
    "": ("7", "7", "maj7", "maj7", "6", "add9", "sus2", "sus4", "5", "9", "aug"),
    "m": ("m7", "m7", "m7", "m6", "m9", "dim", "m7b5"),
}


def random_program(
    seed: int, styles: Sequence[str], meter: str | None = None, *, long: bool = False
) -> Program:
    """Three or four short sections in one of `styles`. At least one of them is a return.

    `long` is for a model with a long pass: it allows up to eight sections, and more tempos.
    """
    rng = random.Random(seed)
    meter = meter or rng.choices(list(_METERS), list(_METERS.values()))[0]
    key = Key(rng.randrange(12), rng.random() < 0.4)
    usual = Bar(
        beats=int(meter.split("/")[0]),
        tempo=round(rng.uniform(*_WIDE_TEMPOS if long else _TEMPOS), 1),
        harmony="N",
        groove=rng.choice((*GROOVES, "backbeat")),
        energy=rng.randint(3, 8),
        density=rng.randint(3, 8),
        variation=0,
    )
    introduced: dict[str, tuple[Section, list[Bar]]] = {}
    sections, bars = [], []
    for motif in rng.choice(_LONG_FORMS if long else _FORMS):
        if motif in introduced:
            section, played = introduced[motif]
            played = _returning(played, key, rng)
        else:
            count = rng.choice((3, 4, 4, 4, 4, 6, 8))
            section = Section(type=rng.choice(SECTION_TYPES), bars=count, motif=motif)
            played = _rearranged([usual.but(harmony=_harmony(key, rng)) for _ in range(count)], rng)
            introduced[motif] = section, played
        sections.append(section)
        bars += played
    return Program(
        meter=meter,
        key=str(key),
        sections=tuple(sections),
        bars=tuple(bars),
        style=rng.choice(styles),
        seed=seed,
    )


def _returning(bars: list[Bar], key: Key, rng: random.Random) -> list[Bar]:
    """Some returns get new chords or a new arrangement, so the program must overrule the memory."""
    variation = rng.choice((0, 0, 1, 2, rng.randint(3, MAX_LEVEL), rng.randint(3, MAX_LEVEL)))
    share_of_new_chords = rng.choice((0, 0, 0, 0.3, 1))
    bars = [
        bar.but(harmony=_harmony(key, rng)) if rng.random() < share_of_new_chords else bar
        for bar in bars
    ]
    bars = _rearranged(bars, rng) if rng.random() < 0.5 else bars
    return [bar.but(variation=variation) for bar in bars]


def _rearranged(bars: list[Bar], rng: random.Random) -> list[Bar]:
    """`bars` with other levels, and perhaps another groove or tempo, from some bar on."""
    first = bars[0]
    changes = {
        "energy": min(MAX_LEVEL, max(0, first.energy + rng.randint(-4, 4))),
        "density": min(MAX_LEVEL, max(0, first.density + rng.randint(-4, 4))),
        "groove": rng.choice(GROOVES) if rng.random() < 0.4 else first.groove,
        "tempo": first.tempo * (rng.uniform(0.9, 1.1) if rng.random() < 0.15 else 1),
    }
    start = rng.choice((0, 0, rng.randrange(len(bars))))
    return [*bars[:start], *(bar.but(**changes) for bar in bars[start:])]


def _harmony(key: Key, rng: random.Random) -> str:
    if rng.random() < 0.01:
        return "N"
    return " ".join(_chord(key, rng).name(key) for _ in range(rng.choice((1, 1, 1, 1, 2))))


def _chord(key: Key, rng: random.Random) -> Chord:
    step, quality = rng.choice(_MINOR_TRIADS if key.minor else _MAJOR_TRIADS)
    if rng.random() < 0.1:
        step, quality = rng.randrange(12), rng.choice(("", "m"))
    if rng.random() < 0.2:
        quality = rng.choice(_COLOURS[quality])
    chord = Chord((key.tonic + step) % 12, quality)
    if rng.random() < 0.05:
        return Chord(chord.root, quality, rng.choice(chord.pitch_classes[1:3]))
    return chord
