"""Selection of the best beat candidate, and of its meter: six eighths are 3/4 or 6/8."""

from functools import partial

import numpy as np

from ..features.frames import SPECTRUM_FPS, Features
from ..features.pooling import centred, peaks, subdivided
from ..features.spectrogram import spectral_flux
from .activations import beat_activations
from .candidates import (
    BeatTracker,
    hinted_candidates,
    likely_candidates,
    regrouped,
    related_candidates,
)
from .downbeats import downbeats, usual_length
from .hints import Hints
from .scoring import BeatCandidate, score_candidate, with_refined_downbeats

_HINT_VOTE = 0.5  # not decisive, since the right candidate may have wrong downbeats


def meter_of(beats: int, edges_s: np.ndarray, features: Features) -> str:
    """Two beats that divide in three are 6/8. With four, that is a shuffle in 4/4."""
    return "6/8" if beats == 2 and divide_in_three(edges_s, features) else f"{beats}/4"


def is_in_hinted_meter(candidate: BeatCandidate, features: Features, hints: Hints) -> bool:
    """Its bars may go in pairs, as those of two beats do when no meter is given."""
    if not hints.beats_per_bar or usual_length(candidate.bar_starts) % hints.beats_per_bar:
        return False
    return not hints.is_compound or divide_in_three(candidate.edges_s, features)


def recounted(candidate: BeatCandidate, features: Features, hints: Hints) -> list[np.ndarray]:
    """The same bars with other beats, if the hinted meter calls for that."""
    if usual_length(candidate.bar_starts) == 3:
        in_two = hints.is_compound and hints.beats_per_bar != 3
        return regrouped(candidate.edges_s, candidate.bar_starts, (2, 1)) if in_two else []
    in_three = hints.beats_per_bar == 3 and not hints.is_compound
    if in_three and divide_in_three(candidate.edges_s, features):
        return regrouped(candidate.edges_s, downbeats(candidate.downbeat_odds, 2), (3, 6))
    return []


def divide_in_three(edges_s: np.ndarray, features: Features) -> bool:
    flux = spectral_flux(features.timbre).sum(axis=1)
    sixths = peaks(flux, SPECTRUM_FPS, centred(subdivided(edges_s, 6)))
    profile = sixths.reshape(-1, 6).mean(axis=0)
    # On average, for sixteenths fall on the half too, and a lilt leaves out the first third.
    return bool(profile[[2, 4]].mean() > profile[3])


def best_candidate(
    features: Features, span_s: tuple[float, float], hints: Hints
) -> BeatCandidate | None:
    """None if the span is too short for two beats."""
    activations = beat_activations(features)
    tracker = BeatTracker(activations, features.beat, span_s)
    score = partial(score_candidate, activations=activations, features=features)
    tracked = hinted_candidates(tracker, hints.tempo) if hints.tempo else likely_candidates(tracker)
    candidates = list(map(score, tracked))
    if not candidates:
        return None

    def rank(candidate: BeatCandidate) -> float:
        return candidate.score + _HINT_VOTE * is_in_hinted_meter(candidate, features, hints)

    best = max(candidates, key=rank)
    if hints.meter and not hints.tempo and not is_in_hinted_meter(best, features, hints):
        recounts_s = recounted(best, features, hints)
        others = list(map(score, recounts_s or related_candidates(tracker, best.tempo)))
        best = max(others if recounts_s else [best, *others], key=rank)
    return with_refined_downbeats(best, features)
