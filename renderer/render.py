"""A render as it is stored, and what one is made with."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from ..audio import Piece, Samples, Track
from ..program import Value
from .edges import Edge
from .interface import Engine, Join, Layout, RenderTask
from .mask import Window
from .remarks import Remark

MarginBeats = tuple[float, float] | None
"""A pickup or an overhang, and the tempo that it is played at."""


class Render(Value):
    """A revision's audio, as pieces of stored arrays."""

    layout: Layout
    pieces: tuple[Piece, ...]
    remixed: tuple[Piece, ...] = ()
    """The same music with the levels of its stems applied, if the mix has any."""
    nudges: dict[int, int] = {}
    """Samples added to a bar, so that the waveforms line up at the cut after it."""
    margin_shifts: tuple[int, int] = (0, 0)
    """How far the first and the last bar are transposed, and with them the lead-in and the tail."""
    margin_beats: tuple[MarginBeats, MarginBeats] = (None, None)
    pause_bars: tuple[int, ...] = ()
    """The bars of its program that it leaves out."""
    held_joins: dict[int, int] = {}
    edges: tuple[Edge, ...] = ()
    calibration: dict[str, float] = {}
    changed: tuple[Window, ...] = ()
    """Where it differs from the stored render that it was made from."""
    remarks: tuple[Remark, ...] = ()
    notes: tuple[str, ...] = ()
    unrealized: tuple[str, ...] = ()
    joins: tuple[Join, ...] = ()
    join_bars: tuple[int, ...] | None = None
    """The bar before each join. Format 1 had none, and listed only the joins that were new."""

    @property
    def is_of_format_1(self) -> bool:
        return self.join_bars is None

    @property
    def joins_by_bar(self) -> dict[int, Join]:
        return dict(zip(self.join_bars or (), self.joins, strict=False))

    @property
    def heard(self) -> tuple[Piece, ...]:
        return self.remixed or self.pieces

    @property
    def arrays(self) -> set[str]:
        beneath = (piece for edge in self.edges for piece in edge.beneath)
        return {piece.array for piece in (*self.pieces, *self.remixed, *beneath) if piece.array}

    def with_joins(self, joins_by_bar: Mapping[int, Join]) -> "Render":
        bars = sorted(joins_by_bar)
        return self.but(join_bars=bars, joins=[joins_by_bar[bar] for bar in bars])


@dataclass(frozen=True)
class RenderBackend:
    """An engine, and the arrays that its renders are made of."""

    rate: int
    channels: int
    engine_for: Callable[[RenderTask], Engine]
    load: Callable[[str], Samples]
    save: Callable[[Samples], str]
    nudge_for: Callable[[int, int, int], int] | None = None
    """For an engine that chooses its cuts: given the bar before a cut and the least and most
    samples that may be added to that bar, how many to add."""
    joins_after: Callable[[Layout, Collection[int]], Mapping[int, Join]] = lambda *_: {}
    """For such an engine: the joins after those of the bars that have one."""
    held_joins: Mapping[int, int] = field(default_factory=dict)
    """For such an engine: by the bar before it, how far from its line a pause holds a join."""
    has_stems: bool = False
    """Whether its engine is a `StemEngine`."""
    is_exact: bool = False
    """Whether its engine gives the same samples each time, can make a window in blocks, and reads
    the kept audio only in the bands of its `Edge`s."""

    def track(self, render: Render) -> Track:
        return Track(render.pieces, self.channels, self.load)
