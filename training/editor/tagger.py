"""Trains the tagger that checks a reading, on the requests that the reader learns from."""

import random
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import torch
from safetensors.torch import save

from ...atomic import replacing
from ...grammar.checks.facts import claims
from ...grammar.language import parse
from ...grammar.readers.tagger import SHIPPED_TAGGER, Tagger, facts_of
from ...progress import Progress, silent
from ..precision import cpu_autocast
from ..resume import resume_run, save_run, schedule
from .examples import draw_request
from .lora import Layout, adapt, adapter_tensors

BATCH = 32
ROUND_STEPS = 100
LEARNING_RATE = 2e-3
HEAD_LEARNING_RATE = 1.5e-2
WARMUP_STEPS = 30
LAYOUT = Layout(rank=32, frozen_blocks=0)
_SURVEYED, _LEAST_SEEN = 10_000, 4
_UNLIKELY = -5.0  # where each fact's logit starts, since nearly all are false of any token


def train(
    folder: Path, steps: int, log: Callable[[str], None], progress: Progress = silent
) -> Path:
    """Train up to `steps`, from the checkpoint in `folder` if there is one. Gives the file."""
    torch.manual_seed(0)
    checkpoint, result = folder / "tagger-checkpoint.pt", folder / SHIPPED_TAGGER.name
    # A run keeps its facts, though the requests may have changed since it began.
    facts = facts_of(result) if result.exists() else _common_facts()
    tagger = Tagger(facts, progress, attn_implementation="eager")
    torch.nn.init.constant_(tagger.head.bias, _UNLIKELY)
    adapters = adapt(tagger.encoder, LAYOUT)
    factors = [weight for weight in tagger.encoder.parameters() if weight.requires_grad]
    groups = [
        {"params": factors, "peak": LEARNING_RATE},
        {"params": tagger.head.parameters(), "peak": HEAD_LEARNING_RATE},
    ]
    optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)
    step = resume_run(checkpoint, tagger, optimizer)["step"]
    while step < steps:
        rng, count = random.Random(f"tagger {step}"), min(ROUND_STEPS, steps - step)
        drawn = sorted(
            (draw_request(rng) for _ in range(BATCH * count)), key=lambda p: len(p.words)
        )
        batches = [drawn[start : start + BATCH] for start in range(0, len(drawn), BATCH)]
        total = 0.0
        for batch in rng.sample(batches, count):
            progress(step / steps, "Training the tagger")
            with cpu_autocast():
                loss = tagger([p.words for p in batch], [parse(p.meaning) for p in batch]).mean()
            loss.backward()
            torch.nn.utils.clip_grad_norm_(tagger.parameters(), 1.0, foreach=True)
            share = schedule(step, steps, WARMUP_STEPS, 0.6 * steps)
            for group in optimizer.param_groups:
                group["lr"] = group["peak"] * share
            optimizer.step()
            optimizer.zero_grad()
            step, total = step + 1, total + loss.item()
        save_run(checkpoint, tagger, optimizer, step=step)
        head = {f"head.{name}": tensor.half() for name, tensor in tagger.head.state_dict().items()}
        with replacing(result) as scratch:
            scratch.write_bytes(save(adapter_tensors(adapters) | head, {"facts": "\n".join(facts)}))
        log(f"tagger, step {step}: loss {total / count:.3f}")
    return result


def _common_facts() -> list[str]:
    rng = random.Random(0)
    drawn = (draw_request(rng) for _ in range(_SURVEYED))
    seen = Counter(
        fact for words, script in drawn for fact in claims(words, parse(script))[0].facts
    )
    return sorted(fact for fact, count in seen.items() if count >= _LEAST_SEEN)
