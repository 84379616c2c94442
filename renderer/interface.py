"""What the projection asks of an engine, and what it gets back."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from ..audio import Samples, Track
from ..audio.stems import Part
from ..program import Program, Value, bar_samples, bars_label
from ..progress import Progress, silent


class Layout(Value):
    """Where a program's bars lie in a render, in samples."""

    rate: int
    channels: int
    bar_lines: tuple[int, ...]
    """Where each bar starts, and then where the last one ends."""
    length: int

    @classmethod
    def of(cls, program: Program, rate: int, channels: int) -> "Layout":
        lines = [round(program.lead_in_s * rate)]
        for bar in program.bars:
            lines.append(lines[-1] + bar_samples(bar.beats, bar.tempo, rate))
        length = lines[-1] + round(program.tail_s * rate)
        return cls(rate=rate, channels=channels, bar_lines=tuple(lines), length=length)

    @property
    def edges_s(self) -> list[float]:
        return [sample / self.rate for sample in (0, *self.bar_lines, self.length)]

    def window(self, first_bar: int, last_bar: int) -> tuple[int, int]:
        return self.bar_lines[first_bar - 1], self.bar_lines[last_bar]


@dataclass(frozen=True)
class RenderTask:
    program: Program
    layout: Layout
    calibration: dict[str, float] = field(default_factory=dict)
    """What an engine measures once for a song, such as its master gain. It is stored with the
    render and handed to later ones, so that new bars match the kept ones."""
    progress: Progress = silent
    """For an engine to call during long work, so that the work can be cancelled."""
    kept: Track | None = None
    """The previous render on this layout, silent where bars are new. None for a first render."""
    remade: frozenset[int] = frozenset()
    """The bars for which `kept` is out of date."""
    numbers: Sequence[int] = ()
    """What users call each bar, if that is not its number here: theirs count the pauses."""
    were_last: frozenset[int] = frozenset()
    """The bars whose kept audio is the previous render's last bar."""

    def bars_label(self, first: int, last: int) -> str:
        return bars_label(
            *(self.numbers[bar - 1] if self.numbers else bar for bar in (first, last))
        )


class Join(Value):
    """A place where the render passes from one part of a recording to another."""

    time_s: float
    leaves_source_s: float
    rejoins_source_s: float
    score: float
    """From 0, plainly heard, to 1, where the two sides are alike and nobody is singing."""


@dataclass(frozen=True)
class Patch:
    samples: Samples
    notes: tuple[str, ...] = ()
    """What the listener should know about how it was made."""
    unrealized: tuple[str, ...] = ()
    """What the program asks for in this window and the samples do not have."""
    bar_notes: Mapping[str, Collection[int]] = field(default_factory=dict)
    """Clauses that hold for some bars only. They are said after those bars' numbers, which may
    have changed by the time that a later render repeats them."""


class Engine(Protocol):
    def render(self, start_sample: int, stop_sample: int) -> Patch:
        """That window of the whole song, as the program now stands."""
        ...


@runtime_checkable
class CalibratedEngine(Engine, Protocol):
    def calibrate(self) -> object:
        """Add to the task's `calibration` what it lacks. This is called for every revision, even
        one whose samples are never made, so that none depends on which were rendered."""
        ...


@runtime_checkable
class StemEngine(Engine, Protocol):
    def render_part(self, part: Part, start_sample: int, stop_sample: int) -> Patch:
        """Only these stems of that window. The task's `kept` is the finished render."""
        ...
