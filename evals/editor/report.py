"""The paper's table of valid compilations, beside what users care about.

*Valid* and *asked needlessly* are shares of the answerable requests; *right* and *wrong edit* are
shares of all. A reading that was held back for low confidence does not count as valid.
Intervals are Wilson's, at 95%.
"""

import math
from collections.abc import Iterable, Sequence
from statistics import median

from pydantic import BaseModel

from .harness import Trial

_Z_95 = 1.96


class Share(BaseModel):
    count: int
    total: int
    low: float
    high: float

    def text(self) -> str:
        return f"{100 * self.count / self.total:.1f}" if self.total else "-"

    def interval_text(self) -> str:
        return f"{100 * self.low:.1f}-{100 * self.high:.1f}" if self.total else "-"


class Row(BaseModel):
    category: str
    cases: int
    valid_at_first: Share
    valid_after_repair: Share
    right: Share
    wrong_edit: Share
    asked_needlessly: Share

    @property
    def shares(self) -> list[Share]:
        return [value for _, value in self if isinstance(value, Share)]


class Report(BaseModel):
    setup: str
    overall: Row
    by_category: list[Row]
    invalid_applied: int
    median_latency_s: float
    slowest_latency_s: float
    failures: list[Trial]


def share(outcomes: Iterable[bool]) -> Share:
    flags = list(outcomes)
    count, total = sum(flags), len(flags)
    centre = (count + _Z_95**2 / 2) / (total + _Z_95**2)
    spread = math.sqrt(count * (total - count) / max(1, total) + _Z_95**2 / 4)
    half_width = _Z_95 * spread / (total + _Z_95**2)
    low, high = max(0.0, centre - half_width), min(1.0, centre + half_width)
    return Share(count=count, total=total, low=low, high=high)


def summarize(setup: str, trials: Sequence[Trial]) -> Report:
    categories = dict.fromkeys(trial.category for trial in trials)
    latencies_s = [trial.latency_s for trial in trials]
    return Report(
        setup=setup,
        overall=_row("all", trials),
        by_category=[_row(c, [t for t in trials if t.category == c]) for c in categories],
        invalid_applied=sum(not trial.replays for trial in trials),
        median_latency_s=median(latencies_s),
        slowest_latency_s=max(latencies_s),
        failures=[trial for trial in trials if trial.verdict != "right"],
    )


def _row(category: str, trials: Sequence[Trial]) -> Row:
    answerable = [trial for trial in trials if trial.answerable]
    return Row(
        category=category,
        cases=len(trials),
        valid_at_first=share(trial.valid_at_first for trial in answerable),
        valid_after_repair=share(trial.valid_after_repair for trial in answerable),
        right=share(trial.verdict == "right" for trial in trials),
        wrong_edit=share(trial.verdict == "wrong_edit" for trial in trials),
        asked_needlessly=share(trial.verdict == "asked_needlessly" for trial in answerable),
    )
