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
from .margins import Margins, SungBeats
from .routes import Costs
from .search import Bars, Leg, Plan, Search
from .stretch import EXACT_S, stretched

_SHORT_S, _SHORT_SHARE = 75, 0.7  # a cut that is shorter than both may lose the song's own ends
_LONGEST_S, _LONGEST_FACTOR = 600, 4
_FAINT_COST = 0.7  # for each second
_CROP_FADE_S = 0.5
_ROOMY = 1.5
_MOST_LOOP_STARTS = 5
_SEAM_COST, _MID_SECTION_SEAM_COST, _SUNG_SEAM_COST = 0.12, 0.3, 0.8  # the first is for each dB


class Fit(NamedTuple):
    operations: list[Operation]
    played: list[int]
    """The old number of each bar."""
    stretch: float
    """The greatest change of a bar's speed, as a share."""
    hit_bar: int = 1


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
            leg = leg._replace(starts=margins.starts(), ends=margins.ends())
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
            part = range(bar, program.span(program.section_at(bar)).stop)
            leg = self._leg(seconds - at_s, after, hooks(program, [part], seconds - at_s))
            is_short = self._is_short(
                leg.seconds, duration_s(program) - bar_times(program)[bar - 1]
            )
            ends = {n: c for n, c in margins.ends().items() if n >= bar} if is_short else leg.ends
            tail = partial(margins.tail, is_short=is_short)
            # A join or a stretch in the next bar would reach back into this one.
            leg = leg._replace(ends=ends, tail=tail, kept=leg.kept.union(after[:2]))
            if leg.seconds > _ROOMY * (bar_times(program)[-1] - bar_times(program)[bar - 1]):
                leg = leg._replace(bars=self._bars)  # The little that follows would only loop.
            ways_out = self._search.takes(leg)

        way_in = way_out = None
        for new_in, new_out in zip_longest(ways_in, ways_out):
            way_in, way_out = new_in or way_in, new_out or way_out
            if not (way_in and way_out and self._kept <= {*way_in.played, *way_out.played}):
                return
            hit, stop = len(way_in.played) + 1, len(way_in.played) + len(way_out.played) + 1
            stretches = (range(1, hit), way_in.stretch_s), (range(hit + 2, stop), way_out.stretch_s)
            fit = self._followed([*way_in.route, *way_out.route], *stretches)
            fit = self._with_margins(fit, way_in.lead_in_s, seconds)
            if way_in.lead_in_s < 0 < at_s and not program.mix.fade_in_s:
                fit.operations.append(
                    Fade(direction="in", seconds=round(min(_CROP_FADE_S, at_s), 3))
                )
            yield fit._replace(hit_bar=hit)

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
        legs = [leg._replace(starts={n: cost}, ends={n - 1: 0}) for cost, n in self._seams()]
        for plan in self._search.takes(*legs):
            fit = self._followed(plan.route, (range(2, len(plan.played)), plan.stretch_s))
            fit.operations.extend(
                Fade(direction=way, seconds=0)
                for way, length_s in (
                    ("in", program.mix.fade_in_s),
                    ("out", program.mix.fade_out_s),
                )
                if length_s
            )
            fit.operations.extend(
                [SetLeadIn(seconds=0, pickup=0), SetTail(seconds=0, overhang=0), SetTail(seconds=0)]
            )
            yield fit

    def _seams(self) -> list[tuple[float, int]]:
        """The best bars for a loop to start with, each after its cost: where the music runs on
        from the bar before with the least change of level."""
        program, costs = self._program, self._cost_model
        starts = {span.start for span in program.spans}

        def runs_on(bar: int) -> bool:
            before, after = program.bars[bar - 2 : bar]
            follows = before.source and before.source.but(bar=before.source.bar + 1)
            return not (before.pause or after.pause) and after.source == follows

        seams = [
            (
                _SEAM_COST * costs.step_db(bar)
                + _MID_SECTION_SEAM_COST * (bar not in starts)
                + _FAINT_COST * costs.faint_s[bar - 2 : bar].sum(),
                bar,
            )
            for bar in {2, *phrase_starts(program)}.intersection(self._bars[1:])
            if runs_on(bar)
        ]
        # The file is heard from its start once, so that should not be in the middle of a word.
        best = sorted(seams)[: 2 * _MOST_LOOP_STARTS]
        best = [(cost + _SUNG_SEAM_COST * costs.is_sung_into(bar), bar) for cost, bar in best]
        return sorted(best)[:_MOST_LOOP_STARTS]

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
            bar_costs = type_costs(program, seconds) + (0 if faint_s is None else _FAINT_COST * faint_s)
            wishes = [*wished]
        if reworked := self._reworked.intersection(bars):
            wishes.insert(0, [reworked | hook for hook in (wishes[-1] if wishes else [Bars()])])
        leg = Leg(seconds, bars, {bars[0]: 0}, {bars[-1]: 0}, bar_costs)
        return leg._replace(kept=self._kept.intersection(bars), wishes=wishes, faint_s=faint_s)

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
        if seconds is not None:
            tail_s = seconds - bar_times(self._result(fit))[-1]
            fit.operations.extend(self._margins.ending(fit.played[-1], tail_s))
        return fit

    def _result(self, fit: Fit) -> Program:
        return apply_all(self._program, fit.operations).program
