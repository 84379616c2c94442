"""The best way to fill a given time with some of a song's bars.

Whole bars come near it. The margin at one end, and then a slight stretch, close what is left.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...program import Program, as_spans
from ...progress import Progress
from .jump_costs import JumpCosts
from .routes import Candidate, Costs, Graph, cheapest_routes

INAUDIBLE_STRETCH, AUDIBLE_STRETCH, _MOST_STRETCH = 0.01, 0.05, 0.15

_LEAST_RUN_BARS = {4: 0.0, 2: 1.0, 1: 4.0}
"""The fewest bars between jumps and at each end, and what allowing so few costs."""
_MOST_SCORED_JOINS = 6
_MOST_JUMP_POINTS = 300

_JUMP_COST = 0.35
_OFF_PHRASE_COST, _MID_SECTION_COST, _SHORT_LOOP_COST, _EDGE_REPEAT_COST = 0.45, 0.12, 0.4, 0.8
_POOR_JOIN_COST, _EXPECTED_SCORE = 1.2, 0.6
_HEARD_COST, _HEARD_SCORE = 1.0, 0.42
_TAKEN_COST, _NEAR_BARS = 1.5, 2  # a new take shuns what an earlier one did

_STRETCH_COST = 0.3  # at the edge of hearing; it grows with the square
_WISHED_STRETCH = 0.03  # a wish is not worth more
_UNWISHED_COST = 2.0
_MOST_GAP_BARS = 0.6
_MARGIN_COST = 0.12  # for each second of silence, or of ring that is cut
_CROP_COST = 0.6
_MOST_FAINT_S, _TOO_FAINT_COST = 2.5, 2.0  # the cost is for each second more
_LONGEST_NEW_MARGINS_S = 9  # a pickup, an overhang and its ring

Bars = frozenset[int]


class Slack(NamedTuple):
    """How long the lead-in or the tail should be, and may be."""

    best_s: float = 0.0
    least_s: float = 0.0
    most_s: float = 0.0
    sounding_s: float = 0.0
    """How much of it is more than near-silence."""


class Leg(NamedTuple):
    """A time to fill. Its slack lies at its start or at its end, not at both."""

    seconds: float
    bars: range
    starts: Mapping[int, float]
    ends: Mapping[int, float]
    """The bars that it may start and end with, and what each costs."""
    bar_costs: Costs
    lead_in: Callable[[int], Slack] = lambda _: Slack()
    tail: Callable[[int], Slack] = lambda _: Slack()
    kept: Bars = Bars()
    """Bars that it plays, with no jump between two that are neighbours."""
    wishes: Sequence[Sequence[Bars]] = ()
    """More to keep if there is room, the most wished first. Any one choice fulfils a wish."""
    faint_s: Costs | None = None
    """Each bar's near-silence, if the leg is too short to hold much of that."""
    faded_ends: Bars = Bars()
    """Those of `ends` that are cut short, and so cannot be among the bars that are kept."""
    rigid_s: float = 0
    """How much of it may not be stretched."""


class Plan(NamedTuple):
    cost: float
    route: list[range]
    lead_in_s: float
    tail_s: float
    stretch_s: float

    @property
    def played(self) -> list[int]:
        return [bar for span in self.route for bar in span]

    @property
    def whole(self) -> list[int]:
        """Without a last bar that is cut short."""
        return self.played[:-1] if self.tail_s < 0 else self.played


class Search:
    def __init__(self, program: Program, cost_model: JumpCosts, progress: Progress) -> None:
        self._cost_model, self._tick = cost_model, partial(progress, 0, "Searching for cuts")
        self._lengths_s = np.array([bar.duration_s for bar in program.bars])
        self._jump_costs = _jump_costs(program, cost_model)
        parts = [program.part_of(bar) for bar in program.bars]
        changes = np.cumsum([0, *(before is not after for before, after in pairwise(parts))])
        self._undoes_a_change = np.greater.outer(changes, changes)
        """For each jump, whether it goes back over a change of song."""
        self._scored: set[tuple[int, int]] = set()
        self._taken: list[list[range]] = []

    def takes(self, *legs: Leg) -> Iterator[Plan]:
        """The best plan for any of `legs`, then the best that differs from it, and so on."""
        while plan := self._refined(legs):
            yield plan
            self._taken.append(plan.route)
            for span, following in pairwise(plan.route):
                near = (
                    slice(max(0, n - 1 - _NEAR_BARS), n + _NEAR_BARS)
                    for n in (span[-1], following[0])
                )
                self._jump_costs[tuple(near)] += _TAKEN_COST

    def _refined(self, legs: Sequence[Leg]) -> Plan | None:
        """Jumps are costed roughly at first. Those of the best route are then scored finely, which
        may make another route the best."""
        for scores_left in range(_MOST_SCORED_JOINS, -1, -1):
            best = _cheapest(map(self._wished, legs))
            jumps = [(a[-1], b[0]) for a, b in pairwise(best.route if best else [])]
            jump = next((jump for jump in jumps if jump not in self._scored), None)
            if jump is None or not scores_left:
                return best
            self._scored.add(jump)
            score = self._cost_model.join_score(*jump)
            cost = _POOR_JOIN_COST * (_EXPECTED_SCORE - score) + _HEARD_COST * (
                score < _HEARD_SCORE
            )
            self._jump_costs[jump[0] - 1, jump[1] - 1] += cost
        return None

    def _wished(self, leg: Leg) -> Plan | None:
        free = self._best(leg, leg.kept)
        if not (free and leg.wishes):
            return free
        for choices in leg.wishes:
            if any(bars.issubset(free.whole) for bars in choices):
                return free
            plan = _cheapest(self._best(leg, leg.kept | bars) for bars in choices)
            if plan and abs(plan.stretch_s) <= _WISHED_STRETCH * leg.seconds:
                return plan
        return free._replace(cost=free.cost + _UNWISHED_COST)

    def _best(self, leg: Leg, kept: Bars) -> Plan | None:
        graph, best = self._graph(leg, kept), None
        # The kindest margins that any route could have.
        opening, closing = leg.lead_in(min(leg.starts)), leg.tail(max(leg.ends))
        cut_s = self._lengths_s.max() - min(0, opening.best_s)
        added_s = max(opening.most_s + closing.most_s, _LONGEST_NEW_MARGINS_S)
        least_s, most_s = leg.seconds - added_s, leg.seconds + cut_s
        for run, jumpy_cost in _LEAST_RUN_BARS.items():
            has_room_to_jump = leg.seconds > (2 * run - 0.5) * np.median(self._lengths_s)
            run_cost = jumpy_cost * has_room_to_jump
            if run > len(leg.bars) or (
                best and run_cost + graph.bar_costs.clip(max=0).sum() > best.cost
            ):
                continue
            reach_s = least_s * (1 - _MOST_STRETCH), most_s * (1 + _MOST_STRETCH)
            candidates = cheapest_routes(graph, run, *reach_s, self._tick)
            for found in sorted(candidates, key=attrgetter("cost")):
                found = found._replace(cost=found.cost + run_cost)
                if best and found.cost >= best.cost:
                    break
                # A margin may take the voice network to work out, so hopeless routes are skipped.
                share = max(0, least_s - found.bars_s, found.bars_s - most_s) / found.bars_s
                if best and found.cost + _stretch_cost(share) >= best.cost:
                    continue
                route = found.route()
                if kept.issubset(chain(*route)) and route not in self._taken:
                    best = _cheapest([best, _closed(leg, found, route)])
        return best

    def _graph(self, leg: Leg, kept: Bars) -> Graph:
        count = len(self._lengths_s)
        inside = slice(leg.bars.start - 1, leg.bars.stop - 1)
        jump_costs = np.full_like(self._jump_costs, np.inf)
        jump_costs[inside, inside] = self._jump_costs[inside, inside]
        for first, last in as_spans(kept):
            jump_costs[first - 1 : last - 1] = jump_costs[:, first:last] = np.inf
            jump_costs[: first - 1, last:] = np.inf
        start_costs, end_costs, bar_costs = np.full((3, count), np.inf)
        bar_costs[inside] = leg.bar_costs[inside]
        for bar, cost in leg.starts.items():
            if len(leg.starts) == 1 or bar <= min(kept, default=count):
                start_costs[bar - 1] = cost
        goes_round = max(leg.ends) < min(leg.starts)
        if not goes_round:
            jump_costs[self._undoes_a_change] = np.inf
        for bar, cost in leg.ends.items():
            if goes_round or bar - (bar in leg.faded_ends) >= max(kept, default=0):
                end_costs[bar - 1] = cost
        return Graph(self._lengths_s, bar_costs, start_costs, end_costs, jump_costs)


def _cheapest(plans: Iterable[Plan | None]) -> Plan | None:
    return min(filter(None, plans), key=attrgetter("cost"), default=None)


def _stretch_cost(share: float) -> float:
    return _STRETCH_COST * (share / INAUDIBLE_STRETCH) ** 2


def _closed(leg: Leg, found: Candidate, route: list[range]) -> Plan | None:
    """The route with the margins and the stretch that make it last the leg's time."""
    left_s = leg.seconds - found.bars_s
    opening, closing = leg.lead_in(route[0][0]), leg.tail(route[-1][-1])
    tail_s = min(max(left_s - opening.best_s, closing.least_s), closing.most_s)
    lead_in_s = min(max(left_s - tail_s, opening.least_s), opening.most_s)
    stretch_s = left_s - lead_in_s - tail_s
    # A stretch closes what whole bars leave. It does not squeeze in more than there is room for.
    gap_s = _MOST_GAP_BARS * found.bars_s / sum(map(len, route))
    elastic_s = max(0.001, found.bars_s - leg.rigid_s)
    if abs(stretch_s) > min(_MOST_STRETCH * elastic_s, max(gap_s, _WISHED_STRETCH * elastic_s)):
        return None
    cost = (
        _stretch_cost(stretch_s / elastic_s)
        + _MARGIN_COST * (abs(lead_in_s - opening.best_s) + abs(tail_s - closing.best_s))
        + _CROP_COST * (lead_in_s < 0 <= opening.best_s)
    )
    if leg.faint_s is not None:
        faint_s = sum(leg.faint_s[span.start - 1 : span.stop - 1].sum() for span in route)
        faint_s += max(0, lead_in_s - opening.sounding_s) + max(0, tail_s - closing.sounding_s)
        cost += _TOO_FAINT_COST * max(0, float(faint_s) - _MOST_FAINT_S)
    return Plan(found.cost + cost, route, lead_in_s, tail_s, stretch_s)


def _jump_costs(program: Program, cost_model: JumpCosts) -> Costs:
    """The cost of going from the end of bar [row] to the start of bar [column], from 0."""
    distance, count = cost_model.distances(), len(program.bars)
    places = np.concatenate([np.arange(section.bars) for section in program.sections])
    kinds = np.array([section.type for section in program.sections for _ in range(section.bars)])
    left, taken = np.arange(count)[:, None], np.arange(count)
    due, back = (left + 1) % count, taken <= left
    costs = (
        _JUMP_COST
        + _POOR_JOIN_COST * (1 - _EXPECTED_SCORE)
        # The bar that comes should be like the one that was due, and so should the bars before.
        + (distance[due, taken] + distance[left, taken - 1]) / 2
        + _OFF_PHRASE_COST * (places[due] % 4 != places[taken] % 4)
        + _MID_SECTION_COST * (np.sign(places[due]) + np.sign(places[taken]))
        + _SHORT_LOOP_COST * (back & (left - taken < 7))
        + _EDGE_REPEAT_COST * (back & ((kinds[taken] == "intro") | (kinds[left] == "outro")))
        + _EDGE_REPEAT_COST * ((taken == 0) | (due == 0))
    ).astype(np.float32)
    is_point = _jump_points(program)
    return np.where((taken != left + 1) & is_point[due] & is_point, costs, np.float32(np.inf))


def _jump_points(program: Program) -> NDArray[np.bool_]:
    """For each bar, whether a jump may be made at its start. A long song has fewer, for speed."""
    is_point = np.full(len(program.bars), len(program.bars) <= _MOST_JUMP_POINTS)
    starts, near_ends = [span.start - 1 for span in program.spans], _MOST_JUMP_POINTS // 6
    is_point[starts[:: len(starts) // _MOST_JUMP_POINTS + 1]] = True
    is_point[:near_ends] = is_point[-near_ends:] = True
    return is_point
