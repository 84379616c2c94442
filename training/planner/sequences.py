"""Turns a labelled song into the steps that the decoders are teacher-forced on."""

import random
from collections.abc import Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from ...planner import vocabulary as v
from ...planner.song_attributes import main_groove
from ...planner.vocabulary import BarToken, FormToken
from ...program import GROOVES, SECTION_TYPES, Program, parse_harmony, parse_key
from .song_labels import SongLabels

_ABRIDGED_CONFIDENCE = 0.5


class FormSteps(NamedTuple):
    inputs: np.ndarray  # (sections, columns)
    introductions: np.ndarray  # (sections, slots, 3)
    budgets: np.ndarray  # (sections,): the bars that remain
    targets: np.ndarray  # (sections, 3): type, motif slot, length class
    weights: np.ndarray  # (sections,)


class BarSteps(NamedTuple):
    inputs: np.ndarray  # (bars, columns)
    targets: np.ndarray  # (bars, 6), as in `BarToken`
    weights: np.ndarray  # (bars, 6)


def song_traits(program: Program) -> dict[str, int]:
    return {
        "meter": v.meter_class(program.meter),
        "tempo": v.tempo_class(median(bar.tempo for bar in program.bars)),
        "minor": int(parse_key(program.key).minor),
        "groove": GROOVES.index(main_groove(program)),
        "energy": round(fmean(bar.energy for bar in program.bars)),
        "bars": v.bars_class(len(program.bars)),
    }


def tempo_knots(program: Program) -> np.ndarray:
    tempos = np.log([bar.tempo for bar in program.bars])
    quarters = np.array_split(np.repeat(tempos, v.TEMPO_KNOTS), v.TEMPO_KNOTS)
    return np.clip([np.median(part) - np.median(tempos) for part in quarters], -0.2, 0.2)


def form_tokens(program: Program) -> list[FormToken]:
    return [
        FormToken(SECTION_TYPES.index(s.type), 1 + program.motifs.index(s.motif), s.bars)
        for s in program.sections
    ]


def form_steps(form: Sequence[FormToken], confidence: Sequence[float]) -> FormSteps:
    rows = []
    for index, (section, weight) in enumerate(zip(form, confidence, strict=True)):
        before = form[:index]
        budget = sum(later.bars for later in form[index:])
        slots = [s._replace(bars=min(s.bars, v.MAX_SECTION_BARS)) for s in v.introductions(before)]
        is_return = section.motif < v.MOTIF_SLOTS and slots[section.motif].motif > 0
        target = (
            section.type,
            section.motif * is_return,
            min(section.bars, v.MAX_SECTION_BARS) - 1,
        )
        rows.append((v.form_input(before, budget), slots, budget, target, weight))
    return FormSteps(*map(np.array, zip(*rows, strict=True)))


def abridged_steps(form: Sequence[FormToken], rng: random.Random) -> FormSteps:
    """The song as an editor would cut it for a short film: the corpora have no short songs."""
    names = [SECTION_TYPES[section.type] for section in form]
    longest_bars, choruses = rng.choice((4, 8, 8, 8)), rng.choice((1, 1, 2))
    spared = {"verse", "chorus", *(kind for kind in ("intro", "outro") if rng.random() < 0.7)}
    spared |= {kind for kind in ("prechorus", "bridge") if rng.random() < 0.3 * choruses}
    kept: list[FormToken] = []
    for section, name in zip(form, names, strict=True):
        done = sum(SECTION_TYPES[earlier.type] == "chorus" for earlier in kept) >= choruses
        repeats = bool(kept) and kept[-1].type == section.type
        if name in spared and not repeats and (name == "outro") == done:
            most_bars = longest_bars if name in ("verse", "chorus", "bridge") else longest_bars // 2
            kept.append(section._replace(bars=min(section.bars, most_bars)))
    short = v.renumbered(kept or form)
    return form_steps(short, [_ABRIDGED_CONFIDENCE] * len(short))


def bar_steps(song: SongLabels) -> BarSteps:
    program, key = song.program, parse_key(song.program.key)
    level = song_traits(program)["energy"]

    def offset(value: int, usual: int) -> int:
        return int(np.clip(value - usual, -v.MAX_OFFSET, v.MAX_OFFSET)) + v.MAX_OFFSET

    # A recording's density has its own scale, so only its rise and fall are learned.
    density = round(fmean(bar.density for bar in program.bars))
    tokens: list[BarToken] = []
    inputs = []
    for bar, position in zip(program.bars, v.bar_positions(form_tokens(program)), strict=True):
        inputs.append(v.bar_input(position, tokens))
        chords = parse_harmony(bar.harmony)
        first, second = (v.chord_class(chords[index], key) for index in (0, len(chords) // 2))
        tokens.append(
            BarToken(
                chord=first,
                second_chord=v.NO_CHORD_YET if second == first else second,
                groove=GROOVES.index(bar.groove),
                energy=offset(bar.energy, level),
                density=offset(bar.density, density),
                variation=bar.variation,
            )
        )
    weights = [
        (confidence, confidence, *[song.level_confidence] * 4)
        for confidence in song.chord_confidence
    ]
    return BarSteps(np.array(inputs), np.array(tokens), np.array(weights))
