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
from .vocabulary import BarPlace, BarToken, FormToken

_CHORD_TEMPERATURE, _LEVEL_TEMPERATURE = 0.9, 0.5
_SHORTEST_CHORD_S = 1.0
_SHORTEST_RETURN_BARS = 4  # shorter sections move on to new chords, or a quick video would stall

# Chart songs can rock between two chords, because a singer carries them. An instrumental cannot,
# so these lower the logit of the last bar's chord, and of each chord by its share of the song.
_HOLDING_PENALTY, _FAMILIARITY_PENALTY = 1.0, 4.0


def _chords(*triads: tuple[int, bool]) -> frozenset[int]:
    return frozenset(2 * root + minor for root, minor in triads)


# By mode, as (semitones above the tonic, minor): the chords of the key and the usual visitors,
# and the chords that lead home.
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
    places, controls = v.bar_places(form), traits.controls
    tokens: list[BarToken] = []
    steps: list[list[int]] = []
    for number, place in enumerate(places):
        steps.append(v.bar_input(place, tokens))
        context = torch.tensor([steps[-CONTEXT_BARS:]])
        hidden, step = decoder(context, controls, fused)[0, -1], context[0, -1]

        source = _recalled(place, places, tokens)
        logits = decoder.chord_logits(hidden, step) - _staleness(place, tokens)
        chord = draw(logits, rng, _CHORD_TEMPERATURE, _allowed_chords(traits, places, tokens))

        second = v.NO_CHORD_YET
        half_bar_s = beats[number] * 30 / traits.tempo
        if beats[number] % 2 == 0 and half_bar_s >= _SHORTEST_CHORD_S and number < len(places) - 2:
            seconds = {source.second_chord} if source else (_palette(traits) - {chord}) | {second}
            logits = decoder.chord_logits(hidden, step, torch.tensor(chord))
            second = draw(logits, rng, _CHORD_TEMPERATURE / 2, seconds)

        grooves, *levels = decoder.other_logits(hidden)
        temperature = 0.0 if place.offset else _LEVEL_TEMPERATURE  # within a section, no dithering
        groove = draw(grooves, rng, temperature, _allowed_grooves(traits, place, len(places)))
        tokens.append(BarToken(chord, second, groove, *(draw(x, rng, temperature) for x in levels)))
    return tokens


def _palette(traits: Traits) -> frozenset[int]:
    palette, minor = _PALETTES[traits.key.minor], traits.key.minor
    return palette if minor or traits.style in _FLAT_SEVENTH_STYLES else palette - {_FLAT_SEVENTH}


def _recalled(
    place: BarPlace, places: Sequence[BarPlace], tokens: Sequence[BarToken]
) -> BarToken | None:
    """The bar whose chords this one keeps, if it is in a return."""
    if place.source is None:
        return None
    shorter_bars = min(place.section_bars, places[place.source].section_bars)
    return tokens[place.source] if shorter_bars >= _SHORTEST_RETURN_BARS else None


def _allowed_chords(
    traits: Traits, places: Sequence[BarPlace], tokens: Sequence[BarToken]
) -> AbstractSet[int]:
    """The song starts at home and cadences there. A new motif opens unlike the one before it."""
    place, bars_to_end = places[len(tokens)], len(places) - 1 - len(tokens)
    source = _recalled(place, places, tokens)
    if not tokens or bars_to_end == 0:
        return {int(traits.key.minor)}
    if bars_to_end == 1:
        cadences = _CADENCES[traits.key.minor]
        return {source.chord} if source and source.chord in cadences else cadences
    if source:
        return {source.chord}
    allowed, before = _palette(traits) - _worn_out(tokens), places[len(tokens) - 1]
    if place.offset == 0 and SECTION_TYPES[before.type] != "intro":
        return allowed - {tokens[-before.section_bars].chord}
    return allowed


def _staleness(place: BarPlace, tokens: Sequence[BarToken]) -> torch.Tensor:
    penalties = torch.zeros(v.CHORD_CLASSES)
    if place.offset:
        for chord, count in Counter(token.chord for token in tokens).items():
            penalties[chord] = _FAMILIARITY_PENALTY * count / max(8, len(tokens))
        penalties[tokens[-1].chord] += _HOLDING_PENALTY
    return penalties


def _worn_out(tokens: Sequence[BarToken]) -> set[int]:
    """The chord that has filled the last two bars, or the two that have filled the last six."""
    for bars, most in ((6, 2), (2, 1)):
        heard = {chord for token in tokens[-bars:] for chord in token[:2]} - {v.NO_CHORD_YET}
        if len(tokens) >= bars and len(heard) <= most:
            return heard
    return set()


def _allowed_grooves(traits: Traits, place: BarPlace, bar_count: int) -> set[int]:
    """The song's groove. A short intro or break may do without it, and a bridge may halve it."""
    grooves, kind = {traits.groove}, SECTION_TYPES[place.type]
    if 4 * place.section_bars <= bar_count:
        if kind in ("intro", "break"):
            grooves.add("none")
        if kind == "bridge" and traits.groove in ("backbeat", "doubletime") and traits.beats == 4:
            grooves.add("halftime")
    return set(map(GROOVES.index, grooves))
