"""The paper's experiments, on each of our engines."""

from .harness import ENGINES, PARTS, SEEDS, Report, evaluate

__all__ = ["ENGINES", "PARTS", "SEEDS", "Report", "evaluate"]
