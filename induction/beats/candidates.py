"""The pulses that could be the beat. Each is its beats, and then the end of the last."""

import numpy as np

from ..features.pooling import subdivided
from ..features.spectrogram import FPS
from .activations import STEP_FPS, Taps
from .decoder import track_beats
from .network import TEMPOS
from .refine import median_tempo, without_slips

_TAPPABLE_TEMPOS = (38.0, 250.0)
_RELATIVES = (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2)
_DRIFT, _RELATIVE_DRIFT, _HINTED_DRIFT = 1.45, 1.25, 1.12
_MIDDLE_TEMPO, _MEDLEY_DRIFT = 108, 2
_HINT_TOLERANCE, _MULTIPLE_TOLERANCE = 0.04, 0.07
_TEMPO_PEAK = (0.5, 1, 1, 1, 0.5)  # over neighbouring TEMPOS
_RIVAL_SHARE = 0.1  # of the probability, that a second tempo needs to be tried
_TEMPO_WEIGHT = 5  # of the tempo's log probability, for each second
_STIFFNESS = 3  # over the freedom, it is the cost of a change of tempo
_CHANGE_COSTS = (10, 450)  # the least and the most
_SECOND_SHARE = 0.25  # madmom's; with more, its slips onto the off-beat come through
_UNLIKELY = 0.003
_STRUCK = 0.25  # the activation of a beat that is plainly heard


class Tracker:
    """Follows the beats of a span of music, or of all the audio if that span is very short."""

    def __init__(self, taps: Taps, second_opinion: np.ndarray, span_s: tuple[float, float]) -> None:
        first, last = (round(time_s * FPS) for time_s in span_s)
        if last - first < 2 * FPS:
            first, last = 0, len(taps.beat)
        self.start_s = first / FPS
        self._tapped = (taps.beat + _SECOND_SHARE * (second_opinion - taps.beat))[first:last]
        self.either = (taps.beat + second_opinion)[first:last] / 2
        self._steps = (np.arange(first, first + len(self._tapped)) * STEP_FPS / FPS).astype(int)
        self._steps = self._steps.clip(max=len(taps.tempo) - 1)
        self._tempos = taps.tempo
        self._change_costs = (_STIFFNESS / taps.freedom[self._steps]).clip(*_CHANGE_COSTS)

    def likely_tempos(self) -> list[float]:
        """The likeliest, and its rival if it has one."""
        shares = self._tempos[self._steps[0] : self._steps[-1] + 1].mean(axis=0)
        shares = np.convolve(shares, _TEMPO_PEAK, "same")
        first = TEMPOS[shares.argmax()]
        shares[np.abs(np.log(TEMPOS / first)) < np.log(_RELATIVE_DRIFT)] = 0
        return [first, TEMPOS[shares.argmax()]] if shares.max() > _RIVAL_SHARE else [first]

    def followed(self, tempo: float, drift: float = _DRIFT) -> np.ndarray:
        """Seconds from `start_s`, of the beats that the network taps at about this tempo."""
        slowest, fastest = np.clip([tempo / drift, tempo * drift], TEMPOS[0], TEMPOS[-1])
        middles = (self._steps + int(30 / tempo * STEP_FPS)).clip(max=len(self._tempos) - 1)

        def bonus(periods: np.ndarray) -> np.ndarray:
            places = np.interp(60 * FPS / periods, TEMPOS, np.arange(len(TEMPOS)))
            weights = (1 - np.abs(np.arange(len(TEMPOS))[:, None] - places)).clip(0)
            weights *= _TEMPO_WEIGHT * periods / FPS
            chances = np.log(self._tempos + _UNLIKELY)
            chances -= chances.max(axis=1, keepdims=True)
            return (chances @ weights.astype(np.float32))[middles]

        return self._mended(track_beats(self._tapped, slowest, fastest, self._change_costs, bonus))

    def held(self, tempo: float, drift: float) -> np.ndarray:
        """The same at a tempo that the network did not choose, where madmom's beats help."""
        return self._mended(track_beats(self.either, tempo / drift, tempo * drift))

    def _mended(self, beats_s: np.ndarray) -> np.ndarray:
        """Beats that coast through a beatless intro or ending say nothing of the song's click."""
        struck = np.flatnonzero(_at(beats_s, self.either) > _STRUCK)
        if not len(struck):
            return beats_s
        before, heard, after = np.split(beats_s, [struck[0], struck[-1] + 1])
        return np.r_[before, without_slips(heard), after]


def likely_pulses(tracker: Tracker) -> list[np.ndarray]:
    """At each likely tempo. Two that are no multiples may take turns, as they do in a medley."""
    tempos = tracker.likely_tempos()
    pulses = list(map(tracker.followed, tempos))
    ratio = max(tempos) / min(tempos)
    if abs(ratio / round(ratio) - 1) > _MULTIPLE_TOLERANCE:
        pulses.append(tracker.followed(_MIDDLE_TEMPO, _MEDLEY_DRIFT))
    return _with_ends(pulses, tracker.start_s)


def related_pulses(tracker: Tracker, tempo: float) -> list[np.ndarray]:
    """At half the tempo, at double and so on."""
    tempos = filter(_is_tappable, tempo * np.array(_RELATIVES))
    return _with_ends([tracker.held(each, _RELATIVE_DRIFT) for each in tempos], tracker.start_s)


def hinted_pulses(tracker: Tracker, tempo: float) -> list[np.ndarray]:
    """The music's own beats if they bear the hint out, or else even ones; and their off-beats."""
    heard = tracker.either
    own = (tracker.followed(tempo), tracker.held(tempo, _HINTED_DRIFT))
    borne_out = [beats_s for beats_s in own if _bears_out(beats_s, tempo, heard)]
    pulses = borne_out or [_even(heard, tempo)]
    return _with_ends([*pulses, *map(_between, pulses)], tracker.start_s)


def regrouped(
    edges_s: np.ndarray, bar_starts: np.ndarray, counts: tuple[int, ...]
) -> list[np.ndarray]:
    """The pulses that have each of these counts of beats to a bar, if they can be tapped."""
    beats = np.arange(len(edges_s))
    pulses = [np.interp(subdivided(bar_starts, count), beats, edges_s) for count in counts]
    return _with_ends([p for p in pulses if len(p) > 2 and _is_tappable(median_tempo(p))], 0)


def _is_tappable(tempo: float) -> bool:
    return _TAPPABLE_TEMPOS[0] <= tempo <= _TAPPABLE_TEMPOS[1]


def _with_ends(pulses: list[np.ndarray], start_s: float) -> list[np.ndarray]:
    return [start_s + np.r_[p, 2 * p[-1] - p[-2]] for p in pulses if len(p) > 1]


def _between(beats_s: np.ndarray) -> np.ndarray:
    """The off-beats, with the one before the first beat if there is room for it."""
    halves_s = np.diff(beats_s) / 2
    between_s = np.r_[beats_s[:1] - halves_s[:1], beats_s[:-1] + halves_s]
    return between_s[between_s > -0.04].clip(0)


def _bears_out(beats_s: np.ndarray, tempo: float, activation: np.ndarray) -> bool:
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
