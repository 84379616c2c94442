"""The text and pictures that tools answer with."""
