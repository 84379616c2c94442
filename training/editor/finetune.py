"""Fine-tunes the base model on generated requests, on a CPU.

Work goes in rounds. Each draws fresh requests and ends with a checkpoint and a usable adapter, so a
run can be stopped and resumed at any time.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy
from torch.nn.utils.rnn import pad_sequence
from transformers import T5ForConditionalGeneration

from ...atomic import replacing
from ...errors import Refusal
from ...grammar.readers.adapter import SHIPPED_ADAPTER, Adapter, read_adapter
from ...grammar.readers.constrained import load_language_model
from ...pretrained import EDITOR_MODEL
from ...program import clock
from ...progress import Progress, silent
from ..precision import cpu_autocast
from ..resume import resume_run, save_run, schedule
from .difficulty import Difficulty
from .examples import draw_request
from .lora import LAYOUTS, adapt, adapter_tensors, load_adapter
from .repairs import draw_repair
from .templates import Phrase

BATCH = 20
ROUND_STEPS = 48
LEARNING_RATE = 1.5e-3
CONTINUED_LEARNING_RATE = 1.1e-3  # the full rate would first undo much of what the adapter knows
WARMUP_STEPS = 30
DECAY_SHARE = 0.6
CANDIDATES_PER_EXAMPLE = 4
REPAIR_SHARE = 0.01
SHORT_STEPS = 300
"""The first steps take short requests only, which teach the words at half the cost."""
_MAX_TOKENS, _MAX_SHORT_TOKENS = 64, 24
_IGNORED = -100


class _Example(NamedTuple):
    phrase: Phrase
    source: list[int]
    target: list[int]


def train(
    folder: Path,
    steps: int,
    log: Callable[[str], None],
    progress: Progress = silent,
    start: Path | None = None,
) -> Path:
    """Train up to `steps`, and give the adapter's path.

    It goes on from the checkpoint in `folder` if there is one, or else from the adapter `start`.
    """
    checkpoint, adapter = folder / "checkpoint.pt", folder / SHIPPED_ADAPTER.name
    earlier = adapter if adapter.exists() else start
    trainer = _Trainer(read_adapter(earlier).base if earlier else EDITOR_MODEL, progress)
    if checkpoint.exists():
        trainer.restore(checkpoint)
    elif start:
        trainer.start_from(start)
    peak = CONTINUED_LEARNING_RATE if trainer.continued else LEARNING_RATE
    while trainer.step < steps:
        losses: list[float] = []
        for batch in trainer.batches():
            if trainer.step < steps:
                progress(trainer.step / steps, "Fine-tuning")
                share = schedule(trainer.step, steps, WARMUP_STEPS, DECAY_SHARE * steps)
                losses += trainer.train_step(batch, peak * share)
        trainer.save(checkpoint, adapter)
        correct = sum(loss < 0.7 for loss in losses) / len(losses)
        log(
            f"step {trainer.step}: loss {sum(losses) / len(losses):.3f}, {correct:.0%} read rightly"
        )
    return adapter


class _Trainer:
    def __init__(self, base: str, progress: Progress) -> None:
        if base not in LAYOUTS:
            raise Refusal(f"This trainer tunes {' and '.join(LAYOUTS)}, not {base!r:.80}.")
        self.base = base
        torch.manual_seed(0)
        # The fused attention kernel is several times slower backward on a CPU.
        self.model, self.tokenizer = load_language_model(
            T5ForConditionalGeneration, base, progress, attn_implementation="eager"
        )
        self.tokens = _script_tokens(self.tokenizer)
        self.head = self.model.lm_head.weight.detach()[self.tokens]
        self.head_row = torch.full((self.model.config.vocab_size,), _IGNORED)
        self.head_row[self.tokens] = torch.arange(len(self.tokens))
        self.adapters = adapt(self.model, LAYOUTS[base])
        self.weights = [p for p in self.model.parameters() if p.requires_grad]
        self.optimizer = torch.optim.AdamW(self.weights, betas=(0.9, 0.98), fused=True)
        self.difficulty = Difficulty()
        self.step = 0
        self.continued = False

    def start_from(self, adapter: Path) -> None:
        try:
            load_adapter(self.adapters, read_adapter(adapter).factors)
        except (KeyError, RuntimeError):
            raise Refusal(f"{adapter} is not from this trainer. Give another adapter.") from None
        self.continued = True

    def batches(self) -> Iterator[list[_Example]]:
        """A round's examples, batched by length so that little is padding."""
        rng, count = random.Random(self.step), BATCH * ROUND_STEPS
        short = self.step < SHORT_STEPS and not self.continued
        repairs = [] if short else [draw_repair(rng) for _ in range(round(REPAIR_SHARE * count))]
        drawn = self._encoded([draw_request(rng) for _ in range(CANDIDATES_PER_EXAMPLE * count)])
        max_tokens = _MAX_SHORT_TOKENS if short else _MAX_TOKENS
        candidates = [example.phrase for example in drawn if len(example.source) <= max_tokens]
        phrases = repairs + self.difficulty.hardest(candidates, count - len(repairs), rng)
        examples = sorted(self._encoded(phrases), key=lambda example: len(example.source))
        batches = []
        for start in range(0, len(examples), 4 * BATCH):
            group = sorted(examples[start : start + 4 * BATCH], key=lambda e: len(e.target))
            batches += [group[i : i + BATCH] for i in range(0, len(group), BATCH)]
        rng.shuffle(batches)
        return iter(batches)

    def train_step(self, batch: Sequence[_Example], learning_rate: float) -> list[float]:
        """One step. Gives each example's loss, from before the step."""
        source = _padded([example.source for example in batch])
        target = _padded([example.target for example in batch])
        mask = source != 0
        with cpu_autocast():
            encoded = self.model.encoder(input_ids=source, attention_mask=mask).last_hidden_state
            hidden = self.model.decoder(
                input_ids=self.model.prepare_decoder_input_ids_from_labels(target),
                encoder_hidden_states=encoded,
                encoder_attention_mask=mask,
                use_cache=False,
            ).last_hidden_state
        logits = (hidden.float() @ self.head.T).transpose(1, 2)
        losses = cross_entropy(logits, self.head_row[target], reduction="none").sum(1)
        losses.mean().backward()
        torch.nn.utils.clip_grad_norm_(self.weights, 1.0, foreach=True)
        self.optimizer.param_groups[0]["lr"] = learning_rate
        self.optimizer.step()
        self.optimizer.zero_grad()
        self.step += 1
        for example, loss in zip(batch, losses.tolist(), strict=True):
            self.difficulty.observe(example.phrase, loss)
        return losses.tolist()

    def save(self, checkpoint: Path, adapter: Path) -> None:
        fields = {"blame": self.difficulty.feature_losses, "continued": self.continued}
        save_run(checkpoint, self.model, self.optimizer, step=self.step, **fields)
        with replacing(adapter) as scratch:
            scratch.write_bytes(
                Adapter(self.base, adapter_tensors(self.adapters), self.tokens).to_bytes()
            )

    def restore(self, checkpoint: Path) -> None:
        fields = resume_run(checkpoint, self.model, self.optimizer)
        self.difficulty, self.step = Difficulty(fields.get("blame", {})), fields["step"]
        self.continued = fields.get("continued", False)

    def _encoded(self, phrases: Sequence[Phrase]) -> list[_Example]:
        sources = self.tokenizer([phrase.words for phrase in phrases]).input_ids
        targets = self.tokenizer([phrase.meaning for phrase in phrases]).input_ids
        return [_Example(*fields) for fields in zip(phrases, sources, targets, strict=True)]


def _script_tokens(tokenizer: Any) -> Tensor:
    """The 600 or so tokens that scripts use. Scoring all 32,000 would add a third to the work."""
    rng = random.Random(0)
    texts = [draw_request(rng).meaning for _ in range(12_000)]
    texts += [str(number) for number in range(-20, 1000)]
    texts += [f"{tenths / 10} 0:0{tenths / 100}" for tenths in range(1, 1000)]
    texts += [clock(seconds) for seconds in range(20 * 60)]
    texts += [f"motif {chr(letter)}" for letter in range(ord("A"), ord("Z") + 1)]
    return torch.tensor(sorted({token for ids in tokenizer(texts).input_ids for token in ids}))


def _padded(rows: Sequence[list[int]]) -> Tensor:
    return pad_sequence([torch.tensor(row) for row in rows], batch_first=True)
