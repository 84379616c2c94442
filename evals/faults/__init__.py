"""Whether acknowledged edits survive crashes and load."""

from .harness import evaluate
