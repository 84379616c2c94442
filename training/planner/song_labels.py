"""A labelled song, and the conventions that fill in what a corpus does not label."""

import random
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...program import (
    MAX_TEMPO,
    MIN_TEMPO,
    Bar,
    Groove,
    Program,
    Section,
    SectionType,
    bounded_level,
)

Split = Literal["train", "validation", "test"]
RULE_CONFIDENCE = 0.3
_USUAL_DENSITY = 5
_GROOVE_CHOICES: list[Groove] = [
    "none",
    "four_on_floor",
    "halftime",
    "doubletime",
    "shuffle",
    "backbeat",
    "backbeat",
    "syncopated",
]

_ENERGY_OFFSETS: dict[SectionType, int] = {
    "intro": -2,
    "verse": -1,
    "prechorus": 0,
    "chorus": 2,
    "bridge": -1,
    "solo": 1,
    "break": -3,
    "outro": -1,
}
_LATTER_HALF = {"intro": 1, "prechorus": 1, "bridge": 1, "outro": -1}  # further steps of energy


@dataclass(frozen=True)
class SongLabels:
    """Each confidence runs from 0, for a label that is not known, to 1."""

    title: str
    program: Program
    section_confidence: Sequence[float]
    chord_confidence: Sequence[float]
    level_confidence: float
    """Of each bar's groove, energy, density and variation."""
    grid_confidence: float = 1.0
    genre: str = ""
    caption: str = ""
    video: np.ndarray | None = None
    """The features of the picture that it accompanies."""


def split_of(name: str) -> Split:
    """A tenth each for validation and test. A title that occurs twice falls on one side."""
    bucket = zlib.crc32("".join(filter(str.isalnum, name.lower())).encode()) % 10
    return "test" if bucket == 0 else "validation" if bucket == 1 else "train"


def arranged_bars(
    title: str, sections: Sequence[Section], grid: Sequence[tuple[int, float, str]]
) -> list[Bar]:
    """Bars of these (beats, tempo, harmony), with the dynamics that songs usually have.

    No corpus labels groove, energy, density or variation. A song gets a groove and a level at
    random, and its sections differ by rule: choruses are fuller, intros and breaks lose the drums.
    """
    rng = random.Random(title)
    groove: Groove = rng.choice(_GROOVE_CHOICES)
    level = rng.randint(2, 6) if groove == "none" else rng.randint(3, 8)
    bars: list[Bar] = []
    for number, section in enumerate(sections):
        returns = sum(earlier.motif == section.motif for earlier in sections[:number])
        own_groove = _section_groove(section.type, groove, rng)
        for index in range(section.bars):
            latter = section.bars >= 4 and index >= section.bars // 2
            offset = _ENERGY_OFFSETS[section.type] + latter * _LATTER_HALF.get(section.type, 0)
            fuller = returns > 0 and section.type in ("verse", "chorus")
            beats, tempo, harmony = grid[len(bars)]
            bars.append(
                Bar(
                    beats=beats,
                    tempo=min(MAX_TEMPO, max(MIN_TEMPO, tempo)),
                    harmony=harmony,
                    groove=groove if section.type == "intro" and index >= 4 else own_groove,
                    energy=bounded_level(level + offset + (fuller and section.type == "verse")),
                    density=bounded_level(_USUAL_DENSITY + offset + fuller),
                    variation=3 if section.type == "solo" else min(returns, 2),
                )
            )
    return bars


def _section_groove(kind: SectionType, groove: Groove, rng: random.Random) -> Groove:
    if kind in ("intro", "break") and rng.random() < 0.6:
        return "none"
    if kind == "bridge" and groove in ("backbeat", "doubletime") and rng.random() < 0.4:
        return "halftime"
    return groove
