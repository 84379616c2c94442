"""Rendering with a diffusion model, into memory."""

import torch

from musicweaver.program import Trace
from musicweaver.renderer import RenderBackend, project
from musicweaver.renderer.diffusion import DiffusionEngine
from musicweaver.renderer.diffusion.mel import HOP_SAMPLES

RATE = 22_050


def hum(log_mels, waveform, known):
    """A vocoder that costs nothing, and still depends on every mel."""
    return torch.where(known, waveform, 0.1 * log_mels.mean(1).repeat_interleave(HOP_SAMPLES).sin())


def backend_for(model, store=None, vocoder=hum, **options):
    """`store` is another backend, whose arrays this one shares."""
    arrays = {}

    def save(samples):
        arrays[str(len(arrays))] = samples
        return str(len(arrays) - 1)

    def engine_for(task):
        return DiffusionEngine(task, model, vocoder=vocoder, **options)

    load, save = (store.load, store.save) if store else (arrays.get, save)
    return RenderBackend(RATE, 2, engine_for, load, save)


def first_render(program, backend):
    return project(program, None, Trace.identity(len(program.bars)), backend)


def bar_samples(backend, render, bar):
    return backend.track(render).read(*render.layout.window(bar, bar))
