"""The mixdown of one stem, or of all but the vocals."""

import numpy as np

from ...audio import Piece, Track
from ...audio.dsp.levels import decibels, rms
from ...audio.stems import OTHER, VOCALS, WHOLE, Part, StemChoice
from ...program import LevelChange, Playback, Program
from ..interface import Layout
from ..mask import Window
from .mixdown import Mixdown
from .stem_levels import ABSENT_DB, PartReader, levelled_parts, stem_slopes


def stem_mixdown(
    stem: StemChoice, program: Program, music: Track, layout: Layout, read: PartReader
) -> tuple[Mixdown, tuple[str, ...]]:
    """It has the song's levels, fades and pauses. The notes say what the stem is like."""
    part: Part = WHOLE - VOCALS if stem == "instrumental" else frozenset({stem})
    levels = stem_slopes(Playback(program, layout.edges_s), layout.rate)
    whole = music.read(0, layout.length)
    samples, notes = np.zeros_like(whole), list[str]()
    for _, patch, gain in levelled_parts(part, Window(0, layout.length), levels, read):
        samples += gain * patch.samples
        notes += patch.notes

    name, alone = ("vocals", whole - samples) if stem == "instrumental" else (stem, samples)
    if decibels(rms(alone)) < decibels(rms(whole)) + ABSENT_DB:
        notes.append(f"Warning: this song has next to nothing in its {name} stem.")
    track = Track([Piece(stem, 0, len(samples))], layout.channels, lambda _: samples)
    mixdown = Mixdown(program if part >= OTHER else _without_tones(program), track, layout)
    return mixdown, tuple(dict.fromkeys(notes))


def _without_tones(program: Program) -> Program:
    """Beeps and clicks belong to "other", or the stems would add up to four of each."""

    def muted(level: LevelChange) -> LevelChange:
        return level.but(beep=False, mute=True) if level.beep else level

    bars = [bar.but(pause=bar.pause and bar.pause.but(sound="silence")) for bar in program.bars]
    return program.but(bars=bars, mix=program.mix.but(levels=map(muted, program.mix.levels)))
