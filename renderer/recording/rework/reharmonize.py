"""Other chords under the same voice and drums."""

from functools import partial
from itertools import pairwise

import numpy as np

from ....audio import Samples
from ....audio.dsp.eq import keeping_pitch_classes
from ....audio.dsp.fades import plateau
from ....audio.dsp.stretch import stretched
from ....audio.stems import BASS, DRUMS, OTHER, VOCALS
from ....program import Bar, Chord, parse_harmony
from ..stemmed import Stemmed
from .passage import Passage
from .voice_shelter import VoiceShelter

_FADE_S = 0.03
_CONTEXT_S = 0.25
_PITCHED = BASS | OTHER
_LEAST_SHARE = 0.6  # of the level that the synthesized parts join
_ROUGH_DRUM_GAIN = 0.5  # the masks' drums carry the attacks of the old chord too
_ROUGH_SHARE_OF_KEPT = 1.9  # with less, the old chords around a loud voice still prevail
_HOW = "the accompaniment is re-voiced and partly synthesized"


def reharmonized(passage: Passage) -> tuple[Stemmed, str]:
    """The pitched stems are shifted onto each chord and cleared of other notes. What that loses,
    the score engine plays."""
    sound, stems = passage.sound, passage.splicer.recording.stems
    old = sound.only(_PITCHED)
    drums = sound.only(DRUMS) * (_ROUGH_DRUM_GAIN if stems.is_rough("drums") else 1)
    if stems.is_rough("vocals"):
        return _around_a_rough_voice(passage, old, drums)
    bass, other = (sound.only(stem).through(partial(_revoiced, passage)) for stem in (BASS, OTHER))
    pitched = bass + other
    old_level, new_level = passage.level(old.samples), passage.level(pitched.samples)
    lost = float(np.sqrt(max(0, old_level**2 - new_level**2)))
    # The new chord has to hold its own against the old tune, however loud that is.
    level = max(lost, _LEAST_SHARE * max(old_level, passage.level(sound.part(VOCALS))))
    mix = sound.only(VOCALS) + drums + pitched + passage.played({"bass", "chords"}, level)
    how = "as sung" if stems.is_supplied("vocals") else "as separated"
    return mix, f"{_HOW}; any voice is {how}, and keeps its tune"


def _around_a_rough_voice(passage: Passage, old: Stemmed, drums: Stemmed) -> tuple[Stemmed, str]:
    """The old accompaniment is shifted only between phrases, or a second voice would go with it."""
    shelter, whole = VoiceShelter(passage.samples, passage.rate), passage.level(passage.samples)
    doubtful = passage.sound.without(VOCALS) + drums * -1
    kept = passage.sound.only(VOCALS) + drums + doubtful.through(shelter.near_the_voice)
    pitched = old.through(lambda part: _revoiced(passage, shelter.between_phrases(part)))
    level = max(_LEAST_SHARE * whole, _ROUGH_SHARE_OF_KEPT * passage.level(kept.samples))
    mix = kept + pitched + passage.played({"bass", "chords"}, level).through(shelter.making_room)
    note = (
        f"{_HOW}; any voice keeps its tune, but is quieter, with some of the old chords around it, "
        "and words may be harder to make out"
    )
    return mix * min(1, whole / max(passage.level(mix.samples), 1e-9)), note


def _revoiced(passage: Passage, samples: Samples) -> Samples:
    rate, tuning_cents = passage.rate, passage.splicer.recording.tuning_cents
    fade, context = round(_FADE_S * rate), round(_CONTEXT_S * rate)
    pitched = np.zeros_like(samples)
    for bar, bar_source, lines in zip(
        passage.bars, passage.bar_sources, pairwise(passage.lines), strict=True
    ):
        chords, shift = parse_harmony(bar.harmony), _shift(bar_source.recorded_as, bar)
        edges = np.linspace(*lines, len(chords) + 1).astype(int)
        for chord, (start, stop) in zip(chords, pairwise(edges), strict=True):
            if chord is None:
                continue
            part = samples[start - context : stop + context]
            if shift:
                part = stretched(part, rate, len(part), shift)
            part = keeping_pitch_classes(part, chord.pitch_classes, rate, tuning_cents)
            part = part[context - fade : -context]
            pitched[start - fade : stop] += part * plateau(len(part), fade, fade)
    return pitched


def _shift(recorded_as: Bar, wanted: Bar) -> int:
    """The semitones that take one chord's root to the other's; 0 if either bar has several."""
    match parse_harmony(recorded_as.harmony), parse_harmony(wanted.harmony):
        case (Chord(root=old),), (Chord(root=new),):
            return (new - old + 6) % 12 - 6
        case _:
            return 0
