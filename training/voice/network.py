"""The voice network in torch."""

import torch
from torch import Tensor, nn

from ...audio.voice.detector import BAND_STRIDES, DILATIONS
from ...audio.voice.features import BANDS

_CHANNELS = (2, 16, 24, 32, 32)
_WIDTH = 96


class VoiceNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.spectral = nn.ModuleList(
            nn.Conv2d(_CHANNELS[n], _CHANNELS[n + 1], 3, stride=(1, stride), padding=1)
            for n, stride in enumerate(BAND_STRIDES)
        )
        self.gather = nn.Conv2d(_CHANNELS[-1] * BANDS // 8, _WIDTH, 1)
        self.temporal = nn.ModuleList(
            nn.Conv2d(_WIDTH, _WIDTH, (3, 1), padding=(d, 0), dilation=(d, 1)) for d in DILATIONS
        )
        self.head = nn.Conv2d(_WIDTH, 1 + BANDS, 1)
        self.detail = nn.Conv2d(_CHANNELS[1], 1, 1)
        for layer in self.spectral:
            nn.init.kaiming_normal_(layer.get_parameter("weight"))

    def forward(self, features: Tensor) -> Tensor:
        """(batch, 2, frames, bands) to logits (batch, frames, 1 + bands): activity, then shares."""
        x = features.contiguous(memory_format=torch.channels_last)
        maps = []
        for layer in self.spectral:
            x = layer(x).relu()  # batch, channels, frames, bands
            maps.append(x)
        x = self.gather(x.permute(0, 2, 3, 1).flatten(2).transpose(1, 2)[..., None])
        for layer in self.temporal:
            x = x + layer(x.relu())  # batch, width, frames, 1
        logits = self.head(x.relu())[..., 0].transpose(1, 2)
        return logits + nn.functional.pad(self.detail(maps[0])[:, 0], (1, 0))
