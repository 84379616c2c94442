"""Samples each bar's chords, groove and levels."""

from collections import Counter
from collections.abc import Sequence
from collections.abc import Set as AbstractSet

import numpy as np
import torch

from ..program import GROOVES, SECTION_TYPES
from . import vocabulary as v
from .network import CONTEXT_BARS, AttributeDecoder
from .sampling import draw
from .song_attributes import Traits
from .vocabulary import BarPosition, BarToken, FormToken

_CHORD_TEMPERATURE, _LEVEL_TEMPERATURE = 0.9, 0.5
_SHORTEST_CHORD_S = 1.0
_SHORTEST_RETURN_BARS = 4  # shorter sections move on to new chords, or a quick video would stall

# Chart songs can rock between two chords, because a singer carries them. An instrumental cannot,
# so these lower the logit of the last bar's chord, and of each chord by its share of the song.
_HOLDING_PENALTY, _FAMILIARITY_PENALTY = 1.0, 4.0


def _chords(*triads: tuple[int, bool]) -> frozenset[int]:
    return frozenset(2 * root + minor for root, minor in triads)


# By mode, as (semitones above the tonic, minor): the diatonic and commonly borrowed chords,
# and the cadence chords.
_PALETTES = (
    _chords((0, False), (2, True), (4, True), (5, False), (7, False), (9, True), (10, False)),
    _chords((0, True), (3, False), (5, True), (7, True), (7, False), (8, False), (10, False)),
)
_CADENCES = (_chords((5, False), (7, False)), _chords((5, True), (7, False), (10, False)))
_FLAT_SEVENTH, _FLAT_SEVENTH_STYLES = 20, ("rock", "funk", "blues", "cinematic", "chiptune")


def decode_bars(
    decoder: AttributeDecoder,
    fused: torch.Tensor,
    traits: Traits,
    form: Sequence[FormToken],
    beats: Sequence[int],
    rng: np.random.Generator,
) -> list[BarToken]:
    positions, controls = v.bar_positions(form), traits.controls
    tokens: list[BarToken] = []
    steps: list[list[int]] = []
    for number, position in enumerate(positions):
        steps.append(v.bar_input(position, tokens))
        context = torch.tensor([steps[-CONTEXT_BARS:]])
        hidden, step = decoder(context, controls, fused)[0, -1], context[0, -1]

        source = _recalled(position, positions, tokens)
        logits = decoder.chord_logits(hidden, step) - _repetition_penalties(position, tokens)
        chord = draw(logits, rng, _CHORD_TEMPERATURE, _allowed_chords(traits, positions, tokens))

        second = v.NO_CHORD_YET
        half_bar_s = beats[number] * 30 / traits.tempo
        if (
            beats[number] % 2 == 0
            and half_bar_s >= _SHORTEST_CHORD_S
            and number < len(positions) - 2
        ):
            seconds = {source.second_chord} if source else (_palette(traits) - {chord}) | {second}
            logits = decoder.chord_logits(hidden, step, torch.tensor(chord))
            second = draw(logits, rng, _CHORD_TEMPERATURE / 2, seconds)

        grooves, *levels = decoder.other_logits(hidden)
        temperature = (
            0.0 if position.offset else _LEVEL_TEMPERATURE
        )  # within a section, no dithering
        groove = draw(grooves, rng, temperature, _allowed_grooves(traits, position, len(positions)))
        tokens.append(BarToken(chord, second, groove, *(draw(x, rng, temperature) for x in levels)))
    return tokens


def _palette(traits: Traits) -> frozenset[int]:
    palette, minor = _PALETTES[traits.key.minor], traits.key.minor
    return palette if minor or traits.style in _FLAT_SEVENTH_STYLES else palette - {_FLAT_SEVENTH}


def _recalled(
    position: BarPosition, positions: Sequence[BarPosition], tokens: Sequence[BarToken]
) -> BarToken | None:
    """The bar whose chords this one keeps, if it is in a return."""
    if position.source is None:
        return None
    shorter_bars = min(position.section_bars, positions[position.source].section_bars)
    return tokens[position.source] if shorter_bars >= _SHORTEST_RETURN_BARS else None


def _allowed_chords(
    traits: Traits, positions: Sequence[BarPosition], tokens: Sequence[BarToken]
) -> AbstractSet[int]:
    """The song starts and ends on the tonic. A new motif opens unlike the one before it."""
    position, bars_to_end = positions[len(tokens)], len(positions) - 1 - len(tokens)
    source = _recalled(position, positions, tokens)
    if not tokens or bars_to_end == 0:
        return {int(traits.key.minor)}
    if bars_to_end == 1:
        cadences = _CADENCES[traits.key.minor]
        return {source.chord} if source and source.chord in cadences else cadences
    if source:
        return {source.chord}
    allowed, before = _palette(traits) - _overused(tokens), positions[len(tokens) - 1]
    if position.offset == 0 and SECTION_TYPES[before.type] != "intro":
        return allowed - {tokens[-before.section_bars].chord}
    return allowed


def _repetition_penalties(position: BarPosition, tokens: Sequence[BarToken]) -> torch.Tensor:
    penalties = torch.zeros(v.CHORD_CLASSES)
    if position.offset:
        for chord, count in Counter(token.chord for token in tokens).items():
            penalties[chord] = _FAMILIARITY_PENALTY * count / max(8, len(tokens))
        penalties[tokens[-1].chord] += _HOLDING_PENALTY
    return penalties


def _overused(tokens: Sequence[BarToken]) -> set[int]:
    """The chord that has filled the last two bars, or the two that have filled the last six."""
    for bars, most in ((6, 2), (2, 1)):
        recent = {chord for token in tokens[-bars:] for chord in token[:2]} - {v.NO_CHORD_YET}
        if len(tokens) >= bars and len(recent) <= most:
            return recent
    return set()


def _allowed_grooves(traits: Traits, position: BarPosition, bar_count: int) -> set[int]:
    """The song's groove. A short intro or break may do without it, and a bridge may halve it."""
    grooves, kind = {traits.groove}, SECTION_TYPES[position.type]
    if 4 * position.section_bars <= bar_count:
        if kind in ("intro", "break"):
            grooves.add("none")
        if kind == "bridge" and traits.groove in ("backbeat", "doubletime") and traits.beats == 4:
            grooves.add("halftime")
    return set(map(GROOVES.index, grooves))
