"""The default reader: flan-t5 with an adapter. It sees the request alone, not the song."""

from dataclasses import replace
from pathlib import Path

import torch
from torch import Tensor, nn
from transformers import T5ForConditionalGeneration

from ...pretrained import EDITOR_MODEL
from ...program import Program
from ...progress import Progress
from ..errors import Violation
from ..language import parse
from ..text.normalize import normalize
from .adapter import Adapter, merge, read_adapter
from .base import Reading, Repair
from .constrained import GreedyDecoder, load_language_model
from .tagger import SHIPPED_TAGGER, Tagger

# Both were set on evals/editor/cases/calibration.jsonl.
MIN_CONFIDENCE, MIN_AGREEMENT = 0.6, 1e-4
MIN_REPAIR_CONFIDENCE = 0.9  # a repair can turn an impossible request into a wrong edit
_UNTUNED = Adapter(EDITOR_MODEL, {}, torch.empty(0))
_UNLIKELY = -1e4  # finite, so that such a token can be taken if the constraint leaves no other


def model_input(words: str, repair: Repair | None) -> str:
    """`words` is a request in its normal form, which never holds a "|"."""
    return f"{words} | tried: {repair.script} | {repair.condition}" if repair else words


class T5Reader:
    def __init__(
        self, adapter: str | Path | None, progress: Progress, *, constrained: bool
    ) -> None:
        """Without `adapter`, the base model reads as it came."""
        base, factors, tokens = read_adapter(Path(adapter).expanduser()) if adapter else _UNTUNED
        model, tokenizer = load_language_model(T5ForConditionalGeneration, base, progress)
        if adapter:
            merge(model, factors)
            model.lm_head = _ScriptHead(model.lm_head, tokens)
        self._decode = GreedyDecoder(
            model, tokenizer, constrained=constrained, tokens={*tokens.tolist()}
        )
        self._tagger = Tagger.load(SHIPPED_TAGGER, progress)

    def read(self, request: str, program: Program, repair: Repair | None = None) -> Reading:
        words = normalize(request)
        reading = self._decode(model_input(words, repair), max_tokens=24 + len(words) // 2)
        enough = MIN_REPAIR_CONFIDENCE if repair else MIN_CONFIDENCE
        is_sure = (reading.confidence or 0) >= enough and self._agrees(words, reading.script)
        return replace(reading, doubtful=not is_sure)

    def _agrees(self, words: str, script: str) -> bool:
        try:
            return self._tagger.probability(words, parse(script)) >= MIN_AGREEMENT
        except Violation:
            return False


class _ScriptHead(nn.Module):
    """Scores only the tokens that scripts use, as training did."""

    def __init__(self, head: nn.Linear, tokens: Tensor) -> None:
        super().__init__()
        self.tokens, self.vocabulary_size = tokens, head.out_features
        self.rows = head.weight.detach()[tokens]

    def forward(self, hidden: Tensor) -> Tensor:
        logits = hidden.new_full((*hidden.shape[:-1], self.vocabulary_size), _UNLIKELY)
        logits[..., self.tokens] = hidden @ self.rows.T
        return logits
