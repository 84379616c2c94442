"""Readers of the public data sets that models are trained on."""
