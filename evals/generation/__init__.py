"""Measures of composing: the planner's programs, and the score engine's renders."""

from .harness import MEASURES, evaluate
