"""What the stages learn. Each gives the loss of a batch, and draws its noise on the device."""

import torch
from torch import Tensor, nn

from ...renderer.diffusion.mel import BIN_HZ, log_mel_of, magnitudes
from ...renderer.diffusion.nn.config import MELS_PER_FRAME
from ...renderer.diffusion.nn.controls import Conditions
from ...renderer.diffusion.nn.dit import GLDiT
from ...renderer.diffusion.nn.memory import Motif
from ...renderer.diffusion.nn.spectrum import SpectrumNetwork
from ...renderer.diffusion.nn.vae import MelVAE
from ...renderer.diffusion.schedule import STEPS, denoised, noised, signal_and_noise
from .batches import Episode

_KL_WEIGHT = 1e-4

_LEVELS_DB = (-10, 3)
_MOST_LATENT_NOISE = 0.1
_BAND_WEIGHTS = {(0, 1000): 0.3, (1000, 12_000): 1.0, (4000, 12_000): 0.15}  # by hertz
_VALLEY_WEIGHT = 0.3
_QUIET_POWER, _QUIET_MAGNITUDE = 1e-2, 1e-3  # errors in sound fainter than this count for little


class Reconstruction(nn.Module):
    """The mel-VAE's loss. Errors in the slope across frequency count again, since they are blur."""

    def __init__(self, vae: MelVAE) -> None:
        super().__init__()
        self.network = vae

    def forward(self, mel: Tensor) -> Tensor:
        mean, log_variance = self.network.posterior(mel)
        error = self.network.decode(mean + (log_variance / 2).exp() * torch.randn_like(mean)) - mel
        divergence = (mean**2 + log_variance.exp() - 1 - log_variance).mean() / 2
        return error.abs().mean() + error.diff(dim=2).abs().mean() + _KL_WEIGHT * divergence


class Denoising(nn.Module):
    """The GL-DiT's loss over masked episodes: the error in v, weighted by label confidence."""

    def __init__(self, denoiser: GLDiT) -> None:
        super().__init__()
        self.network = denoiser

    def forward(self, *fields: Tensor) -> Tensor:
        split = len(Episode._fields)
        batch, conditions = Episode(*fields[:split]), Conditions(*fields[split:])
        count, device = len(batch.clean), batch.clean.device
        # One step from each equal part of the schedule steadies a small batch.
        parts = torch.arange(count, device=device) + torch.rand(count, device=device)
        steps = (1 + parts * STEPS // count).clamp(max=STEPS)
        noisy = noised(batch.clean, torch.randn_like(batch.clean), steps)
        latent = torch.where(batch.mask[..., None, None], noisy, batch.clean)

        motif = self.network.projector(Motif(batch.memory, batch.filled))
        prior = self.network(latent, steps, batch.mask, conditions, motif)
        error = (denoised(latent, prior, steps) - batch.clean) / signal_and_noise(steps)[1]
        weighted = error.square().mean((2, 3)) * batch.mask * batch.confidence
        return weighted.sum() / batch.mask.sum()


class Sharpening(nn.Module):
    """The spectrum network's loss, on mels that have been through the VAE as a render's have.

    Spectral convergence sees only the peaks, so the error in the square roots is added to it.
    """

    def __init__(self, network: SpectrumNetwork, vae: MelVAE) -> None:
        super().__init__()
        self.network, self.vae = network, vae.requires_grad_(False)

    def forward(self, waveforms: Tensor) -> Tensor:
        true, mel = self._example(waveforms)
        found = self.network(mel)
        error, power = (found - true).square().sum(1), true.square().sum(1)

        def convergence(low_hz: int, high_hz: int) -> Tensor:
            band = slice(round(low_hz / BIN_HZ), round(high_hz / BIN_HZ))
            share = (error[:, band].sum(1) + 1e-6) / (power[:, band].sum(1) + _QUIET_POWER)
            return share.sqrt().mean()

        roots = [(each[:, 1::MELS_PER_FRAME] + _QUIET_MAGNITUDE).sqrt() for each in (found, true)]
        loss = _VALLEY_WEIGHT * (roots[0] - roots[1]).abs().mean() / roots[1].mean()
        return loss + sum(weight * convergence(*band) for band, weight in _BAND_WEIGHTS.items())

    def _example(self, waveforms: Tensor) -> tuple[Tensor, Tensor]:
        """Magnitudes at a random level, less the frames at the crop's edges, and their mels."""
        with torch.autocast(waveforms.device.type, enabled=False):
            gains = 10 ** (torch.empty_like(waveforms[:, :1]).uniform_(*_LEVELS_DB) / 20)
            true = magnitudes(gains * waveforms)[:, MELS_PER_FRAME:-MELS_PER_FRAME]
            latent = self.vae.encode(log_mel_of(true))
            spread = _MOST_LATENT_NOISE * torch.rand_like(latent[:, :1, :1, :1]) ** 2
            return true, self.vae.decode(latent + spread * torch.randn_like(latent))
