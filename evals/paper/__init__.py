"""The paper's experiments, on each of our engines."""

from .harness import ENGINES, PARTS, SEEDS, Report, evaluate
