"""A new groove: other drums, and the rest of the band brought into their feel."""

from ....audio.dsp.swing import STRAIGHT, SWUNG, off_beat, with_off_beats_moved
from ....audio.stems import DRUMS
from ....program import is_compound
from ..stemmed import Stemmed
from .passage import Passage

_LEAST_DRUM_SHARE = 0.35  # of the mix's RMS, so that a new groove is heard over any song


def regrooved(passage: Passage) -> tuple[Stemmed, str]:
    sound, groove = passage.sound, passage.bars[0].groove
    if groove == "none":
        return sound.without(DRUMS), ""
    level = max(
        passage.level(sound.part(DRUMS)), _LEAST_DRUM_SHARE * passage.level(passage.samples)
    )
    # With no drums to take out, the attacks that the masks find are the other instruments' own.
    had_drums = any(bar_source.recorded_as.groove != "none" for bar_source in passage.bar_sources)
    is_rough = passage.splicer.recording.stems.is_rough("drums")
    rest = sound if is_rough and not had_drums else sound.without(DRUMS)
    note = "the drums are synthesized"

    # Swung drums over a straight band, or the reverse, would stumble on every off-beat.
    beats = [round(beat) for beat in passage.beats]
    played = off_beat(passage.samples, passage.rate, beats)
    wanted = SWUNG if groove == "shuffle" else STRAIGHT
    if played and played != wanted and not is_compound(passage.splicer.program.meter):
        rest = rest.through(
            lambda part: with_off_beats_moved(part, passage.rate, beats, played, wanted)
        )
        note += f", and the rest is {'swung' if wanted == SWUNG else 'straightened'} to match"
    return rest + passage.played({"drums"}, level), note
