import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musicweaver.program import (
    Fade,
    Inadmissible,
    SetAttribute,
    SetLevel,
    Trace,
    apply_all,
    duration_s,
    music_of,
    music_trace,
    pause_bars,
)
from musicweaver.renderer import RenderBackend, project
from musicweaver.renderer.interface import Patch
from musicweaver.renderer.mask import cuts
from musicweaver.renderer.mix import Mixdown, mix_changes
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
        trace = music_trace(change.trace, pause_bars(program), change.program)
        lines = cuts(trace.bar_map, len(program.music_bars))
        music, old_music = music_of(change.program), music_of(program)
        if (music.lead_in_s, music.pickup) != (
            old_music.lead_in_s,
            old_music.pickup,
        ) or music.pickup is not None:
            lines.append(0)
        if music.tail_s != old_music.tail_s or {music.overhang, old_music.overhang} != {None}:
            lines.append(len(music.bars))
        for bar, old in enumerate(trace.bar_map, 1):
            if bar in trace.remade or {bar - 1, bar} & set(lines):
                continue
            band = RATE // 4 if {bar - 1, bar + 1} & trace.remade else 0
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


@given(programs, st.lists(operations, min_size=3, max_size=10))
def test_the_mix_has_the_programs_length_and_changes_only_what_it_names(program, candidates):
    backend = backend_with(Noisy())

    def mixed(program, render):
        mixdown = Mixdown(program, backend.track(render), render.layout)
        whole = mixdown.read(0, len(mixdown))
        assert len(whole) / RATE == pytest.approx(duration_s(program), abs=len(program.bars) / RATE)
        cut = len(whole) // 3
        assert np.array_equal(
            whole, np.concatenate([mixdown.read(0, cut), mixdown.read(cut, len(whole))])
        )
        return whole

    render = project(program, None, Trace.identity(len(program.bars)), backend)
    for operation in candidates:
        try:
            change = apply_all(program, [operation])
        except Inadmissible:
            continue
        after = project(change.program, render, change.trace, backend)
        old, new = mixed(program, render), mixed(change.program, after)
        if isinstance(operation, SetLevel | Fade) and not pause_bars(program):
            differs = (old != new).any(1)
            shift = round(max(0, -program.lead_in_s) * RATE)
            for start, stop in mix_changes(
                program, change.program, change.trace.bar_map, after.layout
            ):
                differs[max(0, start - shift - 1) : max(0, stop - shift + 1)] = False
            assert after.pieces == render.pieces and not differs.any()
        program, render = change.program, after
