"""A figure over several songs, with its 95% interval."""

from collections.abc import Callable, Sequence
from math import sqrt
from statistics import pvariance
from typing import TypeVar

from scipy.special import stdtrit

from ...program import Value

Item = TypeVar("Item")


class Estimate(Value):
    value: float
    margin: float | None
    """Half of the interval's width. One song gives none."""

    def __str__(self) -> str:
        if self.value == 0 and not self.margin:
            return "0"
        # Nothing that is above 0 may pass for exactly 0.
        value = f"{self.value:.1f}" if abs(self.value) >= 0.05 else f"{self.value:.1g}"
        return value if self.margin is None else f"{value} ± {self.margin:.1f}"


def estimate(statistic: Callable[[Sequence[Item]], float], songs: Sequence[Item]) -> Estimate:
    """By the jackknife and Student's t. For a mean, that is the usual t interval."""
    count = len(songs)
    if count < 2:
        return Estimate(value=statistic(songs), margin=None)
    without_each = [statistic([*songs[:index], *songs[index + 1 :]]) for index in range(count)]
    error = sqrt((count - 1) * pvariance(without_each))
    return Estimate(value=statistic(songs), margin=float(stdtrit(count - 1, 0.975)) * error)
