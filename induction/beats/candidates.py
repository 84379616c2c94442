"""Candidate beat sequences at several tempos. Each is its beat times, then the end of the last."""

import numpy as np

from ..features.pooling import subdivided
from ..features.spectrogram import FPS
from .activations import STEP_FPS, BeatActivations
from .decoder import track_beats
from .network import TEMPOS
from .refine import median_tempo, without_slips

_TEMPO_RANGE = (38.0, 250.0)
_RELATIVES = (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2)
_DRIFT, _RELATIVE_DRIFT, _HINTED_DRIFT = 1.45, 1.25, 1.12
_MIDDLE_TEMPO, _MEDLEY_DRIFT = 108, 2
_HINT_TOLERANCE, _MULTIPLE_TOLERANCE = 0.04, 0.07
_TEMPO_PEAK = (0.5, 1, 1, 1, 0.5)  # over neighbouring TEMPOS
_SECOND_TEMPO_SHARE = 0.1  # of the probability, that a second tempo needs to be tried
_TEMPO_WEIGHT = 5  # of the tempo's log probability, for each second
_STIFFNESS = 3  # over the tempo variability, it is the cost of a change of tempo
_CHANGE_COSTS = (10, 450)  # the least and the most
_MADMOM_SHARE = 0.25  # madmom's; with more, its slips onto the off-beat come through
_FLOOR = 0.003
_CLEAR_BEAT = 0.25  # the activation of a clear beat


class BeatTracker:
    """Tracks the beats of a span of music, or of all the audio if that span is very short."""

    def __init__(
        self, own: BeatActivations, madmom: np.ndarray, span_s: tuple[float, float]
    ) -> None:
        first, last = (round(time_s * FPS) for time_s in span_s)
        if last - first < 2 * FPS:
            first, last = 0, len(own.beat)
        self.start_s = first / FPS
        self._activation = (own.beat + _MADMOM_SHARE * (madmom - own.beat))[first:last]
        self.mean_activation = (own.beat + madmom)[first:last] / 2
        self._steps = (np.arange(first, first + len(self._activation)) * STEP_FPS / FPS).astype(int)
        self._steps = self._steps.clip(max=len(own.tempo) - 1)
        self._tempos = own.tempo
        self._change_costs = (_STIFFNESS / own.tempo_variability[self._steps]).clip(*_CHANGE_COSTS)

    def likely_tempos(self) -> list[float]:
        """The likeliest, and a second one if it is likely enough."""
        shares = self._tempos[self._steps[0] : self._steps[-1] + 1].mean(axis=0)
        shares = np.convolve(shares, _TEMPO_PEAK, "same")
        first = TEMPOS[shares.argmax()]
        shares[np.abs(np.log(TEMPOS / first)) < np.log(_RELATIVE_DRIFT)] = 0
        return [first, TEMPOS[shares.argmax()]] if shares.max() > _SECOND_TEMPO_SHARE else [first]

    def track(self, tempo: float, drift: float = _DRIFT) -> np.ndarray:
        """Seconds from `start_s`, of the beats at about this tempo, led by our network."""
        slowest, fastest = np.clip([tempo / drift, tempo * drift], TEMPOS[0], TEMPOS[-1])
        middles = (self._steps + int(30 / tempo * STEP_FPS)).clip(max=len(self._tempos) - 1)

        def bonus(periods: np.ndarray) -> np.ndarray:
            places = np.interp(60 * FPS / periods, TEMPOS, np.arange(len(TEMPOS)))
            weights = (1 - np.abs(np.arange(len(TEMPOS))[:, None] - places)).clip(0)
            weights *= _TEMPO_WEIGHT * periods / FPS
            logs = np.log(self._tempos + _FLOOR)
            logs -= logs.max(axis=1, keepdims=True)
            return (logs @ weights.astype(np.float32))[middles]

        beats_s = track_beats(self._activation, slowest, fastest, self._change_costs, bonus)
        return self._repaired(beats_s)

    def track_at(self, tempo: float, drift: float) -> np.ndarray:
        """Like `track`, at a tempo that the network did not choose, where madmom's beats help."""
        return self._repaired(track_beats(self.mean_activation, tempo / drift, tempo * drift))

    def _repaired(self, beats_s: np.ndarray) -> np.ndarray:
        """Beats that coast through a beatless intro or ending say nothing of the song's click."""
        clear = np.flatnonzero(_at(beats_s, self.mean_activation) > _CLEAR_BEAT)
        if not len(clear):
            return beats_s
        before, inner, after = np.split(beats_s, [clear[0], clear[-1] + 1])
        return np.r_[before, without_slips(inner), after]


def likely_candidates(tracker: BeatTracker) -> list[np.ndarray]:
    """At each likely tempo. Two that are no multiples may take turns, as they do in a medley."""
    tempos = tracker.likely_tempos()
    candidates = list(map(tracker.track, tempos))
    ratio = max(tempos) / min(tempos)
    if abs(ratio / round(ratio) - 1) > _MULTIPLE_TOLERANCE:
        candidates.append(tracker.track(_MIDDLE_TEMPO, _MEDLEY_DRIFT))
    return _with_ends(candidates, tracker.start_s)


def related_candidates(tracker: BeatTracker, tempo: float) -> list[np.ndarray]:
    """At half the tempo, at double and so on."""
    tempos = filter(_is_plausible, tempo * np.array(_RELATIVES))
    return _with_ends([tracker.track_at(each, _RELATIVE_DRIFT) for each in tempos], tracker.start_s)


def hinted_candidates(tracker: BeatTracker, tempo: float) -> list[np.ndarray]:
    """The music's own beats if they support the hint, or else even ones; and their off-beats."""
    activation = tracker.mean_activation
    own = (tracker.track(tempo), tracker.track_at(tempo, _HINTED_DRIFT))
    supported = [beats_s for beats_s in own if _supports(beats_s, tempo, activation)]
    candidates = supported or [_even(activation, tempo)]
    return _with_ends([*candidates, *map(_off_beats, candidates)], tracker.start_s)


def regrouped(
    edges_s: np.ndarray, bar_starts: np.ndarray, counts: tuple[int, ...]
) -> list[np.ndarray]:
    """The candidates with each of these counts of beats to a bar, if their tempo is plausible."""
    beats = np.arange(len(edges_s))
    candidates = [np.interp(subdivided(bar_starts, count), beats, edges_s) for count in counts]
    return _with_ends([p for p in candidates if len(p) > 2 and _is_plausible(median_tempo(p))], 0)


def _is_plausible(tempo: float) -> bool:
    return _TEMPO_RANGE[0] <= tempo <= _TEMPO_RANGE[1]


def _with_ends(candidates: list[np.ndarray], start_s: float) -> list[np.ndarray]:
    return [start_s + np.r_[p, 2 * p[-1] - p[-2]] for p in candidates if len(p) > 1]


def _off_beats(beats_s: np.ndarray) -> np.ndarray:
    """The off-beats, with the one before the first beat if there is room for it."""
    halves_s = np.diff(beats_s) / 2
    between_s = np.r_[beats_s[:1] - halves_s[:1], beats_s[:-1] + halves_s]
    return between_s[between_s > -0.04].clip(0)


def _supports(beats_s: np.ndarray, tempo: float, activation: np.ndarray) -> bool:
    """Whether the music has a beat of its own at the hinted tempo."""
    if len(beats_s) < 2:
        return False
    strength = _at(beats_s, activation).mean()
    return strength > 0.1 and abs(60 / np.diff(beats_s).mean() / tempo - 1) < _HINT_TOLERANCE


def _at(beats_s: np.ndarray, activation: np.ndarray) -> np.ndarray:
    return activation.take(np.round(beats_s * FPS).astype(int), mode="clip")


def _even(activation: np.ndarray, tempo: float) -> np.ndarray:
    """Beats at exactly this tempo, in the phase that fits best."""
    period = 60 * FPS / tempo
    frames = np.arange(len(activation))
    phase = np.bincount((frames % period).astype(int), activation.round(1)).argmax()
    return np.arange(phase, len(activation), period) / FPS
