"""Whether sampled programs are valid at the first try, and as long as was asked."""

import random

from ...errors import Refusal
from ...planner import MAX_SECONDS, MIN_SECONDS
from ...planner.plan import plan
from ...program import Program, duration_s
from .held_out_prompts import REQUESTS

_STATEMENTS = (
    "",
    "",
    "",
    ", at {} bpm",
    ", in 3/4",
    ", in 6/8 at {} bpm",
    ", in 5/4",
    ", in F minor",
)


def sampled_validity(count: int) -> dict[str, float]:
    """Lengths span the limits; most are short, where fitting is hardest. A refusal is invalid."""
    rng = random.Random(0)
    errors_s = []
    for seed in range(count):
        text = rng.choice(list(REQUESTS)) + rng.choice(_STATEMENTS).format(rng.randint(40, 220))
        seconds = round(MIN_SECONDS * (MAX_SECONDS / MIN_SECONDS) ** (rng.random() ** 2), 1)
        try:
            program = plan(text, seconds=seconds, seed=seed).program
            program = Program.model_validate_json(program.model_dump_json())
        except Refusal:
            continue
        errors_s.append(abs(duration_s(program) - seconds))
    return {
        "programs": count,
        "valid": len(errors_s),
        "within 1 s": sum(error_s <= 1 for error_s in errors_s),
        "worst error in s": max(errors_s, default=0.0),
    }
