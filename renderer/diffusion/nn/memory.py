"""Motif Memory Retrieval: what each motif has sounded like, as tokens for the denoiser.

A motif has a slot for each half beat of its first eight bars, so that the memory holds a tune and
not only a timbre, and fits a return at any tempo.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn

MOTIF_BARS = 8
BAR_SLOTS = 8
SLOTS = MOTIF_BARS * BAR_SLOTS

_EMA_WEIGHT = 0.25  # of the moving average


class Motif(NamedTuple):
    tokens: Tensor  # (..., SLOTS, features)
    filled: Tensor  # (..., SLOTS)


def pooled(latent: Tensor, slots: Tensor) -> Motif:
    """The mean of the frames in each slot. `latent` is (frames, bands, channels)."""
    members = (torch.arange(SLOTS, device=slots.device)[:, None] == slots).to(latent)
    counts = members.sum(1)
    return Motif(members @ latent.flatten(1) / counts.clamp(min=1)[:, None], counts > 0)


class MotifProjector(nn.Module):
    def __init__(self, frame_features: int, width: int) -> None:
        super().__init__()
        self.width = width
        self.embed = nn.Linear(frame_features, width)
        self.refine = nn.Sequential(nn.Linear(width, width), nn.GELU(), nn.Linear(width, width))

    def forward(self, motif: Motif) -> Motif:
        tokens = self.embed(motif.tokens)
        return Motif(2 * (tokens + self.refine(tokens)), motif.filled)


class MotifBank:
    """Motif tokens by motif id."""

    def __init__(self, projector: MotifProjector) -> None:
        self._projector = projector
        self._motifs: dict[str, Motif] = {}

    def __contains__(self, motif_id: str) -> bool:
        return motif_id in self._motifs

    def retrieve(self, motif_id: str) -> Motif:
        """A motif that has not occurred yet has no slot filled."""
        if motif_id in self._motifs:
            return self._motifs[motif_id]
        tokens = self._projector.embed.weight.new_zeros(SLOTS, self._projector.width)
        return Motif(tokens, tokens.new_zeros(SLOTS, dtype=torch.bool))

    def store(self, motif_id: str, latent: Tensor, slots: Tensor) -> None:
        """Takes in one occurrence. Slots that were filled before move only part of the way."""
        old = self.retrieve(motif_id)
        device = old.tokens.device
        new: Motif = self._projector(pooled(latent.to(device), slots.to(device)))
        share = torch.where(old.filled, _EMA_WEIGHT, 1.0) * new.filled
        tokens = old.tokens + share[:, None] * (new.tokens - old.tokens)
        self._motifs[motif_id] = Motif(tokens, old.filled | new.filled)
