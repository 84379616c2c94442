"""Programs that training never draws, and the ways in which they are made into audio."""

import numpy as np
import torch

from ...audio import Audio, mono
from ...program import Program
from ...renderer.diffusion import DiffusionEngine, Model, Part
from ...renderer.diffusion.codec import encoded, vocoded
from ...renderer.diffusion.mel import RATE
from ...renderer.diffusion.nn.config import FRAME_SAMPLES
from ...renderer.diffusion.vocoder import vocoder_of
from ...renderer.interface import Layout, RenderTask
from ...renderer.score import STYLES, ScoreEngine
from ...training.diffusion import random_program

METERS = ("4/4", "3/4")

_FIRST_UNSEEN_SEED = 10**9  # training counts its songs from 0


def unseen_programs(count: int, seed: int) -> list[Program]:
    """The meters take turns. Half of the programs in each meter name no style."""
    first = _FIRST_UNSEEN_SEED * (1 + seed)
    programs = [random_program(first + n, list(STYLES), METERS[n % 2]) for n in range(count)]
    return [program.but(style=None) if n % 4 > 1 else program for n, program in enumerate(programs)]


def sampled(program: Program, model: Model, *, without: Part | None = None) -> Audio:
    """A first render, which starts from noise and is given no other audio."""
    task = RenderTask(program, Layout.of(program, RATE, 1))
    engine = DiffusionEngine(task, model, without=without)
    return Audio(engine.render(0, task.layout.length).samples, RATE)


def score_render(program: Program) -> Audio:
    task = RenderTask(program, Layout.of(program, RATE, 2))
    return Audio(ScoreEngine(task).render(0, task.layout.length).samples, RATE)


@torch.no_grad()
def round_trip(audio: Audio, model: Model) -> Audio:
    """24 kHz audio through the mels, the VAE and the vocoder."""
    padded = np.pad(mono(audio), (0, -len(audio.samples) % FRAME_SAMPLES))
    waveform = torch.from_numpy(padded).to(model.device)
    mels = model.vae.decode(encoded(model.vae, waveform)[None])[0]
    made = vocoded(
        vocoder_of(model.spectrum), mels, torch.zeros_like(waveform), slice(0, len(padded))
    )
    return Audio(made.cpu().numpy()[: len(audio.samples), None], RATE)
