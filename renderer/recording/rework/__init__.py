"""Reworking the bars whose fields were edited."""
