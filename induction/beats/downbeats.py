"""Viterbi decoding of downbeats: bars mostly of one length, with an occasional odd one."""

import numpy as np

from .network import BAR_LENGTHS

BAR_LENGTH_PRIOR = np.array([0.1, 0.3, 0.55, 0.05])
"""The probability of each of BAR_LENGTHS, where nothing else is known."""

_METER_COSTS = (0.25, 0.05, 0.0, 0.6)  # for each bar, against rare meters
_METER_WEIGHT = 0.15  # for each beat, of the log probability of its meter
_ALIKE = 0.1  # of the step from a weak beat to a downbeat
_ODD_BAR_COSTS = {2: 10.0}
_ODD_BAR_COST = 12.0
_METER_CHANGE_COST = 20.0


def downbeats(
    log_odds: np.ndarray,
    beats_per_bar: int | None = None,
    *,
    length_probabilities: np.ndarray = BAR_LENGTH_PRIOR,
) -> np.ndarray:
    """The beats that start a bar, given each beat's log odds of doing so.

    `length_probabilities` are of BAR_LENGTHS, for the song or for each beat.
    """
    meters = (
        {beats_per_bar: 0.0} if beats_per_bar else dict(zip(BAR_LENGTHS, _METER_COSTS, strict=True))
    )
    usual = np.array(list(meters))
    lengths = np.arange(1, usual.max() + 3)
    odd = np.array([_ODD_BAR_COSTS.get(int(n), _ODD_BAR_COST) for n in lengths])
    costs = np.where(lengths[:, None] == usual, list(meters.values()), odd[:, None])
    if beats_per_bar:
        costs *= 2  # the user has said what the bars are
    changes = _METER_CHANGE_COST * (1 - np.eye(len(usual)))

    count, pad = len(log_odds), len(lengths)
    fits = np.zeros((count, len(usual)))
    if not beats_per_bar:
        fits += _METER_WEIGHT * np.log(length_probabilities + 0.02)
    # Scores count each meter's fit from the start, so that a bar of any length has its beats' own.
    fits = fits.cumsum(axis=0)
    scores = np.full((pad + count, len(usual)), -np.inf)
    steps = np.zeros((count, len(usual), 2), int)
    for beat in range(count):
        arrivals = scores[beat : beat + pad][::-1] - costs
        best, length = arrivals.max(axis=0), lengths[arrivals.argmax(axis=0)]
        opens = (beat < usual) & (best < 0)  # a pickup may come before the first bar
        best[opens], length[opens] = 0, beat + 1
        options = (best + fits[beat])[:, None] - changes - fits[beat]
        source = options.argmax(axis=0)
        scores[pad + beat] = options.max(axis=0) + log_odds[beat]
        steps[beat, :, 0], steps[beat, :, 1] = length[source], source

    endings = np.where(lengths[:, None] <= usual, scores[-pad:][::-1] + fits[-1], -np.inf)
    back, meter = np.unravel_index(endings.argmax(), endings.shape)
    beat, starts = count - 1 - int(back), []
    while beat >= 0:
        starts.append(beat)
        length, meter = steps[beat, meter]
        beat -= int(length)
    return np.array(starts[::-1])


def usual_length(bar_starts: np.ndarray) -> int:
    """The length of bar in which most beats lie."""
    lengths = np.diff(bar_starts)
    return int(np.bincount(lengths, weights=lengths).argmax()) if len(lengths) else 4


def beats_into_bar(is_downbeat: np.ndarray) -> np.ndarray:
    """For each beat, how many have passed since a downbeat. A pickup counts from 1."""
    beats = np.arange(len(is_downbeat))
    return beats - np.maximum.accumulate(np.where(is_downbeat, beats, -1))


def are_two_bars_each(bar_starts: np.ndarray, log_odds: np.ndarray) -> bool:
    """Whether these are bars of four whose third beats are about as strong as their first."""
    fours = bar_starts[:-1][np.diff(bar_starts) == 4]
    if usual_length(bar_starts) != 4 or not len(fours):
        return False
    first, second, third, fourth = log_odds[fours[:, None] + np.arange(4)].mean(axis=0)
    return bool(first - third < _ALIKE * (first - max(second, fourth)))
