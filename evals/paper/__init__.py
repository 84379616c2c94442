"""The paper's experiments, on each of our engines."""

from .run import ENGINES, PARTS, SEEDS, Report, evaluate

__all__ = ["ENGINES", "PARTS", "SEEDS", "Report", "evaluate"]
