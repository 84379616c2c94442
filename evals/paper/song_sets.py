"""The songs that the experiments are run on: the planner's, or recordings."""

import random
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, cast

from pydantic import TypeAdapter

from ... import Workspace, open_recording
from ...audio import Piece, Samples
from ...errors import Refusal
from ...library import identify
from ...program import Operation, Program, Trace
from ...renderer import EngineName, Layout, Render, RenderBackend, backend_for
from ...renderer.recording import Recording, Splicer
from ...renderer.retarget import Fitter, RecordingJumpCosts
from ...tools.songs.backends import recording_of
from ..generation.held_out_prompts import REQUESTS
from ..metrics.features import RATE
from .rendered import EngineSetup, RenderedSong
from .run_cache import RunCache

if TYPE_CHECKING:
    from ...renderer.diffusion import Part

USUAL_LENGTH_S = 60

_MIN_SECTIONS = 4
_MAX_DRAWS = 100


class EvalSong(Protocol):
    @property
    def name(self) -> str: ...

    def of_length(self, seconds: float) -> RenderedSong: ...

    def to_edit(self) -> RenderedSong: ...


@dataclass(frozen=True)
class ComposedSong:
    """One of the model-written requests, as the planner composes it."""

    number: int
    engine: str
    cache: RunCache

    @property
    def name(self) -> str:
        return random.Random(0).sample(list(REQUESTS), len(REQUESTS))[self.number % len(REQUESTS)]

    def of_length(self, seconds: float) -> RenderedSong:
        return RenderedSong.first(self.setup(), self.program(seconds))

    def to_edit(self) -> RenderedSong:
        return self.of_length(USUAL_LENGTH_S)

    def program(self, seconds: float, form: str = "") -> Program:
        request = self.name + (form and f": {form}"), seconds, self.number
        return Program.model_validate(
            self.cache.made("planner", request, partial(planned, *request))
        )

    def setup(self, without: "Part | None" = None) -> EngineSetup:
        load, save = partial(self.cache.load, self.engine), partial(self.cache.save, self.engine)
        backend = backend_for(cast(EngineName, self.engine), RATE, 1, load, save)
        if without:
            backend = replace(backend, engine_for=partial(backend.engine_for, without=without))  # pyright: ignore[reportCallIssue]
        return EngineSetup(self.engine, self.cache, lambda *_: backend, without)


def planned(prompt: str, seconds: float, number: int) -> Program:
    """The planner's first draw that has a return, and enough sections for every kind of edit."""
    from ...planner.plan import plan

    for seed in range(number * _MAX_DRAWS, (number + 1) * _MAX_DRAWS):
        program = plan(prompt, seconds=seconds, seed=seed).program
        if len(program.sections) >= max(_MIN_SECTIONS, len(program.motifs) + 1):
            return program
    raise Refusal(f"No plan of {seconds} s had {_MIN_SECTIONS} sections and a return.")


@dataclass(frozen=True)
class RecordedSong:
    """A recording, as it is opened. It takes other lengths by being fitted."""

    path: Path
    name: str
    cache: RunCache

    def of_length(self, seconds: float) -> RenderedSong:
        whole = self._whole()

        def fitting() -> list[Operation]:
            jump_costs = RecordingJumpCosts(Splicer(self._recording, whole.program, whole.lineage))
            return next(Fitter(whole.program, jump_costs).whole(seconds)).operations

        operations = self.cache.made("recording", (whole.audio_id, whole.program, seconds), fitting)
        return whole.edited(TypeAdapter(list[Operation]).validate_python(operations))

    def to_edit(self) -> RenderedSong:
        whole = self._whole()
        if len(whole.program.sections) < _MIN_SECTIONS:
            raise Refusal(f"It has fewer than {_MIN_SECTIONS} sections.")
        return whole

    def _whole(self) -> RenderedSong:
        program, audio = self._recording.program, self._recording.audio
        layout = Layout.of(program, audio.rate, audio.channels)
        render = Render(layout=layout, pieces=(Piece(self._source_name, 0, layout.length),))
        setup = EngineSetup("recording", self.cache, self._backend)
        return RenderedSong(setup, program, Trace.identity(len(program.bars)), render)

    def _backend(self, program: Program, lineage: Trace) -> RenderBackend:
        splicer, audio = Splicer(self._recording, program, lineage), self._recording.audio

        def load(name: str) -> Samples:
            return (
                audio.samples if name == self._source_name else self.cache.load("recording", name)
            )

        save = partial(self.cache.save, "recording")
        return backend_for("recording", audio.rate, audio.channels, load, save, splicer)

    @cached_property
    def _source_name(self) -> str:
        return identify(self.path).digest

    @cached_property
    def _recording(self) -> Recording:
        with Workspace(self.cache.renders / "library") as workspace:
            opened = open_recording(workspace, str(self.path))
            return recording_of(workspace, workspace.library.song(opened.song))
