"""Beats grouped into bars: mostly of one length, with an odd one where the music has it."""

import numpy as np

_METER_COSTS = {4: 0.0, 3: 0.05, 2: 0.25, 5: 0.6}  # for each bar, against rare meters
_ODD_BAR_COSTS = {2: 10.0}
_ODD_BAR_COST = 12.0
_METER_CHANGE_COST = 20.0


def downbeats(log_odds: np.ndarray, beats_per_bar: int | None = None) -> np.ndarray:
    """The beats that start a bar, given each beat's log odds of doing so."""
    meters = {beats_per_bar: 0.0} if beats_per_bar else _METER_COSTS
    usual = np.array(list(meters))
    lengths = np.arange(1, usual.max() + 3)
    odd = np.array([_ODD_BAR_COSTS.get(int(n), _ODD_BAR_COST) for n in lengths])
    costs = np.where(lengths[:, None] == usual, list(meters.values()), odd[:, None])
    if beats_per_bar:
        costs *= 2  # the user has said what the bars are
    changes = _METER_CHANGE_COST * (1 - np.eye(len(usual)))

    count, pad = len(log_odds), len(lengths)
    scores = np.full((pad + count, len(usual)), -np.inf)
    steps = np.zeros((count, len(usual), 2), int)
    for beat in range(count):
        arrivals = scores[beat : beat + pad][::-1] - costs
        best, length = arrivals.max(axis=0), lengths[arrivals.argmax(axis=0)]
        opens = (beat < usual) & (best < 0)  # a pickup may come before the first bar
        best[opens], length[opens] = 0, beat + 1
        options = best[:, None] - changes
        source = options.argmax(axis=0)
        scores[pad + beat] = options.max(axis=0) + log_odds[beat]
        steps[beat, :, 0], steps[beat, :, 1] = length[source], source

    endings = np.where(lengths[:, None] <= usual, scores[-pad:][::-1], -np.inf)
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


def beats_into_bar(firsts: np.ndarray) -> np.ndarray:
    """For each beat, how many have passed since a downbeat. A pickup counts from 1."""
    beats = np.arange(len(firsts))
    return beats - np.maximum.accumulate(np.where(firsts, beats, -1))


def are_two_bars_each(bar_starts: np.ndarray, chances: np.ndarray) -> bool:
    """Whether these are bars of four whose third beats are probably downbeats too."""
    fours = bar_starts[:-1][np.diff(bar_starts) == 4]
    return usual_length(bar_starts) == 4 and 2 * chances[fours + 2].sum() > len(fours)
