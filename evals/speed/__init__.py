"""How long the common jobs take a user, through a real server."""

from .jobs import Timings, benchmark

__all__ = ["Timings", "benchmark"]
