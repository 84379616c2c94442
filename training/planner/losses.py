"""Teacher-forced negative log-likelihoods, each label weighted by the confidence in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, mse_loss
from torch.nn.utils.rnn import pad_sequence

from ...planner import vocabulary as v
from ...planner.features import PromptFeatures, stacked
from ...planner.network import CONTEXT_BARS, PlannerNetwork
from .dataset import EncodedSong, Prompted
from .sequences import BarSteps, FormSteps

FORM_FIELDS = ("type", "motif", "length")
_LABEL_SMOOTHING_STD = {"tempo": 0.8, "bars": 1.0}  # classes of an ordered trait share the credit


class Loss(NamedTuple):
    """Sums, so that batches add up."""

    nats: Tensor
    weight: Tensor

    @property
    def mean(self) -> Tensor:
        return self.nats / self.weight.clamp(min=1e-6)


def song_losses(network: PlannerNetwork, batch: Sequence[Prompted]) -> dict[str, Loss]:
    fused = network.fusion(*stacked([features for features, _ in batch]))

    def labels(trait: str, missing: int = 0) -> tuple[Tensor, Tensor]:
        pairs = torch.tensor([prompt.traits.get(trait, (missing, 0.0)) for _, prompt in batch])
        return pairs[:, 0].long(), pairs[:, 1]

    style, _ = labels("style", v.UNKNOWN_STYLE)
    losses = {}
    for trait, classes in v.TRAITS.items():
        target, weights = labels(trait)
        if std := _LABEL_SMOOTHING_STD.get(trait):
            target = (-(((torch.arange(classes) - target[:, None]) / std) ** 2) / 2).softmax(-1)
        # No song in the corpora has a style, yet their lengths must serve every style.
        given_style = torch.full_like(style, v.UNKNOWN_STYLE) if trait == "bars" else style
        nats = cross_entropy(network.song(trait, fused, given_style), target, reduction="none")
        losses[f"song {trait}"] = Loss(nats @ weights, weights.sum())
    knots = torch.tensor(np.array([prompt.tempo_knots for _, prompt in batch])).float()
    error = mse_loss(network.song.tempo_knots(fused), knots, reduction="sum")
    return {**losses, "song knots": Loss(100 * error, torch.tensor(float(len(batch))))}


def form_losses(
    network: PlannerNetwork, batch: Sequence[tuple[PromptFeatures, list[int], FormSteps]]
) -> dict[str, Loss]:
    fused, controls, (inputs, slots, budgets, targets, weights) = _padded(network, batch)
    hidden = network.form(inputs, controls, fused)
    kind, motif, _ = targets.unbind(-1)
    source = slots.take_along_dim(motif[..., None, None], dim=2).squeeze(2)
    logits = (
        network.form.type_logits(hidden),
        network.form.motif_logits(hidden, kind, slots),
        network.form.length_logits(hidden, kind, source, budgets.clamp(min=1)),
    )
    return {
        name: _weighted(logits[index], targets[..., index], weights)
        for index, name in enumerate(FORM_FIELDS)
    }


def bar_losses(
    network: PlannerNetwork, batch: Sequence[tuple[PromptFeatures, list[int], BarSteps]]
) -> dict[str, Loss]:
    fused, controls, (inputs, targets, weights) = _padded(network, batch)
    decoder = network.attributes
    hidden = decoder(inputs, controls, fused)
    logits = (
        decoder.chord_logits(hidden, inputs),
        decoder.chord_logits(hidden, inputs, targets[..., 0]),
        *decoder.other_logits(hidden),
    )
    return {
        name: _weighted(logits[index], targets[..., index], weights[..., index])
        for index, name in enumerate(v.BarToken._fields)
    }


@torch.no_grad()
def decoder_nats(network: PlannerNetwork, songs: Sequence[EncodedSong]) -> dict[str, float]:
    """The mean loss of each decoded field over whole songs, prompted by their captions."""
    prompts = [(PromptFeatures(song.own.features.text), song.controls) for song in songs]
    forms = [(*prompt, song.form) for prompt, song in zip(prompts, songs, strict=True)]
    bars = [
        (*prompt, BarSteps(*(rows[start : start + CONTEXT_BARS] for rows in song.bars)))
        for prompt, song in zip(prompts, songs, strict=True)
        for start in range(0, len(song.bars.inputs), CONTEXT_BARS)
    ]
    losses = {**form_losses(network, forms), **bar_losses(network, bars)}
    return {name: float(loss.mean) for name, loss in losses.items()}


def _padded(
    network: PlannerNetwork, batch: Sequence[tuple[PromptFeatures, list[int], FormSteps | BarSteps]]
) -> tuple[Tensor, Tensor, list[Tensor]]:
    """The fused prompts, the controls, and each array of the steps. Padding has no weight."""
    features, controls, steps = zip(*batch, strict=True)
    columns = [
        pad_sequence([torch.from_numpy(rows) for rows in arrays], batch_first=True)
        for arrays in zip(*steps, strict=True)
    ]
    return network.fusion(*stacked(features)), torch.tensor(controls), columns


def _weighted(logits: Tensor, targets: Tensor, weights: Tensor) -> Loss:
    nats = cross_entropy(logits.flatten(0, 1), targets.flatten(), reduction="none")
    return Loss(nats @ weights.flatten().float(), weights.sum().float())
