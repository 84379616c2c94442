"""Generates requests and fine-tunes the default model on them."""
