"""The five experiments. Each takes one song, and gives an outcome for each of its conditions."""

import random
from collections.abc import Iterator, Sequence
from itertools import cycle
from statistics import fmean
from typing import NamedTuple

from ...program import Operation, SetAttribute, apply_all
from . import figures
from .corruption import randomized, shuffled
from .figures import Figures
from .random_edits import KINDS, Scope
from .song_sets import USUAL_LENGTH_S, Composed, Song
from .takes import Take

LENGTHS_S = (60, 120, 180)
EDIT_COUNTS = (1, 2, 4, 8, 100)

_ABLATED_LENGTH_S, _ABLATED_FORM = 48, "verse, chorus, verse, chorus"
_LOOSE_VARIATION = 7


class Outcome(NamedTuple):
    condition: str
    figures: Figures
    embedding: Sequence[Sequence[float]] = ()


def coherence(song: Song, rng: random.Random) -> Iterator[Outcome]:
    for seconds in LENGTHS_S:
        take = song.of_length(seconds)
        found = figures.coherence(take) | figures.faithfulness(take, take.program)
        yield Outcome(
            f"{seconds} s", found | figures.return_likeness(take), figures.embedding(take)
        )


def programs(song: Song, rng: random.Random) -> Iterator[Outcome]:
    """PF is against the true program, and `pf_given` against the one that was rendered."""
    true = song.of_length(USUAL_LENGTH_S)
    takes = {"true": true}
    for name, corrupt in (("shuffled", shuffled), ("random", randomized)):
        change = corrupt(true.program, rng)
        # A recording has no first render: all that its engine can do is edit.
        is_recording = true.player.engine == "recording"
        takes[name] = (
            true.after(change) if is_recording else Take.first(true.player, change.program)
        )
    for name, take in takes.items():
        found = figures.coherence(take) | figures.faithfulness(take, true.program)
        found["pf_given"] = figures.faithfulness(take, take.program)["pf"]
        yield Outcome(name, found, figures.embedding(take))


def edits(song: Song, rng: random.Random) -> Iterator[Outcome]:
    take = song.to_edit()
    return _edited(take, _one_of_each_kind(take, rng, span_bars=4))


def drift(song: Song, rng: random.Random) -> Iterator[Outcome]:
    """Small edits, each rendered. They spare the outer sections, so that some audio stays kept."""
    original = take = song.to_edit()
    spared = len(original.program.sections) // 3
    operations: list[Operation] = []
    for count, draw in zip(range(1, max(EDIT_COUNTS) + 1), cycle(KINDS.values())):
        sections = range(spared + 1, len(take.program.sections) - spared + 1)
        operations.append(draw(Scope(take.program, sections, section_bars=2, span_bars=2), rng))
        take = take.edited(operations[-1:])
        if count in EDIT_COUNTS:
            yield Outcome(str(count), figures.drift(original, take, operations))


def ablations(song: Song, rng: random.Random) -> Iterator[Outcome]:
    """The same program, noise and edits with each part switched off, and the change that it makes.

    The planner's returns hardly vary, so the last is made loose for the gating to act on.
    """
    from ...renderer.diffusion import PARTS

    assert isinstance(song, Composed)
    program = song.program(_ABLATED_LENGTH_S, _ABLATED_FORM)
    last = program.spans[-1]
    loosen = SetAttribute(
        first_bar=last[0], last_bar=last[-1], field="variation", value=_LOOSE_VARIATION
    )
    program = apply_all(program, [loosen]).program
    whole = Take.first(song.player(), program)
    operations = _one_of_each_kind(whole, rng, span_bars=2)

    def measured(take: Take) -> Figures:
        *_, overall = _edited(take, operations)
        heard = figures.coherence(take) | figures.faithfulness(take, program)
        return heard | figures.return_likeness(take) | overall.figures

    full = measured(whole)
    yield Outcome("nothing", full, figures.embedding(whole))
    for part in PARTS:
        if part in ("hard mask", "band"):  # a first render has no mask
            take = Take(song.player(part), program, whole.lineage, whole.render)
        else:
            take = Take.first(song.player(part), program)
        found = measured(take)
        changes = {f"{name}_change": found[name] - full[name] for name in full}
        yield Outcome(part, found | changes, figures.embedding(take))


def _one_of_each_kind(take: Take, rng: random.Random, span_bars: int) -> dict[str, Operation]:
    inner_sections = range(2, len(take.program.sections))
    scope = Scope(take.program, inner_sections, section_bars=2 * span_bars, span_bars=span_bars)
    return {kind: draw(scope, rng) for kind, draw in KINDS.items()}


def _edited(take: Take, operations: dict[str, Operation]) -> Iterator[Outcome]:
    """Each edit is made on the unedited song. The last outcome is their mean."""
    by_kind = {kind: figures.edit_fidelity(take, edit) for kind, edit in operations.items()}
    yield from (Outcome(kind, found) for kind, found in by_kind.items())
    names = ("efs", "realized", "local", "cra", "pch", "ioi")
    yield Outcome("all", {name: fmean(found[name] for found in by_kind.values()) for name in names})
