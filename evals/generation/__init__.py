"""Measures of composing: the planner's programs, and the score engine's renders."""

from .run import MEASURES, evaluate

__all__ = ["MEASURES", "evaluate"]
