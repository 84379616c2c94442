"""A revision's samples and its report depend on its edits, and not on what was rendered before."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import musicweaver as mw
from musicweaver.program import Inadmissible, Trace, apply_all
from musicweaver.renderer import RenderBackend, blocks, project
from musicweaver.renderer.interface import Patch
from musicweaver.renderer.outline import outline_of
from musicweaver.renderer.projection import filled
from musicweaver.renderer.recording import RecordingEngine
from musicweaver.renderer.replay import wanted_windows
from support.signals import read
from support.songs import RATE, program_of
from support.strategies import operations, programs
from support.words import transcript_of

EDITS = {
    "a cut, then its bar": [("delete_bars", 15, 16), ("set_attribute", 15, 15, "energy", 2)],
    "a cut, then its tempo": [("delete_section", 3), ("set_attribute", 7, 10, "tempo", 110)],
    "one span, three times": [("set_attribute", 5, 6, "tempo", bpm) for bpm in (100, 130, 110)],
    "a stem's level, then a cut": [
        ("set_level", "bar 5", {"end": "bar 7", "db": -9, "stem": "drums"}),
        ("set_attribute", 6, 6, "energy", 1),
        ("delete_bars", 7, 8),
    ],
    "a pause beside a cut": [("delete_bars", 6, 7), ("insert_pause", "bar 6", {"seconds": 1})],
}


def edit(workspace, song, name, *arguments):
    options = arguments[-1] if isinstance(arguments[-1], dict) else {}
    getattr(mw, name)(workspace, song, *arguments[: -1 if options else None], **options)


def assert_the_same_either_way(workspace, one, other, edits):
    for each in edits:
        mw.render_song(workspace, one)
        edit(workspace, one, *each)
        edit(workspace, other, *each)
    stepwise, direct = mw.render_song(workspace, one), mw.render_song(workspace, other)
    assert np.array_equal(read(stepwise.path), read(direct.path))
    assert (stepwise.joins, stepwise.notes) == (direct.joins, direct.notes)


@pytest.mark.parametrize("edits", EDITS)
def test_a_recordings_samples_depend_on_its_edits_alone(workspace, song, recording_path, edits):
    twin = mw.open_recording(workspace, recording_path).song
    assert_the_same_either_way(workspace, song, twin, EDITS[edits])


def test_a_composed_songs_samples_depend_on_its_edits_alone(workspace):
    program = program_of("verse:2:A chorus:2:B", tempo=160)
    songs = [mw.create_song(workspace, program=program).song for _ in range(2)]
    edits = [("set_attribute", 1, 4, "energy", 1), ("delete_bars", 2, 2)]
    assert_the_same_either_way(workspace, *songs, edits)


def test_words_that_are_learned_later_move_no_join(workspace, song, recording_path):
    twin = mw.open_recording(workspace, recording_path).song
    for each in (song, twin):
        mw.delete_section(workspace, each, "verse 2")
    (join,) = mw.render_song(workspace, song).joins
    transcript = transcript_of([(join.leaves_source_s - 0.25, "word")])
    workspace.library.put_transcript(workspace.library.song(twin), transcript)
    assert mw.render_song(workspace, twin).joins == (join,)


def test_every_render_reports_each_poor_join_in_its_file(workspace, song, monkeypatch):
    monkeypatch.setattr("musicweaver.tools.replies.render_text.POOR_JOIN_SCORE", 2)
    mw.delete_bars(workspace, song, 15, 16)
    (join,) = mw.render_song(workspace, song).joins
    mw.delete_bars(workspace, song, 3, 3)
    assert mw.preview_song(workspace, song, around=4.6).text.count("may be heard") == 1
    mw.set_attribute(workspace, song, 20, 20, "energy", 1)
    final = mw.render_song(workspace, song)
    assert final.text.count("may be heard") == 2
    assert final.joins[1].time_s == pytest.approx(join.time_s - 2, abs=0.011)


def test_a_render_of_format_1_reports_the_joins_of_earlier_renders(workspace, song):
    for bar in (15, 3):
        mw.delete_bars(workspace, song, bar, bar)
        joins = mw.render_song(workspace, song).joins
    workspace.library.database.rows(
        "UPDATE renders SET data = json_remove(data, '$.join_bars', '$.edges', '$.joins[1]')"
    )
    assert mw.render_song(workspace, song).joins == joins


def test_a_long_tail_is_made_and_previewed_in_little_memory(workspace, song, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 250_000)
    mw.apply_edits(workspace, song, [{"op": "set_tail", "seconds": 300}])
    tracemalloc.start()
    mw.preview_song(workspace, song, around=200, seconds=300)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * RATE * 2 * 4


def test_an_edit_that_a_later_one_replaces_is_never_made(workspace, song, monkeypatch):
    made, render = [], RecordingEngine.render
    monkeypatch.setattr(RecordingEngine, "render", lambda *a: made.append(a) or render(*a))
    for energy in range(10):
        mw.set_attribute(workspace, song, 5, 8, "energy", energy)
    changed = mw.render_song(workspace, song).changed
    assert len(made) == 1
    assert changed == (pytest.approx((8.5, 16.6), abs=0.15),)


@pytest.mark.parametrize(("field", "value"), [("energy", 2), ("tempo", 100)])
def test_a_long_edit_is_made_in_blocks_that_meet_unheard(
    workspace, song, recording_path, monkeypatch, field, value
):
    twin, lengths, render = (
        mw.open_recording(workspace, recording_path).song,
        [],
        RecordingEngine.render,
    )
    for each in (song, twin):
        mw.set_attribute(workspace, each, 5, 12, field, value)
    whole = read(mw.render_song(workspace, song).path)
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 250_000)
    monkeypatch.setattr(
        RecordingEngine, "render", lambda e, a, b: lengths.append(b - a) or render(e, a, b)
    )
    seamed = read(mw.render_song(workspace, twin).path)
    assert len(lengths) > 2 and max(lengths) < 200_000

    def levels_db(samples):
        frames = samples[: len(samples) // 1024 * 1024].reshape(-1, 2048)
        return 10 * np.log10(np.square(frames).mean(1) + 1e-4)

    assert np.abs(levels_db(seamed) - levels_db(whole)).max() < 3


class Seeded:
    """Noise that differs for each program and window."""

    def __init__(self, task):
        self.seed = len(task.program.model_dump_json()), sum(b.energy for b in task.program.bars)

    def render(self, start, stop):
        rng = np.random.default_rng([*self.seed, start])
        return Patch(rng.random((stop - start, 1), np.float32) / 2)


@given(programs, st.lists(operations, min_size=3, max_size=10), st.booleans())
def test_a_replay_gives_the_samples_of_rendering_every_step(program, candidates, twice):
    arrays = {}

    def save(samples):
        arrays[name := str(len(arrays))] = samples
        return name

    backend = RenderBackend(200, 1, Seeded, arrays.get, save, is_exact=True)
    steps = [(program, Trace.identity(len(program.bars)))]
    for operation in [each for each in candidates for _ in range(1 + twice)]:
        try:
            change = apply_all(steps[-1][0], [operation])
        except Inadmissible:
            continue
        steps.append((change.program, change.trace))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "BLOCK_VALUES", 1000)
        stepwise, replayed, outlines = None, None, []
        for program, trace in steps:
            stepwise = project(program, stepwise, trace, backend)
            outlines.append(outline_of(program, outlines and outlines[-1].render, trace, backend))
        for outline, wanted in zip(outlines, wanted_windows(outlines), strict=True):
            replayed = filled(outline, replayed, wanted=wanted)

    def samples(render):
        track = backend.track(render)
        parts = [track, *(track.of(edge.beneath) for edge in render.edges)]
        return np.concatenate([part.read(0, len(part)) for part in parts])

    assert np.array_equal(samples(replayed), samples(stepwise))
