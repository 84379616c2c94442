"""The cheapest route of each length through a song's bars.

A route plays bars in order and jumps between them. Dynamic programming over (bars played, last bar)
finds them all at once. Bars count from 0 here, and from 1 in the routes.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Costs = NDArray[np.floating]

_REPEAT_COST = 0.5  # for one of the last two jumps again, so that a long route varies
_MOST_ENDS = 8


class Graph(NamedTuple):
    lengths_s: Costs
    bar_costs: Costs
    start_costs: Costs
    end_costs: Costs
    jump_costs: Costs
    """From the end of bar [row] to the start of bar [column]."""


class Candidate(NamedTuple):
    cost: float
    bars_s: float
    route: Callable[[], list[range]]


class _Row(NamedTuple):
    """For one number of bars played, by the bar that was played last."""

    cost: Costs
    time_s: Costs
    jumped_from: NDArray[np.int32]
    recent: NDArray[np.int32]
    """The numbers of the last two jumps."""


def cheapest_routes(
    graph: Graph, run: int, least_s: float, most_s: float, tick: Callable[[], None]
) -> Iterator[Candidate]:
    """For each number of bars, to the few best ends, with at least `run` bars between jumps and
    at each end."""
    count = len(graph.lengths_s)
    run_s, run_costs = (
        np.convolve(values, np.ones(run), "valid") for values in (graph.lengths_s, graph.bar_costs)
    )
    possible = np.isfinite(graph.jump_costs[:, : len(run_s)])
    leaves, rejoins = np.flatnonzero(possible.any(1)), np.flatnonzero(possible.any(0))
    jumps = graph.jump_costs[np.ix_(leaves, rejoins)] + run_costs[rejoins]
    never = np.full(count, -1, np.int32)
    rows = [_Row(np.full(count, np.inf), np.zeros(count), never, np.c_[never, never])] * run
    waiting = np.full(run - 1, np.inf)
    first_costs = np.r_[waiting, graph.start_costs[: len(run_s)] + run_costs]
    rows.append(rows[0]._replace(cost=first_costs, time_s=np.r_[np.zeros(run - 1), run_s]))
    history = [row.jumped_from for row in rows]

    while any((row.time_s[np.isfinite(row.cost)] < most_s).any() for row in rows[-run:]):
        tick()
        last, before = rows[-1], rows[-run]
        costs = np.where(last.time_s < least_s, np.inf, last.cost + graph.end_costs)
        for end in np.argsort(costs, kind="stable")[:_MOST_ENDS].tolist():
            if np.isfinite(costs[end]):
                route = partial(_route, history, len(history) - 1, end, run)
                yield Candidate(float(costs[end]), float(last.time_s[end]), route)
        row = _Row(
            np.concatenate([[np.inf], last.cost[:-1] + graph.bar_costs[1:]]),
            np.concatenate([[0], last.time_s[:-1] + graph.lengths_s[1:]]),
            never.copy(),
            np.concatenate([last.recent[:1], last.recent[:-1]]),
        )
        if jumps.size:
            totals = before.cost[leaves, None] + jumps
            for numbers in before.recent[leaves].T:
                again = np.flatnonzero(numbers // len(rejoins) == np.arange(len(leaves)))
                totals[again, numbers[again] % len(rejoins)] += _REPEAT_COST
            best = totals.argmin(0)
            columns = np.flatnonzero(
                totals[best, np.arange(len(best))] < row.cost[rejoins + run - 1]
            )
            best, left, reached = best[columns], leaves[best[columns]], rejoins[columns] + run - 1
            row.cost[reached] = totals[best, columns]
            row.time_s[reached] = before.time_s[left] + run_s[rejoins[columns]]
            row.jumped_from[reached] = left
            row.recent[reached, 1] = before.recent[left, 0]
            row.recent[reached, 0] = best * len(rejoins) + columns
        rows = [*rows[-run:], row]
        history.append(row.jumped_from)


def _route(jumped_from: list[NDArray[np.int32]], played: int, bar: int, run: int) -> list[range]:
    """Walk back from that bar of that row."""
    route, stop = [], bar + 2
    while played > run:
        if (left := int(jumped_from[played][bar])) < 0:
            played, bar = played - 1, bar - 1
        else:
            route.append(range(bar - run + 2, stop))
            played, bar, stop = played - run, left, left + 2
    return [range(bar - run + 2, stop), *reversed(route)]
