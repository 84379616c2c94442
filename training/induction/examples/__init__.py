"""Training examples for induction's models."""
