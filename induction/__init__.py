"""Recording to program: beat tracking, structure analysis, chords and groove, with confidences."""

from .pipeline import induce
from .result import DOUBTFUL, MAX_DURATION_S, VERSION, Confidence, Induction

__all__ = ["DOUBTFUL", "MAX_DURATION_S", "VERSION", "Confidence", "Induction", "induce"]
