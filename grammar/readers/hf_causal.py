"""Any local Hugging Face causal model, with a few-shot prompt and constrained decoding."""

import os

from transformers import AutoModelForCausalLM

from ...errors import Refusal
from ...program import Program
from ...progress import Progress
from .base import Reading, Repair
from .constrained import GreedyDecoder, load_language_model
from .prompt import system_prompt, user_prompt

MAX_TOKENS = 96


class CausalReader:
    def __init__(self, name: str, progress: Progress, *, constrained: bool) -> None:
        name = os.path.expanduser(name)  # noqa: PTH111 (Path would also drop a leading ./)
        model, self._tokenizer = load_language_model(AutoModelForCausalLM, name, progress)
        self._decode = GreedyDecoder(model, self._tokenizer, constrained=constrained)
        self._context_tokens = getattr(model.config, "max_position_embeddings", 1 << 20)

    def read(self, request: str, program: Program, repair: Repair | None = None) -> Reading:
        lines = [*system_prompt(program).splitlines(), user_prompt(request, repair)]
        # In a short context the examples, which come last, are worth more than the reference.
        while len(self._tokenizer("\n".join(lines)).input_ids) + MAX_TOKENS > self._context_tokens:
            lines.pop(0)
            if not lines:
                raise Refusal("The request is too long for this model. Say it in fewer words.")
        return self._decode("\n".join(lines), MAX_TOKENS)
