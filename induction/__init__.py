"""Recording to program: the grid, the form and every bar's attributes, with confidences."""

from .pipeline import induce
from .result import DOUBTFUL, MAX_DURATION_S, VERSION, Confidence, Induction

__all__ = ["DOUBTFUL", "MAX_DURATION_S", "VERSION", "Confidence", "Induction", "induce"]
