"""The cheapest route from a song's first bar to its last that lasts a given time.

A route plays bars in order and jumps between them. Dynamic programming over (bars played, last bar)
finds the best one for each number of bars; the tail, then a slight stretch, close what is left.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import Refusal
from ...program import (
    MAX_BARS,
    Operation,
    Program,
    SetTail,
    apply_all,
    clock,
    duration_s,
    scale_tempo,
)
from ...program.algebra.routes import follow_route
from ...progress import Progress, silent
from .jump_costs import JumpCosts

_LEAST_RUN_BARS = {4: 0.0, 2: 1.0}
"""The fewest bars between jumps and at each end, and what allowing so few costs."""
_LAST_RESORT = {1: 0.0}  # for a length that no such route has without a stretch that is heard
_MOST_SCORED_JOINS = 6
_MOST_JUMP_POINTS = 300
_LONGEST_S, _LONGEST_FACTOR = 600, 4

_JUMP_COST = 0.35
_OFF_PHRASE_COST, _MID_SECTION_COST, _SHORT_LOOP_COST, _EDGE_REPEAT_COST = 0.45, 0.12, 0.4, 0.8
_POOR_JOIN_COST, _EXPECTED_SCORE = 1.2, 0.6
_BAR_COSTS = {"chorus": -0.05, "intro": 0.03, "outro": 0.01, "break": 0.02}
_KEPT_BAR_COST, _SINGLE_BAR_COST = -2.0, 4.0  # to keep bars, an end may shrink to one
_SHORT_VERSION_S = 45  # in a longer one, what a bar is counts for less

_MOST_SILENCE_S = 2.0
_LEAST_RING_SHARE = 0.6
_INAUDIBLE_STRETCH, _AUDIBLE_STRETCH, _MOST_STRETCH = 0.01, 0.05, 0.15
_STRETCH_COST = 0.3  # at the edge of hearing; it grows with the square
_TAIL_COST = 0.12  # for each second of silence, or of ring that is cut
_EXACT_S = 0.005

Costs = NDArray[np.floating]


class CostedRoute(NamedTuple):
    cost: float
    route: list[range]
    stretch_s: float


def fit(
    program: Program,
    seconds: float,
    cost_model: JumpCosts,
    progress: Progress = silent,
    *,
    keep: Collection[int] = (),
) -> list[Operation]:
    """Operations after which `program` lasts `seconds`, with its opening and its ending.

    A shorter version plays as many of the bars `keep` as it has room for.
    """
    if abs(duration_s(program) - seconds) < _EXACT_S:
        return []
    ring_s = cost_model.ring_s()
    shortest_s, longest_s = _reachable(program, ring_s)
    plan = (
        _best_plan(program, seconds, cost_model, ring_s, keep, progress)
        if shortest_s <= seconds <= longest_s
        else None
    )
    if plan is None:
        raise Refusal(
            f"This song cannot be made {seconds:g} s long and keep its opening and its ending. "
            f"It can reach {shortest_s:.1f} to {longest_s:.0f} s ({clock(shortest_s)} to "
            f"{clock(longest_s)}). Give a length in that range, or set its tempo."
        )
    operations = follow_route(program, plan.route)
    operations += _stretching(apply_all(program, operations).program, plan.stretch_s)
    fitted = apply_all(program, operations).program
    if abs(missing_s := seconds - duration_s(fitted)) >= _EXACT_S:
        operations.append(SetTail(seconds=round(max(0, fitted.tail_s + missing_s), 4)))
    return operations


def _reachable(program: Program, ring_s: float) -> tuple[float, float]:
    lengths_s = [bar.duration_s for bar in program.bars]
    ends_s = lengths_s[0] + sum(lengths_s[1:][-1:])
    shortest_s = np.ceil(10 * (program.lead_in_s + ends_s + _LEAST_RING_SHARE * ring_s)) / 10
    if len(lengths_s) <= 2:  # there is nothing between the opening and the ending
        return shortest_s, duration_s(program) + _MOST_SILENCE_S
    longest_s = max(_LONGEST_S, _LONGEST_FACTOR * duration_s(program))
    return shortest_s, min(longest_s, MAX_BARS / 2 * float(np.median(lengths_s)))


def _best_plan(
    program: Program,
    seconds: float,
    cost_model: JumpCosts,
    ring_s: float,
    keep: Collection[int],
    progress: Progress,
) -> CostedRoute | None:
    """Jumps are costed roughly at first. Those of the best route are then scored finely, which may
    make another route the best."""
    jump_costs, bar_costs = _jump_costs(program, cost_model), _bar_costs(program, seconds)
    if keep and seconds < duration_s(program):
        bar_costs[[bar - 1 for bar in keep]] = _KEPT_BAR_COST
        jump_costs[np.tril_indices_from(jump_costs)] = np.inf  # or it would loop them
    scores: dict[tuple[int, int], float] = {}
    runs = _LEAST_RUN_BARS | ({1: _SINGLE_BAR_COST} if keep else {})
    while True:
        progress(len(scores) / (_MOST_SCORED_JOINS + 1), "Searching for cuts")
        plans = [
            plan._replace(cost=plan.cost + extra_cost)
            for run, extra_cost in runs.items()
            for plan in _plans(program, seconds, ring_s, jump_costs, bar_costs, run, progress)
        ]
        best = min(plans, key=attrgetter("cost")) if plans else None
        if runs is not _LAST_RESORT and (
            best is None or abs(best.stretch_s) > _AUDIBLE_STRETCH * seconds
        ):
            runs = _LAST_RESORT
            continue
        jumps = [(a[-1], b[0]) for a, b in pairwise(best.route if best else [])]
        unscored = next((jump for jump in jumps if jump not in scores), None)
        if unscored is None or len(scores) == _MOST_SCORED_JOINS:
            return best
        scores[unscored] = cost_model.join_score(*unscored)
        jump_costs[unscored[0] - 1, unscored[1] - 1] += _POOR_JOIN_COST * (
            _EXPECTED_SCORE - scores[unscored]
        )


def _jump_costs(program: Program, cost_model: JumpCosts) -> Costs:
    """The cost of going from the end of bar [row] to the start of bar [column], from 0."""
    distance, count = cost_model.distances(), len(program.bars)
    places = np.concatenate([np.arange(section.bars) for section in program.sections])
    kinds = np.array([section.type for section in program.sections for _ in range(section.bars)])
    due, taken = np.arange(1, count)[:, None], np.arange(1, count)
    back = taken < due
    costs = np.full((count, count), np.inf, np.float32)
    costs[:-1, 1:] = (
        _JUMP_COST
        + _POOR_JOIN_COST * (1 - _EXPECTED_SCORE)
        # The bar that comes should be like the one that was due, and so should the bars before.
        + (distance[1:, 1:] + distance[:-1, :-1]) / 2
        + _OFF_PHRASE_COST * (places[due] % 4 != places[taken] % 4)
        + _MID_SECTION_COST * (np.sign(places[due]) + np.sign(places[taken]))
        + _SHORT_LOOP_COST * (back & (due - taken < 8))
        + _EDGE_REPEAT_COST * (back & ((kinds[taken] == "intro") | (kinds[due - 1] == "outro")))
    )
    costs[due[:, 0] - 1, taken] = np.inf
    return costs


def _plans(
    program: Program,
    seconds: float,
    ring_s: float,
    jump_costs: Costs,
    bar_costs: Costs,
    run: int,
    progress: Progress,
) -> Iterator[CostedRoute]:
    """The best route for each number of bars that can be closed to `seconds`."""
    count = len(program.bars)
    run = min(run, count)
    lengths_s = np.array([bar.duration_s for bar in program.bars])
    run_s, run_costs = (
        np.convolve(values, np.ones(run), "valid") for values in (lengths_s, bar_costs)
    )
    leaves, rejoins = _jump_points(program, run)
    jumps = jump_costs[np.ix_(leaves, rejoins)] + run_costs[rejoins]

    # Each row is a number of bars played, and each column the bar that was played last.
    costs = [np.full(count, np.inf) for _ in range(run + 1)]
    times_s = [np.zeros(count) for _ in range(run + 1)]
    jumped_from = [np.full(count, -1, np.int32) for _ in range(run + 1)]
    costs[run][run - 1], times_s[run][run - 1] = run_costs[0], run_s[0]
    most_s = seconds * (1 + _MOST_STRETCH)
    while any((times_s[-n][np.isfinite(costs[-n])] < most_s).any() for n in range(1, run + 1)):
        progress(0, "Searching for cuts")
        if np.isfinite(costs[-1][-1]) and (
            closed := _closed(program, seconds, ring_s, times_s[-1][-1])
        ):
            yield CostedRoute(costs[-1][-1] + closed[0], _route(jumped_from, run), closed[1])
        cost = np.r_[np.inf, costs[-1][:-1] + bar_costs[1:]]
        time_s = np.r_[0, times_s[-1][:-1] + lengths_s[1:]]
        source = np.full(count, -1, np.int32)
        if jumps.size:
            totals = costs[-run][leaves, None] + jumps
            better = totals.min(0) < cost[rejoins + run - 1]
            left, landed = leaves[totals.argmin(0)][better], rejoins[better]
            cost[landed + run - 1] = totals.min(0)[better]
            time_s[landed + run - 1] = times_s[-run][left] + run_s[landed]
            source[landed + run - 1] = left
        costs, times_s = [*costs[-run:], cost], [*times_s[-run:], time_s]
        jumped_from.append(source)


def _bar_costs(program: Program, seconds: float) -> Costs:
    """Favouring the chorus picks what a short version keeps. A long one would loop it for ever."""
    costs = np.array([_BAR_COSTS.get(s.type, 0.0) for s in program.sections for _ in range(s.bars)])
    return costs * min(1, _SHORT_VERSION_S / seconds) * (seconds < duration_s(program))


def _jump_points(program: Program, run: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The bars, from 0, that may be left and rejoined. A long song offers fewer, for speed."""
    count = len(program.bars)
    lines = np.arange(1, count)
    if count > _MOST_JUMP_POINTS:
        starts = np.array([span.start - 1 for span in program.spans[1:]], int)
        starts = starts[:: len(starts) // _MOST_JUMP_POINTS + 1]
        near_ends = _MOST_JUMP_POINTS // 6
        lines = np.unique(np.concatenate([lines[:near_ends], starts, lines[-near_ends:]]))
    return lines - 1, lines[lines <= count - run]


def _route(jumped_from: list[NDArray[np.int32]], run: int) -> list[range]:
    """Walk back from the last bar of the last row."""
    played, bar = len(jumped_from) - 1, len(jumped_from[0]) - 1
    route, stop = [], bar + 2
    while played > run:
        if (left := int(jumped_from[played][bar])) < 0:
            played, bar = played - 1, bar - 1
        else:
            route.append(range(bar - run + 2, stop))
            played, bar, stop = played - run, left, left + 2
    return [range(1, stop), *reversed(route)]


def _closed(
    program: Program, seconds: float, ring_s: float, bars_s: float
) -> tuple[float, float] | None:
    """The cost of making bars that last `bars_s` fill `seconds`, and how much they must stretch."""
    left_s = seconds - program.lead_in_s - bars_s
    tail_s = min(
        max(left_s, _LEAST_RING_SHARE * ring_s), max(program.tail_s, ring_s + _MOST_SILENCE_S)
    )
    stretch = abs(left_s - tail_s) / bars_s
    if stretch > _MOST_STRETCH:
        return None
    cost = _STRETCH_COST * (stretch / _INAUDIBLE_STRETCH) ** 2 + _TAIL_COST * abs(tail_s - ring_s)
    return cost, left_s - tail_s


def _stretching(program: Program, stretch_s: float) -> list[Operation]:
    """Spread `stretch_s` over as few of the last bars as can take it unheard."""
    if abs(stretch_s) < _EXACT_S:
        return []
    from_end_s = np.cumsum([bar.duration_s for bar in reversed(program.bars)])
    count = min(
        len(from_end_s), int(np.searchsorted(from_end_s, abs(stretch_s) / _INAUDIBLE_STRETCH)) + 1
    )
    factor = float(from_end_s[count - 1] / (from_end_s[count - 1] + stretch_s))
    return scale_tempo(program, len(program.bars) - count + 1, len(program.bars), factor)
