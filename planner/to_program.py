"""Writes the decoders' tokens out as a program, with the rules that no data teaches."""

from collections.abc import Sequence
from dataclasses import replace

from ..program import GROOVES, SECTION_TYPES, Bar, Chord, Program, Section, motif_id
from ..renderer.score import INSTRUMENTS, Lineup, own_backing
from . import vocabulary as v
from .dynamics import planned_level
from .forms import blues_chord
from .prompt.band_request import BandRequest
from .prompt.casting import cast
from .prompt.constraints import PromptConstraints
from .song_attributes import Traits
from .timeline import Timeline
from .vocabulary import BarToken, FormToken

_SEVENTH_STYLES = ("jazz", "latin", "hiphop", "funk")
_DOMINANT_SEVENTH_STYLES = ("waltz", "classical", "lullaby")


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
                energy=planned_level(traits.energy + token.energy - v.MAX_OFFSET),
                density=planned_level(density + token.density - v.MAX_OFFSET, least=2),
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
        style=_lineup(traits.style, stated.band, form).label,
        seed=seed,
    )


def _lineup(style: str, band: BandRequest, form: Sequence[FormToken]) -> Lineup:
    lineup = cast(Lineup(style), band)
    if lineup.lead == style and set(lineup.backing) <= {style}:  # "piano with piano"
        return Lineup(style, percussion=lineup.percussion)
    types = {SECTION_TYPES[section.type] for section in form}
    # In a style's own band another player has the solos, and "a sax solo" would go unheard.
    if lineup.lead in INSTRUMENTS and "solo" in types and not lineup.backing:
        return lineup._replace(backing=own_backing(style))
    return lineup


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
