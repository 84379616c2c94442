"""A new groove: other drums, and the rest of the band brought into their feel."""

from ...audio import Samples
from ...audio.dsp.swing import STRAIGHT, SWUNG, off_beat, with_off_beats_moved
from ...program import is_compound
from .passage import Passage

_LEAST_DRUM_SHARE = 0.35  # of the mix's RMS, so that a new groove is heard over any song


def regrooved(passage: Passage) -> tuple[Samples, str]:
    drums, groove = passage.stems.drums, passage.bars[0].groove
    if groove == "none":
        return passage.samples - drums, ""
    level = max(passage.level(drums), _LEAST_DRUM_SHARE * passage.level(passage.samples))
    # With no drums to take out, the separated attacks are the other instruments' own.
    had_drums = any(bar_source.recorded_as.groove != "none" for bar_source in passage.bar_sources)
    rest = passage.samples - drums if had_drums else passage.samples
    note = "the drums are synthesized"

    # Swung drums over a straight band, or the reverse, would stumble on every off-beat.
    beats = [round(beat) for beat in passage.beats]
    played = off_beat(passage.samples, passage.rate, beats)
    wanted = SWUNG if groove == "shuffle" else STRAIGHT
    if played and played != wanted and not is_compound(passage.splicer.program.meter):
        rest = with_off_beats_moved(rest, passage.rate, beats, played, wanted)
        note += f", and the rest is {'swung' if wanted == SWUNG else 'straightened'} to match"
    return rest + passage.played({"drums"}, level), note
