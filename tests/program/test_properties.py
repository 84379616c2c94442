import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from musicweaver.program import (
    Change,
    Inadmissible,
    Operation,
    Playback,
    Program,
    SetLevel,
    Trace,
    apply_all,
    diff,
    duration_s,
)
from musicweaver.program.algebra.operations import position_text
from musicweaver.program.algebra.routes import follow_route
from support.strategies import operations, programs

sequences = st.lists(operations, min_size=4, max_size=16)


def admissible(program, candidates):
    kept = []
    for operation in candidates:
        before = program.model_dump_json()
        try:
            apply_all(program, [*kept, operation])
        except Inadmissible:
            assert program.model_dump_json() == before
        else:
            kept.append(operation)
    return kept


@given(programs, sequences)
def test_any_sequence_leaves_a_valid_program_that_survives_json(program, candidates):
    kept = admissible(program, candidates)
    change = apply_all(program, kept)
    assert sum(section.bars for section in change.program.sections) == len(change.program.bars)
    assert Program.model_validate_json(change.program.model_dump_json()) == change.program
    assert Change.model_validate_json(change.model_dump_json()) == change
    adapter = TypeAdapter(list[Operation])
    assert adapter.validate_json(adapter.dump_json(kept)) == kept
    assert diff(program, change)


@given(programs, sequences)
def test_bars_outside_the_footprint_are_unchanged(program, candidates):
    change = apply_all(program, admissible(program, candidates))
    assert change.trace.remade | change.trace.placed <= change.trace.footprint
    for number, (bar, old) in enumerate(
        zip(change.program.bars, change.trace.bar_map, strict=True), 1
    ):
        if number not in change.trace.remade:
            assert bar == program.bars[old - 1]


@given(programs, sequences)
def test_traces_compose_in_any_grouping(program, candidates):
    traces = [Trace.identity(len(program.bars))] * 3
    for operation in candidates:
        for kept in admissible(program, [operation]):
            change = apply_all(program, [kept])
            program = change.program
            traces.append(change.trace)
    first, second, third = traces[-3:]
    assert first.then(second).then(third) == first.then(second.then(third))


@given(programs, st.data())
def test_any_route_is_followed_bar_for_bar(program, data):
    bar = st.integers(1, len(program.bars))
    pairs = data.draw(st.lists(st.tuples(bar, bar), min_size=1, max_size=5))
    route = [range(min(pair), max(pair) + 1) for pair in pairs]
    change = apply_all(program, follow_route(program, route))
    assert list(change.trace.bar_map) == [number for span in route for number in span]
    assert not change.trace.remade


@given(programs, sequences, st.floats(0, 1))
def test_a_time_in_the_music_is_found_again_from_its_position(program, candidates, share):
    program = apply_all(program, admissible(program, candidates)).program
    playback = Playback(program)
    assert playback.length_s == pytest.approx(duration_s(program))
    music_s = playback.start_s + share * (playback.stop_s - playback.start_s)
    position = playback.position(playback.song_s(music_s))
    found_s = min(max(playback.music_s(position), playback.start_s), playback.stop_s)
    assert found_s == pytest.approx(music_s, abs=1e-5)


@given(programs, sequences, st.data())
def test_each_bar_keeps_its_level_wherever_it_goes(program, candidates, data):
    def muted(program):
        middles = (bar + 0.5 for bar in range(1, len(program.bars) + 1))
        return [any(lv.start < at < lv.end for lv in program.mix.levels) for at in middles]

    first = data.draw(st.integers(1, len(program.bars)))
    end = data.draw(st.integers(first + 1, len(program.bars) + 1))
    mute = SetLevel(start=position_text(first), end=position_text(end), mute=True)
    program = apply_all(program, [mute]).program
    others = [operation for operation in candidates if not isinstance(operation, SetLevel)]
    change = apply_all(program, admissible(program, others))
    for now, old in zip(muted(change.program), change.trace.bar_map, strict=True):
        assert old is None or now == muted(program)[old - 1]
