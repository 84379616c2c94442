"""The bass and the chord players: a style's patterns, laid over the bar's harmony."""

import math
from collections.abc import Iterator

from ....program import Chord
from ..notes import Note
from .bar_context import BarContext, ChordSpan
from .patterns import Hit, hits, metric_weight
from .style import Layer
from .voicing import at_or_above, voiced

# Away from a style's home groove, the bass follows the kick drum.
_BASS_OF_GROOVE = {
    "backbeat": "R--- --r- r--- ---- | R--- --r- r--- --a-",
    "four_on_floor": "R-8. r-8. r-8. r-8.",
    "halftime": "R--- ---- ---- ---- | R--- ---- ---- --a-",
    "doubletime": "R-r- r-r- R-r- r-r-",
    "shuffle": "R--- 3--- 5--- a---",
    "syncopated": "R--r --.. ..r- 5--- | R--r --.. ..r- --a-",
}
_CHORD_ACCENTS = {"X": 1.0, "x": 0.88, "u": 0.7}
_STRUM_S = 0.009  # from one string to the next


def bass_notes(context: BarContext) -> list[Note]:
    layer, bar = context.style.bass, context.bar
    pattern = layer.pattern_at(bar.density)
    if bar.groove not in ("none", context.style.home_groove) and bar.density >= 3:
        pattern = _BASS_OF_GROOVE[bar.groove]
    notes = []
    for hit, chord, span in _over_chords(pattern, context, "R"):
        is_last = span == context.chords[-1]
        ahead = context.next_chord if is_last else context.span_at(span.stop_beats)[0]
        # A new chord is always met on its root.
        symbol = "R" if hit.start_beats == span.start_beats and hit.symbol != "r" else hit.symbol
        pitch = _bass_pitch(symbol, chord, ahead, layer.lowest, context.key.scale)
        accent = 1.0 if symbol == "R" else 0.9 * metric_weight(hit.start_beats) ** 0.5
        notes.append(
            Note(layer.instrument, pitch, hit.start_beats, hit.length_beats * 0.94, accent)
        )
    return notes


def chord_notes(context: BarContext) -> list[Note]:
    return [note for layer in context.style.chords for note in _layer_notes(layer, context)]


def bass_root(chord: Chord, lowest: int) -> int:
    return at_or_above(chord.root if chord.bass is None else chord.bass, lowest)


def _over_chords(
    pattern: str | None, context: BarContext, opening: str | None
) -> Iterator[tuple[Hit, Chord, ChordSpan]]:
    """The pattern's hits, cut at chord changes. A note held over a change is struck again.

    With `opening`, a change inside the bar that the pattern passes over gets a hit of that symbol.
    """
    written = hits(pattern, context.beats, context.index % 4) if pattern else ()
    for span in context.chords:
        chord, start, stop = span
        if chord is None or not written:
            continue
        inside = [
            Hit(symbol, max(begin, start), min(begin + length, stop) - max(begin, start))
            for symbol, begin, length in written
            if begin < stop and begin + length > start
        ]
        first = inside[0].start_beats if inside else stop
        if opening and first > start > 0:
            inside.insert(0, Hit(opening, start, first - start))
        yield from ((hit, chord, span) for hit in inside)


def _bass_pitch(
    symbol: str, chord: Chord, ahead: Chord | None, lowest: int, scale: tuple[int, ...]
) -> int:
    root = bass_root(chord, lowest)
    if symbol == "a" and ahead and (target := bass_root(ahead, lowest)) != root:
        side = 1 if root > target else -1
        steps = (target + side, target + 2 * side)
        return next((pitch for pitch in steps if pitch % 12 in scale), steps[0])
    if symbol in "Rr8":
        return root + 12 * (symbol == "8")
    tones = chord.pitch_classes
    pitch = at_or_above(tones[1] if symbol == "3" else tones[min(2, len(tones) - 1)], root)
    return pitch - 12 if pitch > lowest + 16 else pitch


def _layer_notes(layer: Layer, context: BarContext) -> Iterator[Note]:
    opening = "x" if layer is context.style.chords[0] else None
    played = list(_over_chords(layer.pattern_at(context.bar.density), context, opening))
    ringing_until: dict[int, float] = {}
    for hit, chord, span in reversed(played):  # backwards, to know when each key is struck next
        pitches = _struck(hit.symbol, voiced(chord, layer.lowest, layer.voicing), layer)
        if opening and hit.symbol.isdigit() and hit.start_beats == span.start_beats > 0:
            pitches = _struck(opening, voiced(chord, layer.lowest, layer.voicing), layer)
        accent = _CHORD_ACCENTS.get(hit.symbol) or 0.92 * math.pow(
            metric_weight(hit.start_beats), 0.7
        )
        for order, pitch in enumerate(pitches):
            stop = hit.start_beats + hit.length_beats
            if layer.pedalled:
                stop = min(span.stop_beats, ringing_until.get(pitch, span.stop_beats))
                ringing_until[pitch] = hit.start_beats
            length = stop - hit.start_beats
            late_s = order * _STRUM_S if layer.strummed else 0.0
            yield Note(layer.instrument, pitch, hit.start_beats, length * 0.97, accent, late_s)


def _struck(symbol: str, pitches: list[int], layer: Layer) -> list[int]:
    """The notes that `symbol` takes from a voicing, in the order they are struck."""
    if symbol.isdigit():
        octave, index = divmod(int(symbol), len(pitches))
        return [pitches[index] + 12 * octave]
    if symbol == "u":
        return pitches[:-4:-1]
    return pitches[:4] if layer.pedalled else pitches
