"""The pulses that could be the beat: the tracker's own, its half, its double, its off-beats."""

import numpy as np

from .beats import STIFF, track_beats
from .pooling import subdivided
from .spectra import FPS
from .timing import median_tempo, without_slips

USUAL_TEMPOS = (55.0, 215.0)
PLAUSIBLE_TEMPOS = (38.0, 250.0)
_RELATIVES = (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2)
_DRIFT = 1.25
_HINTED_DRIFT = 1.12
_HINT_TOLERANCE = 0.04


def candidates(
    beat: np.ndarray, span_s: tuple[float, float], tempo: float | None
) -> list[np.ndarray]:
    """The tracker's own choice first, then related pulses. Each is its beats and their end.

    `beat` is the probability of a beat, at FPS.
    """
    start_s, activation = _heard_in(span_s, beat)

    def near(centre: float, drift: float) -> np.ndarray:
        return without_slips(track_beats(activation, centre / drift, centre * drift))

    if tempo:
        followed = near(tempo, _HINTED_DRIFT)
        beats_s = followed if _bears_out(followed, tempo, activation) else _even(activation, tempo)
        pulses = [beats_s, _between(beats_s)]
    else:
        pulses = [without_slips(track_beats(activation, *USUAL_TEMPOS))]
        heard = median_tempo(pulses[0]) if len(pulses[0]) > 1 else 0
        for ratio in _RELATIVES:
            if PLAUSIBLE_TEMPOS[0] <= heard * ratio <= PLAUSIBLE_TEMPOS[1]:
                pulses.append(near(heard * ratio, _DRIFT))
                if ratio == 1:
                    steady = pulses[-1]
                    pulses.append(_between(steady))
                    if heard / 2 >= PLAUSIBLE_TEMPOS[0]:
                        pulses += [steady[::2], steady[1::2]]
    return [_edges(start_s, beats_s) for beats_s in pulses if len(beats_s) > 1]


def regrouped(
    edges_s: np.ndarray, bar_starts: np.ndarray, counts: tuple[int, ...]
) -> list[np.ndarray]:
    """The pulses that have each of these counts of beats to a bar, if they can be tapped."""
    beats = np.arange(len(edges_s))
    pulses = [np.interp(subdivided(bar_starts, count), beats, edges_s) for count in counts]
    slowest, fastest = PLAUSIBLE_TEMPOS
    return [
        _edges(0, beats_s)
        for beats_s in pulses
        if len(beats_s) > 2 and slowest <= median_tempo(beats_s) <= fastest
    ]


def stiffened(edges_s: np.ndarray, beat: np.ndarray, span_s: tuple[float, float]) -> np.ndarray:
    """That pulse tracked again, so that a syncopated passage cannot so easily lead it astray."""
    start_s, activation = _heard_in(span_s, beat)
    tempo = median_tempo(edges_s)
    beats_s = without_slips(track_beats(activation, tempo / _DRIFT, tempo * _DRIFT, STIFF))
    if len(beats_s) < 3:
        return edges_s

    def in_phase(other_s: np.ndarray) -> float:
        return np.cos(2 * np.pi * np.interp(other_s, edges_s, np.arange(len(edges_s)))).mean()

    return max(_edges(start_s, beats_s), _edges(start_s, _between(beats_s)), key=in_phase)


def _heard_in(span_s: tuple[float, float], beat: np.ndarray) -> tuple[float, np.ndarray]:
    """The beat activation in the span, or all of it if that is very short, and where it starts."""
    first, last = (round(time_s * FPS) for time_s in span_s)
    if last - first < 2 * FPS:
        first, last = 0, len(beat)
    return first / FPS, beat[first:last]


def _edges(start_s: float, beats_s: np.ndarray) -> np.ndarray:
    return start_s + np.r_[beats_s, 2 * beats_s[-1] - beats_s[-2]]


def _between(beats_s: np.ndarray) -> np.ndarray:
    """The off-beats, with the one before the first beat if there is room for it."""
    halves_s = np.diff(beats_s) / 2
    between_s = np.r_[beats_s[:1] - halves_s[:1], beats_s[:-1] + halves_s]
    return between_s[between_s > -0.04].clip(0)


def _bears_out(beats_s: np.ndarray, tempo: float, activation: np.ndarray) -> bool:
    """Whether the music has a beat of its own at the hinted tempo."""
    if len(beats_s) < 2:
        return False
    strength = activation.take(np.round(beats_s * FPS).astype(int), mode="clip").mean()
    return strength > 0.1 and abs(60 / np.diff(beats_s).mean() / tempo - 1) < _HINT_TOLERANCE


def _even(activation: np.ndarray, tempo: float) -> np.ndarray:
    """Beats at exactly this tempo, in the phase that fits best."""
    period = 60 * FPS / tempo
    frames = np.arange(len(activation))
    phase = np.bincount((frames % period).astype(int), activation.round(1)).argmax()
    return np.arange(phase, len(activation), period) / FPS
