"""The `eval` and `train` commands."""
