"""The ways to fit by cuts and repeats. Each gives its takes, the best first."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from ...program import (
    MAX_BARS,
    Fade,
    MergeSections,
    Operation,
    Program,
    SetLeadIn,
    SetTail,
    apply_all,
    bar_times,
    duration_s,
)
from ...program.algebra.routes import follow_route
from ...progress import Progress, silent
from .highlights import hooks, phrase_starts, song_hooks, type_costs
from .jump_costs import JumpCosts
from .margins import SHORT_FADE_S, Margins, SungBeats, fade_out_s
from .routes import Costs
from .search import Bars, Leg, Plan, Search
from .stretch import EXACT_S, elastic_bars, stretched

_SHORT_S, _SHORT_SHARE = 75, 0.7  # a cut that is shorter than both may lose the song's own ends
_LONGEST_S, _LONGEST_FACTOR = 600, 4
_FAINT_COST = 0.7  # for each second
_RIGID_BARS = 2  # a join or a stretch in the bar after a hit would reach back into it
_ROOMY = 1.5
_MOST_LOOP_STARTS = 5
_DECLICK_S, _DECLICKED_SEAM_COST = 0.003, 1.5
_SEAM_COST, _MID_SECTION_SEAM_COST, _SUNG_SEAM_COST = 0.12, 0.3, 0.8  # the first is for each dB


class Fit(NamedTuple):
    operations: list[Operation]
    played: list[int]
    """The old number of each bar."""
    stretch: float
    """The greatest change of a bar's speed, as a share."""
    hit_bar: int = 1
    is_seamless: bool = True


class Fitter:
    def __init__(
        self,
        program: Program,
        cost_model: JumpCosts,
        progress: Progress = silent,
        *,
        kept: Bars = frozenset(),
        reworked: Bars = frozenset(),
        pickup: SungBeats = lambda _: 0,
        overhang: SungBeats = lambda _: 0,
    ) -> None:
        """Every fit plays the bars `kept`, and those `reworked` if it has room for them."""
        self._program, self._cost_model, self._progress = program, cost_model, progress
        self._kept, self._reworked = kept, reworked
        self._margins = Margins(program, cost_model, pickup, overhang)
        self._bars = range(1, len(program.bars) + 1)

    @property
    def shortest_s(self) -> float:
        """The first bar and the last."""
        margins, bars = self._margins, self._program.bars
        outer_s = margins.lead_in(1, is_short=True).best_s + margins.tail(len(bars)).least_s
        return float(
            np.ceil(10 * (outer_s + sum(b.duration_s for b in (bars[0], *bars[1:][-1:])))) / 10
        )

    @property
    def longest_s(self) -> float:
        bar_s = float(np.median([bar.duration_s for bar in self._program.bars]))
        return min(
            max(_LONGEST_S, _LONGEST_FACTOR * duration_s(self._program)), MAX_BARS / 2 * bar_s
        )

    def whole(self, seconds: float) -> Iterator[Fit]:
        """The song in `seconds`. A short cut may give up its intro for its best part."""
        margins, is_short = self._margins, self._is_short(seconds, duration_s(self._program))
        leg = self._leg(seconds, self._bars, song_hooks(self._program, seconds))._replace(
            lead_in=partial(margins.lead_in, is_short=is_short),
            tail=partial(margins.tail, is_short=is_short),
        )
        if is_short:
            leg = leg._replace(
                starts=margins.starts(), ends=margins.ends(), faded_ends=margins.faded_ends
            )
        for plan in self._search.takes(leg):
            fit = self._followed(plan.route, (range(1, len(plan.played) + 1), plan.stretch_s))
            yield self._with_margins(fit, plan.lead_in_s, seconds)

    def with_hit(self, bar: int, at_s: float, seconds: float | None) -> Iterator[Fit]:
        """`bar` starts at `at_s`. With no `seconds`, what follows it stays as it is."""
        margins, program = self._margins, self._program
        before, after = range(1, bar), range(bar, self._bars.stop)
        ways_in = iter([Plan(0, [], at_s, 0, 0)])
        if before and at_s > EXACT_S:
            starts = {n: cost for n, cost in margins.starts(anywhere=True).items() if n < bar}
            leg = self._leg(at_s, before)._replace(starts=starts, lead_in=margins.free_lead_in)
            ways_in = self._search.takes(leg)
        ways_out = iter([Plan(0, [after], 0, 0, 0)])
        if seconds is not None:
            ways_out = self._ways_out(bar, seconds - at_s)

        way_in = way_out = None
        for new_in, new_out in zip_longest(ways_in, ways_out):
            way_in, way_out = new_in or way_in, new_out or way_out
            if not (way_in and way_out and self._kept <= {*way_in.played, *way_out.whole}):
                return
            hit, stop = len(way_in.played) + 1, len(way_in.played) + len(way_out.played) + 1
            fit = self._followed(
                [*way_in.route, *way_out.route],
                (range(1, hit), way_in.stretch_s),
                (range(hit + _RIGID_BARS, stop), way_out.stretch_s),
            )
            fit = self._with_margins(fit._replace(hit_bar=hit), way_in.lead_in_s, seconds)
            if way_in.lead_in_s < 0 < at_s and not program.mix.fade_in_s:
                fit.operations.append(
                    Fade(direction="in", seconds=round(min(SHORT_FADE_S, at_s), 3))
                )
            yield fit

    def section(self, number: int, seconds: float) -> Iterator[Fit]:
        """That section in `seconds`, from its first bar to its last, and the rest as it is."""
        span = self._program.span(number)
        for plan in self._search.takes(self._leg(seconds, span)):
            route = [range(1, span.start), *plan.route, range(span.stop, self._bars.stop)]
            inside = range(span.start, span.start + len(plan.played))
            fit = self._followed(route, (inside, plan.stretch_s))
            added = len(self._result(fit).sections) - len(self._program.sections)
            fit.operations.extend([MergeSections(section=number)] * added)
            yield fit

    def loop(self, seconds: float) -> Iterator[Fit]:
        """It ends on the bar before its first, so its seam is one of the song's own bar lines."""
        program = self._program
        leg = self._leg(seconds, self._bars, song_hooks(program, seconds)[-1:])
        leg = leg._replace(rigid_s=2 * min(bar.duration_s for bar in program.outer_bars))
        legs = [leg._replace(starts={n: cost}, ends={n - 1: 0}) for cost, n in self._seams()]
        for plan in self._search.takes(*legs):
            fit = self._followed(plan.route, (range(2, len(plan.played)), plan.stretch_s))
            is_seamless = self._is_seamless(fit.played[0])
            fade_s, mix = 0 if is_seamless else _DECLICK_S, program.mix
            if mix.fade_in_s != fade_s:
                fit.operations.append(Fade(direction="in", seconds=fade_s))
            if mix.fade_out_s != fade_s:
                fit.operations.append(Fade(direction="out", seconds=fade_s))
            fit.operations.extend(
                [SetLeadIn(seconds=0, pickup=0), SetTail(seconds=0, overhang=0), SetTail(seconds=0)]
            )
            yield fit._replace(is_seamless=is_seamless)

    def _is_seamless(self, bar: int) -> bool:
        """What was stretched or synthesized is not in phase with itself a loop later."""
        return all(map(self._cost_model.is_recorded, (bar - 1, bar)))

    def _ways_out(self, bar: int, seconds: float) -> Iterator[Plan]:
        """From the start of a hit's bar to the end of the file."""
        margins, program, after = self._margins, self._program, range(bar, self._bars.stop)
        lines_s = np.array(bar_times(program)[bar - 1 :]) - bar_times(program)[bar - 1]
        if (count := int(np.searchsorted(lines_s, seconds))) <= min(
            _RIGID_BARS + 1, len(after) - 1
        ):
            # With no room for a join, the song plays on and fades.
            return iter([Plan(0, [after[:count]], 0, seconds - lines_s[count], 0)])
        part = range(bar, program.span(program.section_at(bar)).stop)
        leg = self._leg(seconds, after, hooks(program, [part], seconds))
        is_short = self._is_short(seconds, lines_s[-1] + program.tail_s)
        leg = leg._replace(
            tail=partial(margins.tail, is_short=is_short),
            kept=leg.kept.union(after[:_RIGID_BARS]),
            rigid_s=lines_s[: _RIGID_BARS + 1][-1],
        )
        if is_short:
            ends = {n: cost for n, cost in margins.ends().items() if n >= bar}
            leg = leg._replace(ends=ends, faded_ends=margins.faded_ends)
        if seconds > _ROOMY * lines_s[-1]:
            leg = leg._replace(bars=self._bars)  # The little that follows would only loop.
        return self._search.takes(leg)

    def _seams(self) -> list[tuple[float, int]]:
        """The best bars for a loop to start with, each after its cost: where the music runs on
        from the bar before with the least change of level."""
        program, costs = self._program, self._cost_model
        starts = {span.start for span in program.spans}

        def runs_on(bar: int) -> bool:
            if bar not in self._bars[1:]:
                return False
            before, after = program.bars[bar - 2 : bar]
            follows = before.source and before.source.but(bar=before.source.bar + 1)
            return not (before.pause or after.pause) and after.source == follows

        seams = [
            (
                _SEAM_COST * costs.step_db(bar)
                + _MID_SECTION_SEAM_COST * (bar not in starts)
                + _DECLICKED_SEAM_COST * (not self._is_seamless(bar))
                + _FAINT_COST * costs.faint_s[bar - 2 : bar].sum(),
                bar,
            )
            for bar in {2, *phrase_starts(program)}
            if runs_on(bar)
        ]
        # The file is heard from its start once, so that should not be in the middle of a word.
        best = sorted(seams)[: 2 * _MOST_LOOP_STARTS]
        best = [(cost + _SUNG_SEAM_COST * costs.is_sung_into(bar), bar) for cost, bar in best]
        beside_kept = {min(self._kept), max(self._kept) + 1} if self._kept else set[int]()
        return sorted(best)[:_MOST_LOOP_STARTS] + [
            (_SEAM_COST * costs.step_db(bar), bar) for bar in sorted(beside_kept) if runs_on(bar)
        ]

    @cached_property
    def _search(self) -> Search:
        return Search(self._program, self._cost_model, self._progress)

    @staticmethod
    def _is_short(seconds: float, whole_s: float) -> bool:
        return seconds <= min(_SHORT_S, _SHORT_SHARE * whole_s)

    def _leg(self, seconds: float, bars: range, wished: Sequence[list[Bars]] = ()) -> Leg:
        """From the first of `bars` to the last. If it is a cut, it should hold what is `wished`."""
        program = self._program
        whole_s = sum(program.bars[bar - 1].duration_s for bar in bars)
        bar_costs: Costs = np.zeros(len(program.bars))
        wishes, faint_s = [], self._cost_model.faint_s if self._is_short(seconds, whole_s) else None
        if seconds < whole_s:  # a longer version would loop what is favoured for ever
            bar_costs = type_costs(program, seconds) + (
                0 if faint_s is None else _FAINT_COST * faint_s
            )
            wishes = [*wished]
        if reworked := self._reworked.intersection(bars):
            wishes.insert(0, [reworked | hook for hook in (wishes[-1] if wishes else [Bars()])])
        leg = Leg(seconds, bars, {bars[0]: 0}, {bars[-1]: 0}, bar_costs)
        music = [bar for bar in bars if not program.bars[bar - 1].pause]
        rigid_s = seconds * (1 - len(elastic_bars(program, bars)) / len(music)) if music else 0
        kept = self._kept.intersection(bars)
        return leg._replace(kept=kept, wishes=wishes, faint_s=faint_s, rigid_s=rigid_s)

    def _followed(self, route: Sequence[range], *stretches: tuple[range, float]) -> Fit:
        """Each stretch is so many seconds, for some of the new bars."""
        played = [bar for span in route for bar in span]
        breaks = [i for i in range(1, len(played)) if played[i] != played[i - 1] + 1]
        runs = zip([0, *breaks], [*breaks, len(played)], strict=True)
        operations = follow_route(
            self._program, [range(played[a], played[b - 1] + 1) for a, b in runs]
        )
        routed, most = apply_all(self._program, operations).program, 0.0
        for bars, stretch_s in stretches:
            stretch = stretched(routed, bars, stretch_s)
            operations, most = operations + stretch.operations, max(most, stretch.share)
        return Fit(operations, played, most)

    def _with_margins(self, fit: Fit, lead_in_s: float, seconds: float | None) -> Fit:
        fit.operations.extend(self._margins.opening(fit.played[0], lead_in_s))
        if seconds is None:
            return fit
        lines_s, program = bar_times(self._result(fit)), self._program
        fit.operations.extend(self._margins.ending(fit.played[-1], seconds - lines_s[-1]))
        stops_early = fit.played[-1] < program.music_bars[-1] and seconds <= lines_s[-1]
        if stops_early and not program.mix.fade_out_s:
            kept = (fit.played.index(bar) + 1 for bar in self._kept)
            room_s = seconds - lines_s[max([fit.hit_bar, *kept])]
            fade_s = min(max(room_s, SHORT_FADE_S), fade_out_s(seconds))
            fit.operations.append(Fade(direction="out", seconds=round(fade_s, 3)))
        return fit

    def _result(self, fit: Fit) -> Program:
        return apply_all(self._program, fit.operations).program
