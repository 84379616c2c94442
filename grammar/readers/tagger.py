"""A second model, which says how likely a reading is without having seen it.

It is an encoder that labels each token, where the reader writes a script from left to right. So it
cannot skip a clause or copy the wrong number, and where the two agree they are seldom both wrong.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
from safetensors import safe_open
from safetensors.torch import load_file
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits
from transformers import AutoModel

from ...pretrained import TEXT_MODEL
from ...progress import Progress
from ..checks.facts import claims
from ..language import Clause
from .adapter import merge
from .constrained import load_language_model

SHIPPED_TAGGER = Path(__file__).parents[1] / "weights" / "tagger.safetensors"


def facts_of(path: Path) -> list[str]:
    with safe_open(path, "pt") as file:
        return file.metadata()["facts"].splitlines()


class Tagger(nn.Module):
    def __init__(self, facts: Sequence[str], progress: Progress, **options: Any) -> None:
        """`facts` are those that it can predict. It has no opinion on others."""
        super().__init__()
        self.encoder, self.tokenizer = load_language_model(
            AutoModel, TEXT_MODEL, progress, add_pooling_layer=False, **options
        )
        self.columns = {fact: column for column, fact in enumerate(facts)}
        self.head = nn.Linear(self.encoder.config.hidden_size, len(facts))

    @classmethod
    def load(cls, path: Path, progress: Progress) -> "Tagger":
        tagger, tensors = cls(facts_of(path), progress), load_file(path)
        tagger.head.load_state_dict(
            {name: tensors.pop(f"head.{name}") for name in ("weight", "bias")}
        )
        merge(tagger.encoder, tensors)
        return tagger

    @torch.inference_mode()
    def probability(self, request: str, clauses: Sequence[Clause]) -> float:
        return float(torch.exp(-self([request], [clauses])))

    def forward(self, requests: list[str], readings: Sequence[Sequence[Clause]]) -> Tensor:
        """The negative log probability of each reading's claims about its request."""
        tokens = self.tokenizer(
            requests,
            padding=True,
            truncation=True,
            return_offsets_mapping=True,
            return_tensors="pt",
        )
        starts, ends = tokens.pop("offset_mapping").unbind(-1)
        logits = self.head(self.encoder(**tokens).last_hidden_state).float()
        rows, is_about, facts = [], [], []
        for row, (request, clauses) in enumerate(zip(requests, readings, strict=True)):
            for claim in claims(request, clauses):
                first, last = torch.tensor(claim.spans).T[..., None]
                rows.append(row)
                is_about.append(((starts[row] < last) & (ends[row] > first)).any(0))
                facts.append([self.columns[fact] for fact in claim.facts if fact in self.columns])
        # A fact holds of some words if it holds of one of their tokens.
        pooled = logits[rows].masked_fill(~torch.stack(is_about)[..., None], -30).amax(1)
        claimed = torch.zeros_like(pooled)
        for index, columns in enumerate(facts):
            claimed[index, columns] = 1
        losses = binary_cross_entropy_with_logits(pooled, claimed, reduction="none").sum(1)
        return torch.zeros(len(requests)).index_add(0, torch.tensor(rows), losses)
