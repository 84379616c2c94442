"""A render stays on its device. `meta` stands in for a GPU, and the CUDA tests need a real one."""

import copy
from contextlib import nullcontext

import numpy as np
import pytest
import torch
from torch.utils._python_dispatch import TorchDispatchMode
from torch.utils._pytree import tree_leaves

from musicweaver.audio import Audio
from musicweaver.evals.diffusion.conditions import round_trip, sampled
from musicweaver.evals.diffusion.sound import spectral_convergence_db
from musicweaver.program import SetAttribute, apply_all
from musicweaver.renderer import project
from musicweaver.renderer.diffusion import inpainter, load_checkpoint
from musicweaver.renderer.diffusion.cuda import Replayed
from musicweaver.renderer.diffusion.mel import RATE, filters, log_mel
from musicweaver.renderer.diffusion.resample import resampled
from support.diffusion import backend_for, bar_samples, first_render
from support.songs import program_of

CPU, CUDA = torch.device("cpu"), torch.device("cuda", 0)
PROGRAM = program_of("verse:1:B chorus:1:C verse:1:B", tempo=200)
CHANGE = apply_all(PROGRAM, [SetAttribute(first_bar=3, last_bar=3, field="energy", value=2)])


class Traffic(TorchDispatchMode):
    """Notes what the host computes and what it reads. A `meta` tensor reads as all 0.1."""

    def __init__(self):
        super().__init__()
        self.host_sizes, self.downloads, self.scalar_reads, self.crossings = [], [], 0, 0

    def __torch_dispatch__(self, function, types, args=(), kwargs=None):
        kwargs, aten = kwargs or {}, torch.ops.aten
        inputs = [each for each in tree_leaves(args) if isinstance(each, torch.Tensor)]
        from_device = any(each.is_meta for each in inputs)
        if from_device and function is aten._local_scalar_dense.default:
            self.scalar_reads += 1
            self.crossings += 1
            return 0.1
        if from_device and kwargs.get("device") == CPU:
            self.downloads.append(args[0].numel())
            self.crossings += 1
            return torch.full(args[0].shape, 0.1)
        self.crossings += any(each.is_cpu for each in inputs)
        result = function(*args, **kwargs)
        is_wrapping = function in (aten.lift_fresh.default, aten.detach.default)
        if isinstance(result, torch.Tensor) and result.is_cpu and not is_wrapping:
            self.host_sizes.append(result.numel())
        return result


def test_an_edit_stays_on_the_device_from_kept_audio_to_finished_samples(model, monkeypatch):
    on_cpu = backend_for(model)
    before = first_render(PROGRAM, on_cpu)
    on_meta = backend_for(copy.deepcopy(model).to("meta"), on_cpu, vocoder=None)
    sample, crossings_in_steps = inpainter.projected_ddim, []

    def watched(*arguments):
        crossings = traffic.crossings
        yield from sample(*arguments)
        crossings_in_steps.append(traffic.crossings - crossings)

    monkeypatch.setattr(inpainter, "projected_ddim", watched)
    monkeypatch.setattr(inpainter, "mixed_precision", lambda _: nullcontext())  # `meta` has none
    monkeypatch.setattr("musicweaver.renderer.diffusion.vocoder._ITERATIONS", 1)
    filters(torch.device("meta"))  # The host designs them, once for each device.
    with Traffic() as traffic:
        ((start, stop),) = project(CHANGE.program, before, CHANGE.trace, on_meta).changed

    assert traffic.downloads == [pytest.approx(stop - start, abs=10)]
    assert traffic.scalar_reads == 1  # the level of the remade bar
    assert crossings_in_steps == [0]  # which a CUDA graph needs
    assert max(traffic.host_sizes) < (stop - start) / 2  # only the controls, and the seeded noise


@pytest.mark.cuda
def test_a_replayed_function_follows_its_arguments():
    layer = torch.nn.Linear(16, 16, device=CUDA).requires_grad_(False)
    replayed, batches = Replayed(lambda x: layer(x).tanh()), torch.randn(3, 4, 16, device=CUDA)
    results = [replayed(batch) for batch in batches]
    torch.testing.assert_close(torch.stack(results), layer(batches).tanh())


@pytest.mark.cuda
def test_cuda_resamples_as_the_cpu_does(waveform):
    wanted, got = (resampled(waveform.to(device), RATE, 44_100) for device in (CPU, CUDA))
    torch.testing.assert_close(got.cpu(), wanted, rtol=0, atol=1e-4)


@pytest.mark.cuda
def test_the_round_trip_is_as_sharp_on_cuda(waveform):
    audio = Audio(waveform.numpy()[:, None], RATE)
    on_cpu, on_cuda = (
        spectral_convergence_db(audio, round_trip(audio, load_checkpoint(device)), 1000)
        for device in (CPU, CUDA)
    )
    assert on_cuda == pytest.approx(on_cpu, abs=0.5)


@pytest.mark.cuda
def test_a_seed_gives_the_same_song_on_cuda():
    def mels(device, seed):
        audio = sampled(PROGRAM.but(seed=seed), load_checkpoint(device))
        return log_mel(torch.from_numpy(audio.samples[:, 0]))

    wanted = mels(CPU, 1)
    assert (mels(CUDA, 1) - wanted).norm() < 0.7 * (mels(CPU, 2) - wanted).norm()


@pytest.mark.cuda
def test_an_edit_on_cuda_is_local():
    backend = backend_for(load_checkpoint(CUDA), vocoder=None)
    before = first_render(PROGRAM, backend)
    after = project(CHANGE.program, before, CHANGE.trace, backend)
    for bar, is_kept in ((1, True), (3, False)):
        now, then = (bar_samples(backend, render, bar) for render in (after, before))
        assert np.array_equal(now, then) == is_kept
