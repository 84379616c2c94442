"""A program with its audio, and the edits that lead from one to the next.

Every render goes through the product's own projection and engines.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from ...audio import Audio
from ...program import Change, Operation, Program, Trace, apply_all
from ...renderer import Render, RenderBackend, project
from ..metrics import PreparedAudio
from .run_cache import RunCache, digest


@dataclass(frozen=True)
class EngineSetup:
    """An engine, set up for one song."""

    engine: str
    cache: RunCache
    backend_for: Callable[[Program, Trace], RenderBackend]
    """Takes the program to render, and its lineage."""
    variant: str | None = None


@dataclass(frozen=True)
class RenderedSong:
    setup: EngineSetup
    program: Program
    lineage: Trace
    render: Render

    @classmethod
    def first(cls, setup: EngineSetup, program: Program) -> Self:
        lineage = Trace.identity(len(program.bars))
        return cls(setup, program, lineage, _rendered(setup, program, lineage, None, lineage))

    def edited(self, operations: Sequence[Operation]) -> "RenderedSong":
        return self.after(apply_all(self.program, operations))

    def after(self, change: Change) -> "RenderedSong":
        lineage = self.lineage.then(change.trace)
        render = _rendered(self.setup, change.program, lineage, self.render, change.trace)
        return RenderedSong(self.setup, change.program, lineage, render)

    @property
    def audio_id(self) -> str:
        return digest(self.render.pieces)

    @property
    def audio(self) -> Audio:
        layout, backend = self.render.layout, self.setup.backend_for(self.program, self.lineage)
        return Audio(backend.track(self.render).read(0, layout.length), layout.rate)

    @cached_property
    def prepared(self) -> PreparedAudio:
        return PreparedAudio(self.audio)


def _rendered(
    setup: EngineSetup, program: Program, lineage: Trace, previous: Render | None, trace: Trace
) -> Render:
    def render() -> Render:
        return project(program, previous, trace, setup.backend_for(program, lineage))

    ordered = trace.bar_map, sorted(trace.remade), lineage.bar_map
    identity = setup.variant, program, previous, ordered
    return Render.model_validate(setup.cache.made(setup.engine, identity, render))
