"""Loading a Hugging Face model, and decoding with it under the edit language's constraint."""

import math
import re
import threading
from collections import defaultdict
from collections.abc import Collection
from typing import Any

import outlines
import torch
from outlines.models.transformers import Transformers
from outlines.processors import OutlinesLogitsProcessor
from outlines_core import Guide, Index, Vocabulary
from transformers import AutoTokenizer

from ...pretrained import load_pretrained
from ...progress import Progress
from ..language import script_regex
from .base import Reading

_END = "\n"
_VALUE_PIECE = re.compile(r"[A-Za-z]?[A-G0-9#:/+bmMIViv-]*")


def load_language_model(
    loader: Any, name: str, progress: Progress, **options: Any
) -> tuple[Any, Any]:
    """A model and its tokenizer."""
    remedy = "The typed tools, such as delete_section and set_attribute, work without it."
    model = load_pretrained(loader, name, remedy, progress, **options)
    return model.eval(), load_pretrained(_WholeTokenizer, name, remedy, progress)


class _WholeTokenizer:
    """Given a model's config alone, transformers makes up a tokenizer that knows no word."""

    @staticmethod
    def from_pretrained(name: str, **options: Any) -> Any:
        tokenizer = AutoTokenizer.from_pretrained(name, **options)
        if "verse" not in tokenizer.decode(tokenizer.encode("verse")):
            raise OSError("its tokenizer's files are missing")
        return tokenizer


class GreedyDecoder:
    """Greedy decoding. Beam search does not work under outlines' constraint."""

    def __init__(
        self, model: Any, tokenizer: Any, *, constrained: bool, tokens: Collection[int] = ()
    ) -> None:
        """`tokens`, if given, are the only ones that the model writes."""
        wrapped = Transformers(model, tokenizer)
        self._scorer = _Scorer(_constraint(wrapped, tokens) if constrained else None)
        self._generate = outlines.Generator(wrapped, processor=self._scorer)
        self._end_token = tokenizer.eos_token_id
        # A model's own settings could pick another token than the one that the scorer counts.
        self._greedy = {
            "do_sample": False,
            "num_beams": 1,
            "eos_token_id": self._end_token,
        }
        self._lock = threading.Lock()

    def __call__(self, prompt: Any, max_tokens: int) -> Reading:
        with self._lock, torch.inference_mode():
            text = self._generate(prompt, max_new_tokens=max_tokens, **self._greedy)
            # A script that was cut off may still parse, and would then be half an edit.
            finished = self._scorer.last_token == self._end_token
            confidence = math.exp(self._scorer.log_probability)
        return Reading(str(text).strip() if finished else "", confidence)


class _Scorer(OutlinesLogitsProcessor):
    """Applies the constraint, and sums the unconstrained log probability of each token taken.

    It does the masking itself, since outlines' kernel for that needs `torch.compile`, which would
    hold up the first request by seconds even when it is turned off.
    """

    def __init__(self, constraint: Index | None) -> None:
        super().__init__("torch")
        self._constraint = constraint
        self.reset()

    def reset(self) -> None:
        self.log_probability, self.last_token = 0.0, -1
        self._guide = Guide(self._constraint) if self._constraint else None

    def process_logits(self, input_ids: Any, logits: Any) -> Any:
        unconstrained = logits[0].log_softmax(-1)
        if self._guide:
            if self.last_token >= 0:
                self._guide.advance(self.last_token, return_tokens=False)
            mask = torch.full_like(logits, -torch.inf)
            mask[:, self._guide.get_tokens()] = 0
            logits = logits + mask
        self.last_token = int(logits[0].argmax())
        self.log_probability += float(unconstrained[self.last_token])
        return logits


def _constraint(model: Transformers, tokens: Collection[int]) -> Index:
    """Building it takes time for each token of the vocabulary, so it gets only those of use."""
    regex, tokenizer = script_regex(), model.tokenizer
    words = " ".join(set(re.findall("[a-z_]+", regex)))
    pieces: defaultdict[str, list[int]] = defaultdict(list)
    for token, number in tokenizer.get_vocab().items():
        piece = tokenizer.convert_token_to_string(token)
        if tokens:  # outlines insists on a way out of every state, which single letters give
            is_usable = number in tokens or len(token) == 1
        else:
            is_usable = piece.strip() in words or _VALUE_PIECE.fullmatch(piece.strip())
        if is_usable and piece != _END:
            pieces[piece].append(number)
    # outlines forbids a token that ends one byte past a whole script, as the space in "fit 1:30"
    # does. So no script is whole until the model's end token, and outlines' own is never reached.
    pieces.pop(tokenizer.convert_token_to_string(tokenizer.eos_token), None)
    pieces[_END] = [tokenizer.eos_token_id]
    return Index(regex + _END, Vocabulary(len(tokenizer.get_vocab()), dict(pieces)))
