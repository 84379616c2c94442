"""Writes the decoders' tokens out as a program, with the rules that no data teaches."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from ..program import GROOVES, MAX_LEVEL, SECTION_TYPES, Bar, Chord, Program, Section, motif_id
from ..renderer.score import Lineup
from . import vocabulary as v
from .forms import blues_chord
from .prompt.casting import cast
from .prompt.constraints import PromptConstraints
from .song_attributes import Traits
from .timeline import Timeline
from .video_analysis import VideoAnalysis
from .vocabulary import BarToken, FormToken

_SEVENTH_STYLES = ("jazz", "latin", "hiphop", "funk")
_DOMINANT_SEVENTH_STYLES = ("waltz", "classical", "lullaby")
_MIN_MOTION_RANGE = 0.1  # a video that varies less leaves the dynamics to the form
_MOTION_PHRASE_BARS = 4
_MAX_PLANNED_LEVEL = MAX_LEVEL - 1  # so that "more" is always possible


def build_program(
    traits: Traits,
    stated: PromptConstraints,
    timeline: Timeline,
    form: Sequence[FormToken],
    tokens: Sequence[BarToken],
    *,
    is_blues: bool,
    seed: int,
) -> Program:
    key, density = traits.key, round(2.6 + 0.45 * traits.energy)
    bars = []
    for token, position, (beats, tempo) in zip(
        tokens, v.bar_positions(form), timeline.bars, strict=True
    ):
        is_last = len(bars) == len(tokens) - 1
        if stated.chords and not is_last:
            chords = [stated.chords[position.offset % len(stated.chords)]]
        elif is_blues:
            chords = [blues_chord(key, 1 if is_last else position.bars_left)]
        else:
            triads = [v.triad(chord, key) for chord in token[:2] if chord != v.NO_CHORD_YET]
            chords = [_coloured(chord, traits) for chord in dict.fromkeys(triads)]
        bars.append(
            Bar(
                beats=beats,
                tempo=tempo,
                harmony=" ".join(chord.name(key) for chord in chords),
                groove=stated.groove or GROOVES[token.groove],
                energy=_level(traits.energy + token.energy - v.MAX_OFFSET),
                density=_level(density + token.density - v.MAX_OFFSET, least=2),
                variation=token.variation if position.earlier_occurrences else 0,
            )
        )
    return Program(
        meter=traits.meter,
        key=traits.key_name,
        sections=tuple(
            Section(type=SECTION_TYPES[kind], bars=length, motif=motif_id(motif - 1))
            for kind, motif, length in form
        ),
        bars=tuple(bars),
        style=cast(Lineup(traits.style), stated.band).label,
        seed=seed,
    )


def following_motion(program: Program, footage: VideoAnalysis, usual_energy: int) -> Program:
    """`program` with each phrase as loud and as full as the picture under it is lively."""
    times_s = list(accumulate((bar.duration_s for bar in program.bars), initial=0.0))
    motion = np.zeros(len(program.bars))
    for span in program.spans:
        for first in range(span.start - 1, span.stop - 1, _MOTION_PHRASE_BARS):
            stop = min(first + _MOTION_PHRASE_BARS, span.stop - 1)
            motion[first:stop] = footage.motion_between(times_s[first], times_s[stop])
    if np.ptp(motion) < _MIN_MOTION_RANGE:
        return program
    reach = min(3.0, 1 + 4 * float(np.ptp(motion)))
    middle = float(np.clip(usual_energy, 1 + reach, _MAX_PLANNED_LEVEL - reach))
    energies = np.interp(motion, (motion.min(), motion.max()), (middle - reach, middle + reach))
    bars = [
        bar.but(energy=_level(round(energy)), density=_level(round(1.5 + 0.7 * energy), least=2))
        for bar, energy in zip(program.bars, energies.tolist(), strict=True)
    ]
    return program.but(bars=bars)


def _coloured(chord: Chord, traits: Traits) -> Chord:
    """The network chooses triads, and the style adds the key's own sevenths."""
    key = traits.key
    is_dominant = (chord.root - key.tonic) % 12 == 7 and not chord.minor
    if traits.style in _SEVENTH_STYLES:
        major_seventh = (chord.root + 11) % 12 in key.scale and not is_dominant
        return replace(chord, quality="m7" if chord.minor else "maj7" if major_seventh else "7")
    if is_dominant and traits.style in _DOMINANT_SEVENTH_STYLES:
        return replace(chord, quality="7")
    return chord


def _level(value: int, least: int = 1) -> int:
    return min(_MAX_PLANNED_LEVEL, max(least, value))
