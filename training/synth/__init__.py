"""Synthesizing labelled audio to train on."""
