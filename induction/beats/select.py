"""The meter of a pulse, and the other ways to count it: six eighths are 3/4 or 6/8."""

from functools import partial

import numpy as np

from ..features.frames import SPECTRUM_FPS, Frames
from ..features.pooling import centred, peaks, subdivided
from ..features.spectrogram import rise
from .activations import tapped
from .candidates import Tracker, hinted_pulses, likely_pulses, regrouped, related_pulses
from .downbeats import downbeats, usual_length
from .hints import Hints
from .scoring import Pulse, judged, with_surer_downbeats


def meter_of(beats: int, edges_s: np.ndarray, frames: Frames) -> str:
    """Two beats that divide in three are 6/8. With four, that is a shuffle in 4/4."""
    return "6/8" if beats == 2 and divide_in_three(edges_s, frames) else f"{beats}/4"


def is_in_hinted_meter(pulse: Pulse, frames: Frames, hints: Hints) -> bool:
    """Its bars may go in pairs, as those of two beats do when no meter is given."""
    if not hints.beats_per_bar or usual_length(pulse.bar_starts) % hints.beats_per_bar:
        return False
    return not hints.is_compound or divide_in_three(pulse.edges_s, frames)


def recounted(pulse: Pulse, frames: Frames, hints: Hints) -> list[np.ndarray]:
    """The same bars with other beats, if the hinted meter calls for that."""
    if usual_length(pulse.bar_starts) == 3:
        in_two = hints.is_compound and hints.beats_per_bar != 3
        return regrouped(pulse.edges_s, pulse.bar_starts, (2, 1)) if in_two else []
    in_three = hints.beats_per_bar == 3 and not hints.is_compound
    if in_three and divide_in_three(pulse.edges_s, frames):
        return regrouped(pulse.edges_s, downbeats(pulse.downbeat_odds, 2), (3, 6))
    return []


def divide_in_three(edges_s: np.ndarray, frames: Frames) -> bool:
    sixths = peaks(rise(frames.timbre).sum(axis=1), SPECTRUM_FPS, centred(subdivided(edges_s, 6)))
    profile = sixths.reshape(-1, 6).mean(axis=0)
    # On average, for sixteenths fall on the half too, and a lilt leaves out the first third.
    return bool(profile[[2, 4]].mean() > profile[3])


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
