"""Sung words with their times: finding a quote in them, correcting them, and following edits."""

from .words import Line, Transcript, Word, joined, letters, lines_of
