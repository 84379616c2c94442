"""Transcripts, quotes and cuts against the lyrics that people timed."""

from .harness import PARTS, evaluate
