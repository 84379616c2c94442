"""Reads what a prompt states outright. Nothing here loads a model."""
