"""Where a fitted song may start and end, and what may lie before and after its bars."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from ...program import RING_S, Bar, Operation, Program, SetLeadIn, SetTail
from .highlights import phrase_starts
from .jump_costs import JumpCosts
from .search import Slack

_SECTION_START_COST, _PHRASE_START_COST, _BAR_START_COST = 1.6, 2.0, 2.4
_EARLY_END_COST, _TRIMMED_END_COST = 4.5, 0.5
_MOST_SILENCE_S, _MOST_WAIT_S, _BREATH_S = 1.5, 1.0, 0.6
_LEAST_RING_SHARE = 0.6
_MOST_CROP = 0.98  # of the first bar
_ATTACK_S = 0.02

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
        """A song that dies away slowly may also end where that begins."""
        costs = {span[-1]: _EARLY_END_COST for span in self._program.spans}
        sounding = np.flatnonzero(self._cost_model.faint_s == 0) + 1
        costs |= dict.fromkeys(sounding[-2:].tolist(), _TRIMMED_END_COST) if self._dies else {}
        count = len(self._program.bars)
        return {bar: cost for bar, cost in costs.items() if bar < self._last} | {count: 0}

    @property
    def _dies(self) -> bool:
        return self._cost_model.faint_s[self._last - 1] > 0

    def lead_in(self, bar: int, *, is_short: bool = False) -> Slack:
        """A short version does not wait long for the music to start."""
        if bar > self._first:
            pickup_s = self._pickup(bar) * self._program.bars[bar - 1].beat_s
            return Slack(*[round(pickup_s + _ATTACK_S, 4)] * 3)
        most_s = self._sounding_lead_in_s + _BREATH_S if is_short else np.inf
        return Slack(*[min(self._program.lead_in_s, most_s)] * 3)

    def free_lead_in(self, bar: int) -> Slack:
        """It may be padded, or cut so far that the song starts inside the bar."""
        best_s = self.lead_in(bar, is_short=True).best_s
        bar_s = self._program.bars[max(bar, self._first) - 1].duration_s
        return Slack(best_s, -_MOST_CROP * bar_s, max(0, best_s) + _MOST_WAIT_S)

    def tail(self, bar: int, *, is_short: bool = False) -> Slack:
        if bar < self._last:
            sung_s = self._overhang(bar) * self._program.bars[bar - 1].beat_s
            shares = (1, _LEAST_RING_SHARE, 1 + _MOST_WAIT_S / RING_S)
            return Slack(*(max(_ATTACK_S, sung_s + share * RING_S) for share in shares))
        if (tail_s := self._program.tail_s) < 0 or self._program.ends_abruptly:
            return Slack(
                tail_s, min(tail_s, -_MOST_CROP * self._program.outer_bars[1].duration_s), 0
            )
        ring_s = self._ring_s
        most_s = ring_s + _MOST_SILENCE_S
        return Slack(
            ring_s, _LEAST_RING_SHARE * ring_s, most_s if is_short else max(tail_s, most_s)
        )

    def opening(self, bar: int, seconds: float) -> list[Operation]:
        if bar > self._first:
            return [SetLeadIn(seconds=round(seconds, 4), pickup=self._pickup(bar))]
        return [SetLeadIn(seconds=round(seconds, 4))] * (seconds != self._program.lead_in_s)

    def ending(self, bar: int, seconds: float) -> list[Operation]:
        """The last operation has no overhang, which is the mark of a length that was asked for."""
        tail = SetTail(seconds=round(seconds, 4))
        return [tail.but(overhang=self._overhang(bar)), tail] if bar < self._last else [tail]

    @cached_property
    def _ring_s(self) -> float:
        return self._cost_model.ring_s()

    @cached_property
    def _sounding_lead_in_s(self) -> float:
        return self._cost_model.sounding_lead_in_s()
