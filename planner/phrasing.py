"""Lengths in bars for the sections of a named form, in whole phrases."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import fmean
from typing import NamedTuple

from ..program import SectionType

_LINKS = ("intro", "prechorus", "break", "outro")
_PHRASE_BARS = 4
_CHOICES = 3  # of length, for each type of section
_USUAL_BEND = 0.07  # a tempo that is changed by this share costs 1
_BROKEN_PHRASE_COST = 1.5


class FormPart(NamedTuple):
    type: SectionType
    motif: int  # from 1, in order of introduction
    bars: int | None = None  # if the prompt states them

    @property
    def usual_bars(self) -> int:
        return self.bars or (4 if self.type in _LINKS else 8)


def regular_count(parts: Sequence[FormPart], bars: float) -> int:
    """A number of bars near `bars` that the parts fill in whole phrases."""
    stated = sum(part.bars or 0 for part in parts)
    if all(part.bars for part in parts) and abs(math.log(stated / bars)) <= 2 * _USUAL_BEND:
        return stated
    return min(
        (cost + (math.log(sum(lengths) / bars) / _USUAL_BEND) ** 2, sum(lengths))
        for cost, lengths in _phrasings(_fitting(parts, bars), bars)
    )[1]


def section_bars(parts: Sequence[FormPart], bar_count: int) -> list[int]:
    """Where whole phrases cannot make `bar_count`, the last free section takes what is left."""
    if all(part.bars for part in parts) and sum(p.usual_bars for p in parts) == bar_count:
        return [part.usual_bars for part in parts]
    parts = _fitting(parts, bar_count)
    last = max(index for index, part in enumerate(parts) if not part.bars)

    def completed(cost: float, lengths: list[int]) -> tuple[float, list[int]]:
        if left := bar_count - sum(lengths):
            bars = lengths[last] + left
            # A bar more is the final chord, and a bar less a phrase that breaks off.
            cost += _BROKEN_PHRASE_COST * (1 + (left < 0) + 100 * (bars < 1)) + abs(left) / 2
            lengths[last] = bars
        return cost, lengths

    return min(completed(*phrasing) for phrasing in _phrasings(parts, bar_count))[1]


def _fitting(parts: Sequence[FormPart], bars: float) -> Sequence[FormPart]:
    """Stated lengths stand if they leave the other parts room."""
    free = sum(not part.bars for part in parts)
    fits = 0 < free <= bars - sum(part.bars or 0 for part in parts)
    return parts if fits else [part._replace(bars=None) for part in parts]


def _phrasings(parts: Sequence[FormPart], bars: float) -> Iterator[tuple[float, list[int]]]:
    """Ways to fill about `bars`, with how odd each is. Sections of one type are equally long."""
    free = [part for part in parts if not part.bars]
    scale = (bars - sum(part.bars or 0 for part in parts)) / sum(p.usual_bars for p in free)
    ideals = {part.type: part.usual_bars * scale for part in free}
    for chosen in product(*map(_nearest_lengths, ideals.values())):
        lengths = dict(zip(ideals, chosen, strict=True))
        oddness = fmean(_oddness(p.type, lengths[p.type], ideals[p.type]) for p in free)
        yield 4 * oddness, [part.bars or lengths[part.type] for part in parts]


def _nearest_lengths(ideal: float) -> list[int]:
    phrases = range(_PHRASE_BARS, round(ideal) + 3 * _PHRASE_BARS, _PHRASE_BARS)
    return sorted((1, 2, *phrases), key=lambda bars: abs(math.log(bars / ideal)))[:_CHOICES]


def _oddness(kind: SectionType, bars: int, ideal: float) -> float:
    shortest = 2 if kind in _LINKS else _PHRASE_BARS
    overlong = kind not in ("verse", "chorus") and bars > max(ideal, _PHRASE_BARS)
    return math.log(bars / ideal) ** 2 + (bars < shortest) + 3 * (bars == 1) + overlong / 4
