"""Whether edits of real recordings are audible, clean, exact and local."""

from .harness import PARTS, Report, evaluate
