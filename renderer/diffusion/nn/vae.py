"""The mel-VAE: a linear code of principal components, and a learned correction on each side.

A VAE trained from random weights is blurred for a long time, and a little blur ruins the harmony.
This one is sharp before its first step.
"""

import torch
from torch import Tensor, nn

from ..mel import MEL_BINS
from .config import MELS_PER_FRAME, Config

RECEPTIVE_RADIUS_FRAMES = 2
"""How far the encoder, or the decoder, looks to each side."""

_LATENT_RMS = 0.7
_FIRST_LOG_VARIANCE = -7.0


class MelVAE(nn.Module):
    centre: Tensor
    analysis: Tensor
    synthesis: Tensor

    def __init__(self, config: Config) -> None:
        super().__init__()
        self.bands, self.channels = config.bands, config.channels
        mel_features = MELS_PER_FRAME * MEL_BINS
        tile = mel_features // self.bands
        self.register_buffer("centre", torch.zeros(self.bands, tile))
        self.register_buffer("analysis", torch.zeros(self.bands, tile, self.channels))
        self.register_buffer("synthesis", torch.zeros(self.bands, self.channels, tile))
        self.encoder = _correction(mel_features, config.vae_width, 2 * config.frame_features)
        self.decoder = _correction(config.frame_features, config.vae_width, mel_features)

    def fit_linear_code(self, mel: Tensor) -> None:
        """Takes each band's principal components from `mel`, of shape (batch, mels, bins)."""
        tiles = self._tiles(mel).flatten(0, 1).double()  # (examples, bands, tile)
        centre = tiles.mean(0)
        covariance = torch.einsum("nbi,nbj->bij", tiles - centre, tiles - centre) / len(tiles)
        variances, vectors = torch.linalg.eigh(covariance)
        stds = variances[:, -self.channels :].clamp(min=1e-8).sqrt()
        vectors = vectors[..., -self.channels :]
        # Half whitened: loudness must not drown the fine structure, nor be lost among it.
        gains = _LATENT_RMS / (stds * stds.mean()).sqrt()
        self.centre.copy_(centre)
        self.analysis.copy_(vectors * gains[:, None])
        self.synthesis.copy_((vectors / gains[:, None]).mT)

    def posterior(self, mel: Tensor) -> tuple[Tensor, Tensor]:
        """(batch, mels, bins) -> mean and log variance, each (batch, frames, bands, channels)"""
        tiles = self._tiles(mel) - self.centre
        code = torch.einsum("ntbi,bic->ntbc", tiles, self.analysis)
        correction = self.encoder(tiles.flatten(2).mT).mT.float()
        shift, log_variance = correction.unflatten(2, (2, self.bands, -1)).unbind(2)
        return code + shift, log_variance + _FIRST_LOG_VARIANCE

    def encode(self, mel: Tensor) -> Tensor:
        return self.posterior(mel)[0]

    def decode(self, latent: Tensor) -> Tensor:
        """(batch, frames, bands, channels) -> (batch, mels, bins)"""
        tiles = torch.einsum("ntbc,bci->ntbi", latent, self.synthesis) + self.centre
        tiles = tiles + self.decoder(latent.flatten(2).mT).mT.unflatten(2, (self.bands, -1))
        return tiles.unflatten(3, (MELS_PER_FRAME, -1)).transpose(2, 3).flatten(3).flatten(1, 2)

    def _tiles(self, mel: Tensor) -> Tensor:
        """(batch, mels, bins) -> (batch, frames, bands, one band of one frame)"""
        tiles = mel.unflatten(2, (self.bands, -1)).unflatten(1, (-1, MELS_PER_FRAME))
        return tiles.transpose(2, 3).flatten(3)


def _correction(features_in: int, width: int, features_out: int) -> nn.Sequential:
    """Convolutions along time, whose output starts at zero."""
    last = nn.Conv1d(width, features_out, 1, bias=False)
    nn.init.zeros_(last.weight)
    return nn.Sequential(
        nn.Conv1d(features_in, width, 3, padding=1),
        nn.GELU(),
        nn.Conv1d(width, width, 3, padding=1),
        nn.GELU(),
        last,
    )
