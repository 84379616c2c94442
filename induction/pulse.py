"""Which of the music's pulses is the beat: an off-beat strum at 78 is not 156."""

from functools import partial

from .candidates import Tracker, hinted_pulses, likely_pulses, related_pulses
from .frames import Frames
from .hints import Hints
from .judging import Pulse, judged, with_surer_downbeats
from .meters import is_in_hinted_meter, recounted
from .tapping import tapped

_HINT_VOTE = 0.5  # not decisive, since the true pulse may be the one whose bars were misheard


def best_pulse(frames: Frames, span_s: tuple[float, float], hints: Hints) -> Pulse | None:
    """None if the span is too short for two beats."""
    taps = tapped(frames)
    tracker, judge = Tracker(taps, frames.beat, span_s), partial(judged, taps=taps, frames=frames)
    pulses_s = hinted_pulses(tracker, hints.tempo) if hints.tempo else likely_pulses(tracker)
    pulses = list(map(judge, pulses_s))
    if not pulses:
        return None

    def standing(pulse: Pulse) -> float:
        return pulse.merit + _HINT_VOTE * is_in_hinted_meter(pulse, frames, hints)

    best = max(pulses, key=standing)
    if hints.meter and not hints.tempo and not is_in_hinted_meter(best, frames, hints):
        recounts_s = recounted(best, frames, hints)
        others = list(map(judge, recounts_s or related_pulses(tracker, best.tempo)))
        best = max(others if recounts_s else [best, *others], key=standing)
    return with_surer_downbeats(best, frames)
