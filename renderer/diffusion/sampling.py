"""Projected Diffusion Inpainting: DDIM, with the kept frames put back after every step."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import torch
from torch import Tensor

from .schedule import STEPS, noised, signal_and_noise

Denoiser = Callable[[Tensor, Tensor], Tensor]
"""Takes a noisy latent and its steps, and gives an estimate of the clean latent."""


def projected_ddim(
    denoise: Denoiser, kept: Tensor, mask: Tensor, noise: Tensor, step_count: int
) -> Iterator[Tensor]:
    """The latent after each step. The last is the sample, and all equal `kept` outside `mask`.

    `kept` and `noise` are (batch, frames, bands, channels), and `mask` is (batch, frames).
    """
    editable = mask[..., None, None]
    latent = torch.where(editable, noise, kept)
    ladder = torch.linspace(STEPS, 0, step_count + 1, device=kept.device).round()
    for steps, next_steps in pairwise(ladder[:, None].expand(-1, len(kept))):
        alpha, sigma = signal_and_noise(steps)
        clean = denoise(latent, steps)
        proposal = noised(clean, (latent - alpha * clean) / sigma, next_steps)
        latent = torch.where(editable, proposal, kept)
        yield latent
