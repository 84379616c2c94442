"""The five experiments. Each takes one song, and gives an outcome for each of its conditions."""

import random
from collections.abc import Iterator, Sequence
from itertools import cycle
from statistics import fmean
from typing import NamedTuple

from ...program import Operation, SetAttribute, apply_all
from . import measure
from .corruption import randomized, shuffled
from .measure import Figures
from .random_edits import KINDS, Scope
from .rendered import RenderedSong
from .song_sets import USUAL_LENGTH_S, ComposedSong, EvalSong

LENGTHS_S = (60, 120, 180)
EDIT_COUNTS = (1, 2, 4, 8, 100)

_ABLATED_LENGTH_S, _ABLATED_FORM = 48, "verse, chorus, verse, chorus"
_LOOSE_VARIATION = 7


class Outcome(NamedTuple):
    condition: str
    figures: Figures
    embedding: Sequence[Sequence[float]] = ()


def coherence(song: EvalSong, rng: random.Random) -> Iterator[Outcome]:
    for seconds in LENGTHS_S:
        rendered = song.of_length(seconds)
        found = measure.coherence(rendered) | measure.faithfulness(rendered, rendered.program)
        yield Outcome(
            f"{seconds} s", found | measure.return_similarity(rendered), measure.embedding(rendered)
        )


def programs(song: EvalSong, rng: random.Random) -> Iterator[Outcome]:
    """PF is against the true program, and `pf_given` against the one that was rendered."""
    true = song.of_length(USUAL_LENGTH_S)
    by_condition = {"true": true}
    for name, corrupt in (("shuffled", shuffled), ("random", randomized)):
        change = corrupt(true.program, rng)
        # A recording has no first render: all that its engine can do is edit.
        is_recording = true.setup.engine == "recording"
        by_condition[name] = (
            true.after(change) if is_recording else RenderedSong.first(true.setup, change.program)
        )
    for name, rendered in by_condition.items():
        found = measure.coherence(rendered) | measure.faithfulness(rendered, true.program)
        found["pf_given"] = measure.faithfulness(rendered, rendered.program)["pf"]
        yield Outcome(name, found, measure.embedding(rendered))


def edits(song: EvalSong, rng: random.Random) -> Iterator[Outcome]:
    rendered = song.to_edit()
    return _edited(rendered, _one_of_each_kind(rendered, rng, span_bars=4))


def drift(song: EvalSong, rng: random.Random) -> Iterator[Outcome]:
    """Small edits, each rendered. They spare the outer sections, so that some audio stays kept."""
    original = rendered = song.to_edit()
    spared = len(original.program.sections) // 3
    operations: list[Operation] = []
    for count, draw in zip(range(1, max(EDIT_COUNTS) + 1), cycle(KINDS.values())):
        sections = range(spared + 1, len(rendered.program.sections) - spared + 1)
        operations.append(draw(Scope(rendered.program, sections, section_bars=2, span_bars=2), rng))
        rendered = rendered.edited(operations[-1:])
        if count in EDIT_COUNTS:
            yield Outcome(str(count), measure.drift(original, rendered, operations))


def ablations(song: EvalSong, rng: random.Random) -> Iterator[Outcome]:
    """The same program, noise and edits with each part switched off, and the change that it makes.

    The planner's returns hardly vary, so the last is made loose for the gating to act on.
    """
    from ...renderer.diffusion import PARTS

    assert isinstance(song, ComposedSong)
    program = song.program(_ABLATED_LENGTH_S, _ABLATED_FORM)
    last = program.spans[-1]
    loosen = SetAttribute(
        first_bar=last[0], last_bar=last[-1], field="variation", value=_LOOSE_VARIATION
    )
    program = apply_all(program, [loosen]).program
    whole = RenderedSong.first(song.setup(), program)
    operations = _one_of_each_kind(whole, rng, span_bars=2)

    def measured(rendered: RenderedSong) -> Figures:
        *_, overall = _edited(rendered, operations)
        found = measure.coherence(rendered) | measure.faithfulness(rendered, program)
        return found | measure.return_similarity(rendered) | overall.figures

    full = measured(whole)
    yield Outcome("nothing", full, measure.embedding(whole))
    for part in PARTS:
        if part in ("hard mask", "band"):  # a first render has no mask
            rendered = RenderedSong(song.setup(part), program, whole.lineage, whole.render)
        else:
            rendered = RenderedSong.first(song.setup(part), program)
        found = measured(rendered)
        changes = {f"{name}_change": found[name] - full[name] for name in full}
        yield Outcome(part, found | changes, measure.embedding(rendered))


def _one_of_each_kind(
    rendered: RenderedSong, rng: random.Random, span_bars: int
) -> dict[str, Operation]:
    inner_sections = range(2, len(rendered.program.sections))
    scope = Scope(rendered.program, inner_sections, section_bars=2 * span_bars, span_bars=span_bars)
    return {kind: draw(scope, rng) for kind, draw in KINDS.items()}


def _edited(rendered: RenderedSong, operations: dict[str, Operation]) -> Iterator[Outcome]:
    """Each edit is made on the unedited song. The last outcome is their mean."""
    by_kind = {kind: measure.edit_fidelity(rendered, edit) for kind, edit in operations.items()}
    yield from (Outcome(kind, found) for kind, found in by_kind.items())
    names = ("efs", "realized", "local", "cra", "pch", "ioi")
    yield Outcome("all", {name: fmean(found[name] for found in by_kind.values()) for name in names})
