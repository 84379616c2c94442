"""The experiments on short songs. Induction is replaced by one that knows the test song."""

import json
import random

import pytest

from musicweaver import induction
from musicweaver.errors import Refusal
from musicweaver.evals.paper import evaluate, experiments, harness, rendered, song_sets
from musicweaver.evals.paper.corruption import randomized, shuffled
from musicweaver.evals.paper.intervals import Estimate, estimate
from musicweaver.evals.paper.random_edits import KINDS, Scope
from musicweaver.program import apply_all, duration_s
from musicweaver.renderer.score.synth.soundfont import SETTING, bundled_soundfont
from support.songs import program_of

SHORT = program_of("intro:3:A verse:1:B chorus:1:C verse:1:B chorus:1:C outro:3:D", tempo=240)


@pytest.fixture(autouse=True)
def _short_songs(monkeypatch, perfect_induction):
    monkeypatch.setenv(SETTING, str(bundled_soundfont()))
    monkeypatch.setattr(
        song_sets, "planned", lambda prompt, seconds, number: SHORT.but(seed=number)
    )
    monkeypatch.setattr(experiments, "EDIT_COUNTS", (1, 7))


@pytest.fixture
def no_plots(monkeypatch):
    monkeypatch.setattr(harness, "plot", lambda *_: None)


def test_nothing_drifts_and_the_results_are_written(tmp_path, recording_path):
    report = evaluate(
        tmp_path, recording_path.parent, parts=["drift"], engines=["recording", "score"], seeds=[0]
    )
    rows = report.tables["drift"]
    assert [(row.engine, row.condition) for row in rows] == [
        (engine, count) for engine in ("recording", "score") for count in ("1", "7")
    ]
    assert all(row.figures["changed_samples"].value == 0 for row in rows)
    assert all(row.figures["compared_share"].value > 25 for row in rows)
    assert "| score | 7 | 1 | 0 | 0 |" in (tmp_path / "tables.md").read_text()
    assert len(json.loads((tmp_path / "results.json").read_text())["trials"]) == 4
    assert (tmp_path / "drift.png").read_bytes().startswith(b"\x89PNG")


def test_a_new_induction_analyses_the_cached_renders(tmp_path, monkeypatch, no_plots):
    def trials():
        return evaluate(tmp_path, parts=["programs"], engines=["score"], seeds=[0], songs=1).trials

    first = trials()
    assert [trial.condition for trial in first] == ["true", "shuffled", "random"]
    monkeypatch.setattr(rendered, "project", None)
    induced = induction.induce().but(program=SHORT, beat_times=[n / 4 for n in range(40)])
    monkeypatch.setattr(induction, "induce", lambda *_, **__: induced)
    assert trials() == first
    monkeypatch.setattr(induction, "VERSION", induction.VERSION + 1)
    assert trials()[0].figures["pf"] == 100 > first[0].figures["pf"]


def test_a_recording_that_cannot_be_opened_is_named_and_left_out(tmp_path, no_plots):
    (tmp_path / "songs").mkdir()
    (tmp_path / "songs" / "broken.mp3").write_text("not audio")
    asked = {"parts": ["edits"], "engines": ["recording", "score"], "seeds": [0], "songs": 1}
    report = evaluate(tmp_path, tmp_path / "songs", **asked)
    assert [row.condition for row in report.tables["edits"]] == [*KINDS, "all"]
    assert "Left out: edits, recording, broken.mp3" in report.text


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"parts": ["speed"]}, "no part"),
        ({"seeds": [3]}, "no seed"),
        ({"engines": ["recording"]}, "folder of recordings"),
        ({"parts": ["ablations"], "engines": ["score"]}, "nothing to run"),
    ],
)
def test_a_run_that_cannot_be_made_is_refused(tmp_path, asked, cause):
    with pytest.raises(Refusal, match=cause):
        evaluate(tmp_path, **asked)


@pytest.mark.parametrize("seed", range(5))
def test_every_kind_of_edit_changes_the_program_and_spares_the_outer_sections(seed):
    program, rng = program_of(), random.Random(seed)
    for draw in [*KINDS.values()] * 3:
        scope = Scope(program, range(3, len(program.sections) - 1), section_bars=2, span_bars=2)
        edited = apply_all(program, [draw(scope, rng)]).program
        assert edited != program
        assert (edited.bars[:8], edited.bars[-8:]) == (program.bars[:8], program.bars[-8:])
        program = edited


@pytest.mark.parametrize("corrupt", [shuffled, randomized])
def test_a_corrupted_program_is_another_of_the_same_length(corrupt):
    wrong = corrupt(program_of(), random.Random(0)).program
    assert wrong.sections != program_of().sections
    assert duration_s(wrong) == duration_s(program_of())


def test_the_interval_of_a_mean_is_students():
    found = estimate(lambda values: sum(values) / len(values), [1, 2, 3])
    assert (found.value, found.margin) == pytest.approx((2, 4.303 / 3**0.5), abs=1e-3)
    assert [str(Estimate(value=value, margin=None)) for value in (0, 0.004)] == ["0", "0.004"]
