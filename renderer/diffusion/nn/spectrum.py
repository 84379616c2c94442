"""The spectrum network: from log mels to the STFT magnitudes that Griffin-Lim gives a phase.

Above 1 kHz a mel bin is wider than a partial. The network finds where in the bin the partial lies,
from its neighbours and from the notes below it, and undoes some of the VAE's blur.
"""

from functools import cache

import torch
from torch import Tensor, nn
from torch.nn import functional

from ..mel import FREQUENCIES, MEL_BINS, filters, linear_mel
from .config import MELS_PER_FRAME

_WIDTH, _BLOCKS, _KERNEL_FRAMES = 256, 4, 3
_HIDDEN = 2 * _WIDTH
_USUAL_LEVEL, _CONTRAST_GAIN, _RISE_GAIN = 1.5, 6.0, 6.0  # bring each input to about unit size


class _Block(nn.Module):
    """ConvNeXt: each channel is mixed along time, and then the channels with each other."""

    def __init__(self) -> None:
        super().__init__()
        self.along_time = nn.Conv2d(
            _WIDTH, _WIDTH, (1, _KERNEL_FRAMES), padding="same", groups=_WIDTH
        )
        self.mlp = nn.Sequential(
            nn.LayerNorm(_WIDTH), nn.Linear(_WIDTH, _HIDDEN), nn.ReLU(), nn.Linear(_HIDDEN, _WIDTH)
        )

    def forward(self, tokens: Tensor) -> Tensor:
        # As an image with its channels last, which needs no copy.
        mixed = self.along_time(tokens[:, None].permute(0, 3, 1, 2)).permute(0, 2, 3, 1)[:, 0]
        return tokens + self.mlp(tokens + mixed)


class SpectrumNetwork(nn.Module):
    """Partials move slowly, so it places them once a frame, and corrects only levels at each mel.

    Both are gains on the mels spread evenly over their frequencies, so silence stays silent.
    """

    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Linear((1 + MELS_PER_FRAME) * MEL_BINS, _WIDTH)
        self.blocks = nn.Sequential(*(_Block() for _ in range(_BLOCKS)), nn.LayerNorm(_WIDTH))
        self.expand = nn.Linear(_WIDTH, _HIDDEN)
        self.partials = nn.Linear(_HIDDEN + MEL_BINS, FREQUENCIES)
        self.levels = nn.Linear(_WIDTH, MELS_PER_FRAME * MEL_BINS)
        for weight in (*self.partials.parameters(), *self.levels.parameters()):
            nn.init.zeros_(weight)

    def forward(self, log_mels: Tensor) -> Tensor:
        """(batch, the mels of whole frames, MEL_BINS) -> (batch, mels, FREQUENCIES)"""
        frames = log_mels.unflatten(1, (-1, MELS_PER_FRAME))
        mean, rise = frames.mean(2), frames.diff(dim=2).flatten(2)
        envelope = functional.avg_pool1d(mean, 5, 1, 2, count_include_pad=False)
        contrast = _CONTRAST_GAIN * (mean - envelope)
        features = torch.cat([envelope - _USUAL_LEVEL, contrast, _RISE_GAIN * rise], 2)
        tokens = self.blocks(self.embed(features))

        partials = self.partials(torch.cat([self.expand(tokens).relu(), contrast], 2))
        levels = self.levels(tokens).reshape(log_mels.shape).clamp(-3, 3).exp()
        spread = (linear_mel(log_mels) * levels) @ _spreading(log_mels.device)
        return (_at_each_mel(partials.clamp(-8, 4).exp()) * spread).float()


def _at_each_mel(per_frame: Tensor) -> Tensor:
    """Linear interpolation along time, as a product, whose gradient is far cheaper on a CPU."""
    padded = torch.cat([per_frame[:, :1], per_frame, per_frame[:, -1:]], 1)
    neighbours = torch.stack([padded[:, :-2], per_frame, padded[:, 2:]], 2)
    places = (torch.arange(MELS_PER_FRAME, device=padded.device) + 0.5) / MELS_PER_FRAME + 0.5
    shares = 1 - (places[:, None] - torch.arange(3, device=padded.device)).abs()
    return (shares.clamp(min=0) @ neighbours).flatten(1, 2)


@cache
def _spreading(device: torch.device) -> Tensor:
    """(MEL_BINS, FREQUENCIES): gives a flat spectrum back exactly."""
    bank = filters(device)
    return (bank / bank.sum(0) / bank.sum(1, keepdim=True).clamp(min=1e-9)).T
