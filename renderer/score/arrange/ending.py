"""The song's last bar: everybody lands on its last chord, and it rings away."""

import math

from ..notes import Note
from .accompaniment import bass_root
from .bar_context import BarContext
from .drums import stroke
from .melody import closing_note
from .voicing import voiced

_RING_S = 0.45  # nothing is struck this close to the end


def landing_beats(context: BarContext) -> float:
    return context.chords[-1].start_beats


def ended(parts: dict[str, list[Note]], context: BarContext) -> dict[str, list[Note]]:
    """`parts` up to the last chord, and then that chord."""
    landing = landing_beats(context)
    final = _final_chord(context, landing)
    return {
        part: [note for note in notes if note.start_beats < landing] + final[part]
        for part, notes in parts.items()
    }


def _final_chord(context: BarContext, landing: float) -> dict[str, list[Note]]:
    style, chord, length = context.style, context.chords[-1].chord, context.beats - landing
    melody = [closing_note(context, landing)] if style.leads else []
    parts = {"drums": [], "bass": [], "chords": [], "melody": melody}
    if context.bar.groove != "none":
        cymbal = "ride" if style.kit.gentle else "crash"
        parts["drums"] = [stroke(style.kit, drum, landing, 1.0) for drum in ("kick", cymbal)]
    if chord is None:
        return parts

    root = bass_root(chord, style.bass.lowest)
    parts["bass"] = [Note(style.bass.instrument, root, landing, length, 1.0)]
    parts["chords"] = [
        Note(layer.instrument, pitch, landing, length, 0.95, 0.012 * order)
        for layer in style.chords
        if layer.pattern_at(context.bar.density)
        for order, pitch in enumerate(voiced(chord, layer.lowest, layer.voicing))
    ]
    # The chord's notes climb on the beats that are left, so the pulse fades out and does not stop.
    climb = voiced(chord, style.centre - 5, "close")
    for order, beat in enumerate(range(math.floor(landing) + 1, context.beats)[:6]):
        if (context.beats - beat) * 60 / context.tempo >= _RING_S:
            pitch = climb[order % len(climb)] + 12 * (order // len(climb))
            parts["chords"] += [
                Note(style.chords[0].instrument, pitch + octave, beat, context.beats - beat, 1.05)
                for octave in (-12, 0)
            ]
    return parts
