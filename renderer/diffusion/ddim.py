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

    `kept` and `noise` are (batch, frames, bands, channels), and `mask` is (batch, frames). Where it
    is soft, between 0 and 1, it mixes the two.
    """
    editable = mask[..., None, None].to(kept)
    latent = kept.lerp(noise, editable)
    timesteps = torch.linspace(STEPS, 0, step_count + 1, device=kept.device).round()
    for steps, next_steps in pairwise(timesteps[:, None].expand(-1, len(kept))):
        alpha, sigma = signal_and_noise(steps)
        clean = denoise(latent, steps)
        proposal = noised(clean, (latent - alpha * clean) / sigma, next_steps)
        latent = kept.lerp(proposal, editable)
        yield latent
