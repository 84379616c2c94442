"""Other chords under the same voice and drums."""

from itertools import pairwise

import numpy as np

from ...audio import Samples
from ...audio.dsp.eq import keeping_pitch_classes
from ...audio.dsp.fades import plateau
from ...audio.dsp.stretch import stretched
from ...program import Bar, Chord, parse_harmony
from .passage import Passage
from .stemmed import Stemmed

_FADE_S = 0.03
_CONTEXT_S = 0.25
_DRUM_GAIN = 0.5  # the separated drums carry the attacks of the old chord too
_LEAST_SHARE_OF_MIX, _LEAST_SHARE_OF_KEPT = 0.6, 1.3


def reharmonized(passage: Passage) -> tuple[Samples, str]:
    """The pitched part is shifted onto each chord and cleared of other notes. What that loses, the
    score engine plays."""
    stems, rate = passage.stems, passage.rate
    fade, context = round(_FADE_S * rate), round(_CONTEXT_S * rate)
    tuning_cents = passage.splicer.recording.tuning_cents
    pitched = np.zeros_like(stems.pitched)
    for bar, bar_source, lines in zip(
        passage.bars, passage.bar_sources, pairwise(passage.lines), strict=True
    ):
        chords, shift = parse_harmony(bar.harmony), _shift(bar_source.recorded_as, bar)
        edges = np.linspace(*lines, len(chords) + 1).astype(int)
        for chord, (start, stop) in zip(chords, pairwise(edges), strict=True):
            if chord is None:
                continue
            part = stems.pitched[start - context : stop + context]
            if shift:
                part = stretched(part, rate, len(part), shift)
            part = keeping_pitch_classes(part, chord.pitch_classes, rate, tuning_cents)
            part = part[context - fade : -context]
            pitched[start - fade : stop] += part * plateau(len(part), fade, fade)

    whole = passage.level(passage.samples)
    lost = np.sqrt(max(0, passage.level(stems.pitched) ** 2 - passage.level(pitched) ** 2))
    # The new chord has to hold its own against the old tune, however loud that is.
    kept = stems.voice + stems.drums
    level = max(
        float(lost), _LEAST_SHARE_OF_MIX * whole, _LEAST_SHARE_OF_KEPT * passage.level(kept)
    )
    mix = (
        stems.voice + _DRUM_GAIN * stems.drums + pitched + passage.played({"bass", "chords"}, level)
    )
    note = "the accompaniment is re-voiced and partly synthesized; any voice is as sung"
    return mix * min(1, whole / max(passage.level(mix), 1e-9)), note


def _shift(recorded_as: Bar, wanted: Bar) -> int:
    """The semitones that take one chord's root to the other's; 0 if either bar has several."""
    match parse_harmony(recorded_as.harmony), parse_harmony(wanted.harmony):
        case (Chord(root=old),), (Chord(root=new),):
            return (new - old + 6) % 12 - 6
        case _:
            return 0
