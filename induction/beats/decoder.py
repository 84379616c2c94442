"""Viterbi decoding of beat times from an activation, within a range of tempos.

The model is that of Krebs, Böck and Widmer (2015), decoded from beat to beat and not from frame
to frame. A change of tempo costs its size in log period, so the best predecessor of every period
comes from two running maxima.
"""

from collections.abc import Callable

import numpy as np

from ..features.spectrogram import FPS

_USUAL_CHANGE_COST = 100.0
_BEAT_SHARE = 1 / 16  # of a period, in which the activation should be high
_FLOOR = 1e-3
_PEAK_FRAMES = 3  # how far a beat may lie from its activation


def track_beats(
    activation: np.ndarray,
    slowest: float,
    fastest: float,
    change_cost: float | np.ndarray = _USUAL_CHANGE_COST,
    bonus: Callable[[np.ndarray], np.ndarray] | None = None,
) -> np.ndarray:
    """Beat times in seconds, from one end of `activation` to the other, at these tempos.

    `change_cost` is for each unit of log period, and may differ from frame to frame. `bonus` takes
    the periods, in frames, and gives (frames, periods) of what else speaks for such a beat.
    """
    periods = np.arange(round(60 * FPS / fastest), round(60 * FPS / slowest) + 1)
    logs = np.log(periods / periods[0]).astype(np.float32)
    costs = np.broadcast_to(change_cost, activation.shape).astype(np.float32)
    longest = int(periods[-1])
    gains = _gains(activation, periods)
    if bonus:
        gains += bonus(periods)
    scores = _viterbi_scores(gains, periods, logs, costs)

    # Row t + longest holds the best score of a beat at t that is followed by each period.
    frames = np.arange(len(scores)) - longest
    last = np.where(
        frames[-longest:, None] + periods >= len(activation), scores[-longest:], -np.inf
    )
    row, choice = np.unravel_index(last.argmax(), last.shape)
    beats = [int(frames[-longest:][row])]
    while beats[-1] >= 0:
        arrivals = scores[beats[-1] + longest - periods, np.arange(len(periods))]
        choice = (arrivals - costs[beats[-1]] * np.abs(logs - logs[choice])).argmax()
        beats.append(beats[-1] - int(periods[choice]))
    # A file that starts on its first beat may have that tracked a moment before it starts.
    found = np.array([beat for beat in beats[::-1] if beat >= -_PEAK_FRAMES], int)
    return _at_peaks(activation, found) / FPS


def _gains(activation: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """(frames, periods): the log odds in favour of a beat, summed over the beat's width."""
    likely = activation.clip(_FLOOR, 1 - _FLOOR)
    odds = np.log(likely / (1 - likely) * (1 / _BEAT_SHARE - 1)).astype(np.float32)
    radius = int(periods[-1] * _BEAT_SHARE / 2) + 1
    distances = np.abs(np.arange(-radius, radius + 1))
    widths = (periods * _BEAT_SHARE / 2 + 0.5 - distances[:, None]).clip(0, 1).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(odds, radius, "edge"), len(distances))
    return np.ascontiguousarray(windows) @ widths


def _viterbi_scores(
    gains: np.ndarray, periods: np.ndarray, logs: np.ndarray, change_costs: np.ndarray
) -> np.ndarray:
    shortest, longest = int(periods[0]), int(periods[-1])
    scores = np.vstack([np.zeros((longest, len(periods)), np.float32), gains])
    flat = scores.reshape(-1)
    before = (np.arange(shortest)[:, None] - periods) * len(periods) + np.arange(len(periods))
    # No beat depends on another within the shortest period, so that many go at once.
    for start in range(longest, len(scores), shortest):
        block = scores[start : start + shortest]
        arrivals = flat[before[: len(block)] + start * len(periods)]
        costs = change_costs[start - longest :][:shortest, None] * logs
        slowing = np.maximum.accumulate(arrivals + costs, axis=1) - costs
        hurrying = np.maximum.accumulate((arrivals - costs)[:, ::-1], axis=1)[:, ::-1] + costs
        block += np.maximum(slowing, hurrying)
    return scores


def _at_peaks(activation: np.ndarray, beats: np.ndarray) -> np.ndarray:
    """Each beat moved to the centre of the activation around it, where there is any."""
    offsets = np.arange(-_PEAK_FRAMES, _PEAK_FRAMES + 1)
    weights = activation[(beats[:, None] + offsets).clip(0, len(activation) - 1)] ** 2 + _FLOOR**2
    return (beats + weights @ offsets / weights.sum(axis=1)).clip(0)
