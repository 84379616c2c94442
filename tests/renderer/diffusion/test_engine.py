import numpy as np
import pytest
import soundfile
import torch

from musicweaver import render_song, set_attribute
from musicweaver.audio.dsp.levels import decibels, rms
from musicweaver.devices import device_lock
from musicweaver.errors import Refusal
from musicweaver.program import (
    DeleteSection,
    InsertSection,
    ReplaceSection,
    RetagSection,
    SetAttribute,
    SetTail,
    Trace,
    apply_all,
)
from musicweaver.progress import Cancelled, silent
from musicweaver.renderer import Layout, RenderBackend, RenderTask, project
from musicweaver.renderer.diffusion import PARTS, DiffusionEngine, Model
from musicweaver.renderer.diffusion.nn.dit import GLDiT
from musicweaver.renderer.interface import Patch
from support.diffusion import RATE, backend_for, bar_samples, first_render, hum
from support.songs import program_of, span_s

SHORT = "intro:1:A verse:2:B chorus:2:C verse:2:B outro:1:D"
EIGHT_EDITS = (
    SetAttribute(first_bar=2, last_bar=2, field="energy", value=1),
    InsertSection(before=3, type="bridge", bars=1),
    DeleteSection(section=2),
    InsertSection(before=5, copy_of=3),
    RetagSection(section=2, motif="new"),
    SetAttribute(first_bar=3, last_bar=3, field="tempo", value=200),
    DeleteSection(section=6),
    ReplaceSection(section=1, type="solo"),
)


def test_kept_samples_are_equal_after_eight_edits(model):
    program, backend = program_of(SHORT, tempo=150, lead_in_s=0.3, tail_s=0.5), backend_for(model)
    original = render = first_render(program, backend)
    trace = Trace.identity(len(program.bars))
    for edit in EIGHT_EDITS:
        change = apply_all(program, [edit])
        render = project(change.program, render, change.trace, backend)
        assert render.changed and not render.unrealized
        trace = trace.then(change.trace)
        program = change.program

    band = RATE // 4
    kept = [(new, old) for new, old in enumerate(trace.bar_map, 1) if new not in trace.remade]
    kept = kept[:-1]  # the last bar has come to ring out
    assert len(kept) >= 4
    for new, old in kept:
        now, then = bar_samples(backend, render, new), bar_samples(backend, original, old)
        assert np.array_equal(now[band:-band], then[band:-band])


def test_a_cut_remakes_only_a_band_around_the_junction(model):
    program, backend = program_of(SHORT), backend_for(model)
    change = apply_all(program, [DeleteSection(section=3)])
    render = project(change.program, first_render(program, backend), change.trace, backend)
    ((start, stop),), line = render.changed, render.layout.bar_lines[3]
    assert line - RATE / 4 < start < line - RATE / 5
    assert line + RATE / 5 < stop < line + RATE / 4


def test_an_edit_recalls_its_motif_from_the_kept_audio(model):
    program = program_of(SHORT)
    change = apply_all(program, [SetAttribute(first_bar=6, last_bar=7, field="energy", value=2)])
    made = []
    for without in (None, "motif memory"):
        backend = backend_for(model, without=without)
        before = first_render(
            program.but(bars=[b.but(variation=10) for b in program.bars]), backend
        )
        after = project(change.program, before, change.trace, backend)
        made.append((bar_samples(backend, before, 6), bar_samples(backend, after, 6)))
    assert np.array_equal(made[0][0], made[1][0])
    assert not np.array_equal(made[0][1], made[1][1])


def test_remade_bars_take_the_level_of_their_energy(model):
    program, backend = program_of("verse:1:B " * 4, tempo=200), backend_for(model)
    change = apply_all(program, [SetAttribute(first_bar=2, last_bar=2, field="energy", value=3)])
    render = project(change.program, first_render(program, backend), change.trace, backend)
    first, edited, last = (decibels(rms(bar_samples(backend, render, bar))) for bar in (1, 2, 3))
    assert edited - (first + last) / 2 == pytest.approx(-3, abs=0.7)


def rings_out(backend, render, bar):
    eighths = np.array_split(bar_samples(backend, render, bar), 8)
    return rms(eighths[-1]) < 0.2 * rms(eighths[0])


@pytest.mark.parametrize(
    ("edit", "ringing"),
    [
        (DeleteSection(section=3), [2]),
        (DeleteSection(section=2), [2]),
        (InsertSection(before=4, type="bridge", bars=1), [4]),
        (InsertSection(before=2, copy_of=3), [4]),
        (SetAttribute(first_bar=3, last_bar=3, field="harmony", value="F"), [3]),
        (SetTail(seconds=1), [3]),
        (SetTail(seconds=-0.2), []),
    ],
)
def test_the_last_bar_rings_out_and_no_other_does(model, edit, ringing):
    program, backend = program_of("verse:1:B chorus:1:C outro:1:D", tempo=200), backend_for(model)
    before, change = first_render(program, backend), apply_all(program, [edit])
    assert [rings_out(backend, before, bar) for bar in (1, 2, 3)] == [False, False, True]
    after = project(change.program, before, change.trace, backend)
    bars = range(1, len(change.program.bars) + 1)
    assert [bar for bar in bars if rings_out(backend, after, bar)] == ringing


def test_a_render_from_before_endings_rang_keeps_its_last_bar(model):
    program, backend = program_of("verse:1:B chorus:1:C outro:1:D"), backend_for(model)
    before = first_render(program, backend).but(calibration={"diffusion_gain": 1})
    change = apply_all(program, [DeleteSection(section=3)])
    after = project(change.program, before, change.trace, backend)
    assert after.changed[0].start > after.layout.length - RATE / 4


def test_a_style_with_a_lead_keeps_its_style_and_says_what_it_plays(model):
    knowing = Model(model.config.but(styles=("pop", "jazz"))).requires_grad_(False)
    knowing.vae = model.vae
    knowing.denoiser.head.weight.normal_()

    def patch(style):
        program = program_of("verse:1:B", tempo=200, style=style)
        task = RenderTask(program, Layout.of(program, RATE, 1))
        return DiffusionEngine(task, knowing, vocoder=hum).render(0, task.layout.length)

    plain, led, unknown = map(patch, ("jazz", "Jazz with flute", "rock"))
    assert np.array_equal(led.samples, plain.samples)
    assert not np.array_equal(unknown.samples, plain.samples)
    assert len(plain.notes) == 1
    assert "'jazz with flute', so it plays the usual band of jazz" in led.notes[1]
    assert "not learned 'rock'" in unknown.notes[1]


def test_each_part_that_is_switched_off_changes_an_edit(model):
    program, whole = program_of("verse:1:B chorus:1:C verse:1:B", tempo=200), backend_for(model)
    before = first_render(program, whole).but(calibration={"diffusion_gain": 1})
    change = apply_all(program, [SetAttribute(first_bar=3, last_bar=3, field="energy", value=2)])

    def edited(without):
        backend = backend_for(model, whole, without=without)
        return bar_samples(backend, project(change.program, before, change.trace, backend), 3)

    assert len({edited(part).tobytes() for part in (None, *PARTS)}) == 1 + len(PARTS)


def test_an_edit_costs_the_same_in_a_long_song(model):
    def frames_denoised(repeats):
        program, backend = program_of(" ".join([SHORT] * repeats)), backend_for(model)
        silence = RenderBackend(RATE, 2, lambda task: Silence(), backend.load, backend.save)
        before = first_render(program, silence).but(calibration={"diffusion_gain": 1})
        change = apply_all(
            program, [SetAttribute(first_bar=4, last_bar=5, field="energy", value=1)]
        )
        counts = []
        with model.denoiser.register_forward_pre_hook(
            lambda _, args: counts.append(args[0].shape[1])
        ):
            project(change.program, before, change.trace, backend)
        return sum(counts)

    class Silence:
        def render(self, start, stop):
            return Patch(np.zeros((stop - start, 2), np.float32))

    assert frames_denoised(1) == frames_denoised(12) > 0


@pytest.mark.parametrize(("rate", "channels"), [(8000, 1), (48_000, 6)])
def test_one_short_bar_renders_at_any_rate(model, rate, channels):
    program = program_of("verse:1:A", tempo=300)
    program = program.but(bars=[program.bars[0].but(beats=1, harmony="N")])
    layout = Layout.of(program, rate, channels)
    samples = DiffusionEngine(RenderTask(program, layout), model).render(0, layout.length).samples
    assert samples.shape == (layout.length, channels)
    assert 0 < np.abs(samples).max() < 1


def test_a_recording_keeps_its_own_samples_around_an_edit(
    workspace, song, checkpoint, recording_path, recorded_program
):
    source, rate = soundfile.read(recording_path)
    untouched = render_song(workspace, song, engine="diffusion")
    assert np.array_equal(soundfile.read(untouched.path)[0], source)

    set_attribute(workspace, song, 1, 4, "harmony", "F#m")
    edited = soundfile.read(render_song(workspace, song, engine="diffusion").path)[0]
    differs_s = np.flatnonzero((edited != source).any(1)) / rate
    start_s, stop_s = span_s(recorded_program, "intro")
    assert start_s - 0.05 < differs_s[0] < start_s  # the lead-in is spared
    assert stop_s < differs_s[-1] < stop_s + 0.25


@pytest.mark.parametrize(
    "error",
    [torch.OutOfMemoryError("CUDA"), MemoryError(), RuntimeError("MPS backend out of memory")],
)
def test_running_out_of_memory_stores_nothing(workspace, song, checkpoint, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(GLDiT, "forward", fail)
    edit = set_attribute(workspace, song, 1, 1, "energy", 9)
    with pytest.raises(Refusal, match="cpu ran out of memory"):
        render_song(workspace, song, engine="diffusion")
    library = workspace.library
    assert library.render(library.song(song), edit.revision, "diffusion") is None


def test_a_render_waits_for_its_device_and_can_be_cancelled_there(model):
    program, stages = program_of("verse:1:A"), []

    def cancel(share, stage):
        stages.append(stage)
        raise Cancelled

    def render():
        task = RenderTask(program, Layout.of(program, RATE, 1), progress=cancel)
        with pytest.raises(Cancelled):
            DiffusionEngine(task, model).render(0, task.layout.length)

    with device_lock(model.device, silent):
        render()
    render()
    assert stages == ["Waiting for another render on cpu", "Sampling"]
