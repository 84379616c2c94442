"""The one table of engines. Each is imported when it is first used, since some load torch."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..audio import Samples
from .render import RenderBackend

if TYPE_CHECKING:
    from .recording import Splicer

EngineName = Literal["recording", "score", "diffusion", "acestep"]


class EngineSpec(NamedTuple):
    target: str
    """`subpackage:class`. It is made from a `RenderTask`, after a `Splicer` if it needs one."""
    channels: int | None = None
    """None for as many as the song has."""
    needs_recording: bool = False
    drafts: bool = False
    """Whether it works from a draft, for which it takes a `splicer` if the song is a recording."""
    starts_from_source: bool = True
    """Whether its render of an unedited recording is the recording."""
    wants_gpu: bool = False
    has_stems: bool = False
    remakes: Literal["exactly", "roughly", "never"] = "never"
    """How nearly it can make a render again. What it never can is not evicted."""


ENGINES: dict[EngineName, EngineSpec] = {
    "recording": EngineSpec(
        "recording:RecordingEngine", needs_recording=True, has_stems=True, remakes="exactly"
    ),
    "score": EngineSpec(
        "score:ScoreEngine", channels=2, starts_from_source=False, has_stems=True, remakes="exactly"
    ),
    "diffusion": EngineSpec("diffusion:DiffusionEngine", wants_gpu=True, remakes="roughly"),
    "acestep": EngineSpec("acestep:AceStepEngine", drafts=True),
}


def backend_for(
    name: EngineName,
    rate: int,
    channels: int,
    load: Callable[[str], Samples],
    save: Callable[[Samples], str],
    splicer: "Splicer | None" = None,
) -> RenderBackend:
    """`splicer` is for an engine that needs a recording, or drafts from one."""
    spec = ENGINES[name]
    package, attribute = spec.target.split(":")
    engine = getattr(import_module(f".{package}", __package__), attribute)
    backend = RenderBackend(
        rate,
        spec.channels or channels,
        engine,
        load,
        save,
        has_stems=spec.has_stems,
        is_exact=spec.remakes == "exactly",
    )
    if not splicer:
        return backend
    if spec.drafts:  # Its output has none of the splicer's joins.
        return replace(backend, engine_for=partial(engine, splicer=splicer))
    engine_for = partial(engine, splicer)
    return replace(
        backend,
        engine_for=engine_for,
        nudge_for=splicer.nudge,
        joins_after=splicer.joins_after,
        held_joins=splicer.held_joins,
    )
