"""How well induction agrees with people's labels."""

from .harness import Report, evaluate
