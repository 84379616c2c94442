"""Recording to program: beat tracking, structure analysis, chords and groove, with confidences."""

from .analysis import DOUBTFUL, MAX_DURATION_S, VERSION, Confidence, Induction
from .pipeline import induce
