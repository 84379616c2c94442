"""Refinement of beat times beyond the beat tracker's frame rate, because edits cut on them."""

import numpy as np

from ..features.frames import ATTACK_FPS

_STEADY_BEATS = 8  # the fewest that can be called steady
_DRIFT_S = 0.006  # how far that many may stray from a straight line, together
_OUTLIER_S = 0.015
_SEARCH_S = 0.035
_LATEST_ATTACK_S = 0.01  # a later rise is a bow or a breath that swells, and not where it began
_SIXTEENTHS = 4
_MACHINE_TIME = 0.6  # at 120, beats that stray by 20 ms cohere this well
_MOST_CLICKS = 2000  # more beats than this are a mix, and not one song


def median_tempo(beats_s: np.ndarray) -> float:
    return float(60 / np.median(np.diff(beats_s)))


def steadied(beats_s: np.ndarray, strengths: np.ndarray) -> np.ndarray:
    """Runs of beats at one tempo, each put on its straight line. Drifting beats stay."""
    times_s = beats_s.copy()
    runs = [(0, len(beats_s))]
    while runs:
        start, stop = runs.pop()
        if stop - start < _STEADY_BEATS:
            continue
        run_s, weights = beats_s[start:stop], strengths[start:stop] + 0.01
        line_s = _robust_line(run_s, weights)
        window = np.ones(_STEADY_BEATS)
        drift_s = np.convolve((run_s - line_s) * weights, window, "valid")
        drift_s /= np.convolve(weights, window, "valid") + 0.5  # faint beats prove no drift
        strays_s = np.abs(run_s - line_s)
        # A rubato that gives back what it takes has no drift, but its beats stray all the same.
        is_close = np.average(strays_s, weights=weights) < _OUTLIER_S and strays_s.max() < 0.08
        if np.abs(drift_s).max() < _DRIFT_S and is_close:
            times_s[start:stop] = line_s
        else:
            bend_s = np.abs(run_s - np.linspace(run_s[0], run_s[-1], len(run_s)))
            split = start + 2 + int(bend_s[2:-2].argmax())
            runs += [(start, split), (split, stop)]
    return times_s


def without_slips(beats_s: np.ndarray) -> np.ndarray:
    """In a song played to a click, the click's beats wherever the tracker left it and came back.

    A syncopated passage can pull the tracker onto the off-beat for as long as it lasts.
    """
    if not 4 * _STEADY_BEATS <= len(beats_s) <= _MOST_CLICKS:
        return beats_s
    clicks, coherence = _in_clicks(beats_s, _SIXTEENTHS)
    # If even the slips lie on the click's sixteenths, it holds however little of the song keeps it.
    if coherence > _MACHINE_TIME:
        places = (clicks * _SIXTEENTHS).round().astype(int) % _SIXTEENTHS
        clicks, fewest = clicks - np.bincount(places).argmax() / _SIXTEENTHS, _STEADY_BEATS
    else:
        clicks, fewest = _in_clicks(beats_s, 1)[0], len(beats_s) / 2
    on_click = np.abs(clicks - clicks.round()) * 60 / median_tempo(beats_s) < _SEARCH_S
    sure = np.flatnonzero(np.convolve(on_click, np.ones(_STEADY_BEATS), "same") == _STEADY_BEATS)
    if len(sure) < fewest:
        return beats_s
    numbers = clicks[sure].round()
    mended_s = np.interp(np.arange(numbers[0], numbers[-1] + 1), numbers, beats_s[sure])
    return np.r_[beats_s[: sure[0]], mended_s, beats_s[sure[-1] + 1 :]]


def attack_offset_s(beats_s: np.ndarray, strengths: np.ndarray, attack: np.ndarray) -> float:
    """How far the beats must move, all together, to lie where their sounds begin."""
    radius = round(_SEARCH_S * ATTACK_FPS)
    offsets = np.arange(-radius, radius + 1)
    around = np.round(beats_s * ATTACK_FPS).astype(int)[:, None] + offsets
    windows = attack[around.clip(0, len(attack) - 1)]
    shapes = windows / (windows.mean(axis=1, keepdims=True) + 1e-9)
    profile = np.average(shapes, axis=0, weights=strengths**2 + 1e-6)  # a coasted beat has none
    growth = profile[3:] - profile[:-3]
    if growth.max() < 0.1:
        return 0.0
    steepest = int(growth.argmax())
    begun = profile[steepest : steepest + 4] > profile[steepest] + growth.max() / 4
    offset_s = float(offsets[steepest + begun.argmax()] / ATTACK_FPS)
    return offset_s if offset_s <= _LATEST_ATTACK_S else 0.0


def _in_clicks(beats_s: np.ndarray, parts: int) -> tuple[np.ndarray, float]:
    """The beats counted on the click whose `parts` they fit best, and how well, from 0 to 1."""
    spans_s = (beats_s[_STEADY_BEATS:] - beats_s[:-_STEADY_BEATS]) / _STEADY_BEATS
    periods_s = np.median(spans_s) * np.linspace(0.995, 1.005, len(beats_s))
    phasors = np.exp(2j * np.pi * parts * beats_s / periods_s[:, None]).mean(axis=1)
    best = np.abs(phasors).argmax()
    phase = np.angle(phasors[best]) / (2 * np.pi * parts)
    return beats_s / periods_s[best] - phase, float(np.abs(phasors[best]))


def _robust_line(times_s: np.ndarray, weights: np.ndarray) -> np.ndarray:
    numbers = np.arange(len(times_s))
    line_s = times_s
    for _ in range(3):
        trust = weights / (1 + ((times_s - line_s) / _OUTLIER_S) ** 2)
        line_s = np.polyval(np.polyfit(numbers, times_s, 1, w=np.sqrt(trust)), numbers)
    return line_s
