"""The noise schedule: a cosine over 1,000 steps, from the clean latent at 0 to noise alone."""

from typing import NamedTuple

import torch
from torch import Tensor

STEPS = 1000


class LatentPrior(NamedTuple):
    """A Gaussian over the clean latent, which the network predicts in place of the noise."""

    mean: Tensor
    log_variance: Tensor


def signal_and_noise(steps: Tensor) -> tuple[Tensor, Tensor]:
    """The paper's alpha and sigma: (batch,) -> two of (batch, 1, 1, 1)"""
    angles = steps[:, None, None, None] / STEPS * torch.pi / 2
    return angles.cos(), angles.sin()


def noised(clean: Tensor, noise: Tensor, steps: Tensor) -> Tensor:
    alpha, sigma = signal_and_noise(steps)
    return alpha * clean + sigma * noise


def denoised(noisy: Tensor, prior: LatentPrior, steps: Tensor) -> Tensor:
    """The mean of the clean latent, given `prior` and `noisy`.

    This is Bayes' rule, so the network spends nothing on carrying its input through to its output.
    """
    alpha, sigma = signal_and_noise(steps)
    variance = torch.exp(prior.log_variance.clamp(-10, 6) - 2)
    gain = alpha * variance / (alpha**2 * variance + sigma**2)
    return prior.mean + gain * (noisy - alpha * prior.mean)
