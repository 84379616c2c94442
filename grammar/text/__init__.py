"""A request's text, made ready for a model."""
