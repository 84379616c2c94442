"""The mixdown of one stem, or of all but the vocals."""

import numpy as np

from ...audio import Piece, Samples
from ...audio.stems import OTHER, VOCALS, WHOLE, Part, StemChoice
from ...program import LevelChange, Playback, Program
from ..blocks import blocks_of, seamed
from ..mask import Window
from ..render import Render, RenderBackend
from .mixdown import Mixdown
from .stem_levels import PartReader, energy, is_absent, levelled_parts, stem_slopes


def stem_mixdown(
    stem: StemChoice, program: Program, render: Render, backend: RenderBackend, read: PartReader
) -> tuple[Mixdown, tuple[str, ...]]:
    """It has the song's levels, fades and pauses. The notes say what the stem is like."""
    part: Part = WHOLE - VOCALS if stem == "instrumental" else frozenset({stem})
    layout, music = render.layout, backend.track(render)
    levels = stem_slopes(Playback(program, layout.edges_s), layout.rate)
    notes, pieces, energies = list[str](), list[Piece](), np.zeros(2)

    def levelled(block: Window) -> Samples:
        samples = np.zeros_like(music.read(*block))
        for _, patch, gain in levelled_parts(part, block, levels, read):
            samples += gain * patch.samples
            notes.extend(patch.notes)
        return samples

    blocks = blocks_of(Window(0, layout.length), layout)
    for block, samples in seamed(blocks, levelled, layout.rate):
        whole = music.read(*block)
        energies += energy(whole - samples if stem == "instrumental" else samples), energy(whole)
        pieces.append(Piece(backend.save(samples), 0, len(samples)))
    if is_absent(*energies):
        name = "vocals" if stem == "instrumental" else stem
        notes.append(f"Warning: this song has next to nothing in its {name} stem.")
    played = program if part >= OTHER else _without_tones(program)
    mixdown = Mixdown(played, music.of(pieces), layout, whole=music.of(render.heard))
    return mixdown, tuple(dict.fromkeys(notes))


def _without_tones(program: Program) -> Program:
    """Beeps and clicks belong to "other", or the stems would add up to four of each."""

    def muted(level: LevelChange) -> LevelChange:
        return level.but(beep=False, mute=True) if level.beep else level

    bars = [bar.but(pause=bar.pause and bar.pause.but(sound="silence")) for bar in program.bars]
    return program.but(bars=bars, mix=program.mix.but(levels=map(muted, program.mix.levels)))
