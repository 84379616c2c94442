"""Where a fitted song may start and end, and what may lie before and after its bars."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from ...program import RING_S, Bar, Operation, Program, SetLeadIn, SetTail
from .highlights import phrase_starts
from .jump_costs import JumpCosts
from .search import Bars, Slack

_SECTION_START_COST, _PHRASE_START_COST, _BAR_START_COST = 1.6, 2.0, 2.4
_TRIMMED_END_COST, _RINGING_END_COST, _FADED_END_COST = 0.5, 4.5, 5.0
_MOST_SILENCE_S, _MOST_WAIT_S, _BREATH_S = 1.5, 1.0, 0.6
_FAINT_RING_S, _LEAST_RING_SHARE = 0.75, 0.6
_MOST_CROP = 0.98  # of the first bar
_ATTACK_S = 0.02
_FADE_OUT_S, _FADE_OUT_SHARE = 3.0, 0.15
SHORT_FADE_S = 0.5

SungBeats = Callable[[Bar], float]


class Margins:
    def __init__(
        self, program: Program, cost_model: JumpCosts, pickup: SungBeats, overhang: SungBeats
    ) -> None:
        """`pickup` and `overhang` say how far the singing runs out of a bar, on each side."""
        self._program, self._cost_model = program, cost_model
        self._pickup = cache(lambda bar: pickup(program.bars[bar - 1]))
        self._overhang = cache(lambda bar: overhang(program.bars[bar - 1]))
        self._first, self._last = program.music_bars[0], program.music_bars[-1]

    def starts(self, *, anywhere: bool = False) -> dict[int, float]:
        program = self._program
        costs = dict.fromkeys(program.music_bars if anywhere else (), _BAR_START_COST)
        costs |= dict.fromkeys(phrase_starts(program), _PHRASE_START_COST)
        costs |= {span.start: _SECTION_START_COST for span in program.spans}
        return {bar: cost for bar, cost in costs.items() if bar > self._first} | {1: 0}

    def ends(self) -> dict[int, float]:
        """Its own is by far the best. Else it rings out after a section, or fades anywhere."""
        return dict.fromkeys(self.faded_ends, _FADED_END_COST) | self._stops

    @cached_property
    def faded_ends(self) -> Bars:
        return Bars(self._program.music_bars[:-1]).difference(self._stops)

    @cached_property
    def _stops(self) -> dict[int, float]:
        """A song that dies away may also end where that begins, or where it is not heard."""
        costs = {span[-1]: _RINGING_END_COST for span in self._program.spans}
        if self._dies_at:
            whole = np.flatnonzero(self._cost_model.faint_s[: int(self._dies_at) - 1] == 0) + 1
            trimmed = [*whole[-1:].tolist(), round(self._dies_at) - 1]
            costs |= dict.fromkeys(trimmed, _TRIMMED_END_COST)
        costs = {bar: cost for bar, cost in costs.items() if self._first <= bar < self._last}
        return costs | {len(self._program.bars): 0}

    def lead_in(self, bar: int, *, is_short: bool = False) -> Slack:
        """A short version does not wait long for the music to start."""
        if bar > self._first:
            pickup_s = self._pickup(bar) * self._program.bars[bar - 1].beat_s
            return Slack(*[round(pickup_s + _ATTACK_S, 4)] * 4)
        most_s = self._sounding_lead_in_s + _BREATH_S if is_short else np.inf
        lead_in_s = min(self._program.lead_in_s, most_s)
        return Slack(lead_in_s, lead_in_s, lead_in_s, self._sounding_lead_in_s)

    def free_lead_in(self, bar: int) -> Slack:
        """It may be padded, or cut so far that the song starts inside the bar."""
        slack = self.lead_in(bar, is_short=True)
        bar_s = self._program.bars[max(bar, self._first) - 1].duration_s
        most_s = max(0, slack.best_s) + _MOST_WAIT_S
        return slack._replace(least_s=-_MOST_CROP * bar_s, most_s=most_s)

    def tail(self, bar: int, *, is_short: bool = False) -> Slack:
        program, last = self._program, self._program.outer_bars[1]
        if bar in self.faded_ends:
            return Slack(-_ATTACK_S, -_MOST_CROP * program.bars[bar - 1].duration_s, -_ATTACK_S)
        if bar < self._last:
            return _ringing_out(self._beats_after(bar) * program.bars[bar - 1].beat_s)
        if program.ends_abruptly:
            return Slack(program.tail_s, min(program.tail_s, -_MOST_CROP * last.duration_s))
        sounding_s = min(program.tail_s, self._sounding_tail_s)
        if program.overhang is not None:
            slack = _ringing_out(min(sounding_s, program.overhang * last.beat_s))
        else:
            ring_s = min(program.tail_s, sounding_s and sounding_s + _FAINT_RING_S)
            slack = Slack(ring_s, _LEAST_RING_SHARE * ring_s, ring_s + _MOST_SILENCE_S, sounding_s)
        return (
            slack
            if is_short
            else slack._replace(most_s=max(program.tail_s + _MOST_SILENCE_S, slack.most_s))
        )

    def opening(self, bar: int, seconds: float) -> list[Operation]:
        if bar > self._first:
            return [SetLeadIn(seconds=round(seconds, 4), pickup=self._pickup(bar))]
        return [SetLeadIn(seconds=round(seconds, 4))] * (seconds != self._program.lead_in_s)

    def ending(self, bar: int, seconds: float) -> list[Operation]:
        """The last operation has no overhang, which is the mark of a length that was asked for."""
        tail = SetTail(seconds=round(seconds, 4))
        if bar >= self._last:
            return [tail]
        return [tail.but(overhang=self._beats_after(bar) if seconds > 0 else 0), tail]

    def _beats_after(self, bar: int) -> float:
        """How long a version that ends with `bar` plays on: while it is sung, or heard at all."""
        if not self._dies_at:
            return self._overhang(bar)
        heard = round((self._dies_at - bar - 1) * self._program.bars[bar - 1].beats, 3)
        return heard if bar + 1 == round(self._dies_at) else min(heard, self._overhang(bar))

    @cached_property
    def _dies_at(self) -> float | None:
        return self._cost_model.dies_at()

    @cached_property
    def _sounding_tail_s(self) -> float:
        return self._cost_model.sounding_tail_s()

    @cached_property
    def _sounding_lead_in_s(self) -> float:
        return self._cost_model.sounding_lead_in_s()


def _ringing_out(played_s: float) -> Slack:
    """The tail of a song that stops so long after its last bar line."""
    shares = (1, _LEAST_RING_SHARE, 1 + _MOST_WAIT_S / RING_S)
    best_s, least_s, most_s = (max(_ATTACK_S, played_s + share * RING_S) for share in shares)
    return Slack(best_s, least_s, most_s, played_s)


def fade_out_s(length_s: float) -> float:
    """For a version of that length which stops in the middle of the music."""
    return round(min(_FADE_OUT_S, _FADE_OUT_SHARE * length_s), 2)
