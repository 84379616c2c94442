"""The tools that make a new revision of a song."""
