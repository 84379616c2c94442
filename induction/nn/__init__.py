"""Inference in numpy: network layers, their weights, and hidden Markov models."""
