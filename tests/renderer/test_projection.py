import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from musicweaver.program import Inadmissible, SetAttribute, Trace, apply_all
from musicweaver.renderer import RenderBackend, project
from musicweaver.renderer.interface import Patch
from musicweaver.renderer.mask import cuts
from support.songs import program_of
from support.strategies import operations, programs

RATE = 200


class Noisy:
    """The worst engine for locality: whatever it is asked for comes back as fresh noise."""

    def __init__(self):
        self.rng = np.random.default_rng(0)

    def render(self, start, stop):
        return Patch(self.rng.random((stop - start, 1), np.float32))


class Constant:
    def render(self, start, stop):
        return Patch(np.ones((stop - start, 1), np.float32))


def backend_with(engine):
    arrays = {}

    def save(samples):
        arrays[str(len(arrays))] = samples
        return str(len(arrays) - 1)

    return RenderBackend(RATE, 1, lambda task: engine, arrays.get, save)


@given(programs, st.lists(operations, min_size=3, max_size=10))
def test_no_engine_can_change_a_bar_away_from_the_edit(program, candidates):
    backend = backend_with(Noisy())
    before = project(program, None, Trace.identity(len(program.bars)), backend)
    for operation in candidates:
        try:
            change = apply_all(program, [operation])
        except Inadmissible:
            continue
        after = project(change.program, before, change.trace, backend)
        assert len(backend.track(after)) == after.layout.length
        lines = cuts(change.trace.bar_map, len(program.bars))
        for bar, old in enumerate(change.trace.bar_map, 1):
            if bar in change.trace.remade or {bar - 1, bar} & set(lines):
                continue
            band = RATE // 4 if {bar - 1, bar + 1} & change.trace.remade else 0
            (start, stop), (old_start, old_stop) = (
                after.layout.window(bar, bar),
                before.layout.window(old, old),
            )
            assert np.array_equal(
                backend.track(after).read(start + band, stop - band),
                backend.track(before).read(old_start + band, old_stop - band),
            )
        program, before = change.program, after


def test_an_edit_that_is_not_heard_is_reported():
    program, backend = program_of(), backend_with(Constant())
    before = project(program, None, Trace.identity(24), backend)
    change = apply_all(program, [SetAttribute(first_bar=5, last_bar=8, field="energy", value=1)])
    after = project(change.program, before, change.trace, backend)
    assert after.changed == ()
    assert after.unrealized == ("bars 5-8: the edits leave the sound as it was.",)
